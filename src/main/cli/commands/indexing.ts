/** The commands of `idk`, with its flags. */
import type { Command } from 'commander';
import { baseCommand, multiresoCommand } from '../build-index.ts';
import { pathPrefixes, wholeNumber } from './arguments.ts';
import { examples, withSlurmOptions, workersOption } from './options.ts';

const PREFIX_FLAG = [
  '--path-prefix <old=new>',
  'store shard paths with this start replaced, for another machine',
  pathPrefixes,
] as const;

export function addIndexingCommands(program: Command): void {
  const base = program
    .command('base')
    .description('build a base index from a config')
    .requiredOption('-c, --config <file>', 'the YAML config')
    .requiredOption('-t, --target <file>', 'the index to write')
    .addOption(workersOption('world-size'))
    .option('--work-dir <dir>', 'where --use-cache keeps its files', '.')
    .option('--use-cache', 'keep per-shard results, and reuse those that are current')
    .option(...PREFIX_FLAG)
    .addHelpText('after', examples('quiver base -c base.yaml -t base.json'));
  withSlurmOptions(base).action(baseCommand);
  program
    .command('multireso')
    .description('sort base indexes into resolution buckets')
    .requiredOption('-t, --target <file>', 'the index to write')
    .option('-c, --config <file>', 'the YAML config, whose values beat the flags')
    .option('-s, --src <files...>', 'base indexes')
    .option('--base-size <n>', 'the side of the square bucket', wholeNumber(2, 1e6))
    .option('--reso-step <n>', 'pixels between buckets', wholeNumber(1))
    .option('--target-ratios <h:w...>', 'bucket shapes, height first')
    .option('--align <n>', 'sides are multiples of this (default: 16)', wholeNumber(1))
    .option('--min-size <n>', 'drop rows with a shorter side (default: 0)', wholeNumber(0))
    .option('--md5-file <file>', 'a dict from MD5 to (height, width)')
    .addOption(workersOption('world-size'))
    .option(...PREFIX_FLAG)
    .addHelpText(
      'after',
      examples(
        'quiver multireso -c multireso.yaml -t buckets.json',
        'quiver multireso -s base.json --base-size 1024 --reso-step 64 -t buckets.json',
      ),
    )
    .action((flags, command: Command) => {
      if (!flags.config && !flags.src)
        command.error('error: give --config, or --src with the bucket settings');
      return multiresoCommand(flags);
    });
  program
    .command('show')
    .description('summarise an index')
    .argument('<file>')
    .option('--arrow-files', 'print only the distinct shard paths')
    .option('--depth <n>', 'parts to take off the end of each path', wholeNumber(0), 1)
    .addHelpText('after', examples('quiver show base.json'))
    .action(async (file, flags) => (await import('../show.ts')).showCommand(file, flags));
  program
    .command('diff')
    .description('count the rows that differ between two indexes')
    .argument('<a>')
    .argument('<b>')
    .option('--json', 'print every changed row as JSON Lines')
    .addHelpText('after', examples('quiver diff before.json after.json'))
    .action(async (a, b, flags) => (await import('../show.ts')).diffCommand(a, b, flags));
}

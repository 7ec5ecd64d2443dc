import { Option, type Command } from 'commander';
import { SOURCE_KINDS, SPLIT_RULES } from '../../shared/api/import.ts';
import { LAYOUT_RULES } from '../../shared/api/layouts.ts';
import {
  byteSize,
  layoutRules,
  names,
  pairs,
  pathPrefixes,
  wholeNumber,
  workerCount,
} from './arguments.ts';
import type { ImportFlags } from './import.ts';
import { withRunner, withSlurmOptions, type SlurmFlags } from './runner.ts';

/** A command whose argument is anything that opens in place. */
export function readingCommand(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('<path>', 'a project, a folder, a dataset, a table, an index or a config')
    .option('--config <name>', 'which config of a Hub-style folder')
    .option('--path-prefix <old=new>', "where an index's shards have moved to", pathPrefixes);
}

/** The options that say how a source is read. */
export function withReadingOptions(command: Command): Command {
  return command
    .addOption(
      new Option('--kind <kind>', 'what the source is (default: detected)').choices(SOURCE_KINDS),
    )
    .option('--config <name>', 'which config of a Hub-style folder or a builder')
    .addOption(
      new Option('--splits <rule>', 'which names make splits (default: auto)').choices(SPLIT_RULES),
    )
    .addOption(
      new Option('--drop-labels', 'make no labels from folder names').conflicts('keepLabels'),
    )
    .option('--keep-labels', 'make labels from folder names in any case')
    .addOption(
      new Option('--drop-metadata', 'ignore tables, captions and annotations').conflicts([
        'table',
        'captionExtension',
      ]),
    )
    .option('--table <name>', 'a table in the folder to join to its files; may be repeated', names)
    .option('--media-column <name>', "a table's column that names files; may be repeated", names)
    .option('--caption-extension <ext>', 'the extension of the caption files (default: txt)')
    .option(
      '--without <rule>',
      `turn off a rule for reading: ${LAYOUT_RULES.join(', ')}`,
      layoutRules,
    )
    .option('--rename <old=new>', 'rename a column', pairs)
    .option('--features <file>', 'JSON of column types that replace the inferred ones')
    .option('--encoding <name>', 'the encoding of text files and zip names that are not Unicode');
}

export function addDatasetCommands(program: Command): void {
  const inspect = () => import('./inspect.ts');
  const importing = program
    .command('import')
    .description('pack folders, archives, tables, a project or a builder script into a dataset')
    .argument('<source...>')
    .option('-t, --target <dir>', 'the dataset to write');
  withReadingOptions(importing)
    .option('--shard-size <size>', 'the most data in one shard (default: 256MiB)', byteSize)
    .option('-w, --workers <n>', 'worker threads (default: all cores)', workerCount)
    .option('--dry-run', 'print the plan, or with --slurm the scripts')
    .option('--strict', 'fail on any problem')
    .option('--overwrite', 'replace the dataset at the target')
    .option('--trust', 'run a builder script')
    .option('--param <name=value>', "replace a value of a builder's config", pairs)
    .option('--rerecord', "accept a builder's changed files and split sizes");
  withSlurmOptions(importing).action((sources: string[], flags: ImportFlags & SlurmFlags) => {
    if (!flags.target && (!flags.dryRun || flags.slurm))
      importing.error("error: required option '-t, --target <dir>' not specified");
    // With --slurm, a dry run is of the scripts, and needs the whole plan.
    const dryRun = flags.dryRun && !flags.slurm;
    // The rows of these are written by the thread that reads them.
    const isLazy = sources.every((source) => /\.(csv|tsv|jsonl?|ndjson)(\.gz)?$/i.test(source));
    return withRunner(
      flags,
      { workers: dryRun ? 1 : flags.workers, group: 'pack', isLazy },
      async (runner, job) =>
        (await import('./import.ts')).importCommand(sources, { ...flags, dryRun }, runner, job),
    );
  });
  readingCommand(program, 'info', 'print the features and splits')
    .option('--json', 'as JSON')
    .action(async (path, flags) => (await inspect()).info(path, flags));
  readingCommand(program, 'rows', 'print rows as JSON Lines')
    .option('--split <name>', 'only this split')
    .option('--offset <n>', 'rows to skip', wholeNumber(0), 0)
    .option('--limit <n>', 'the most rows to print', wholeNumber(0))
    .action(async (path, flags) => (await inspect()).rows(path, flags));
  readingCommand(program, 'verify', 'check shard sizes, row counts and media against md5')
    .option('-w, --workers <n>', 'worker threads (default: all cores)', workerCount)
    .action(async (path, flags) => (await inspect()).verifyCommand(path, flags));
}

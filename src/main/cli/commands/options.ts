/** Arguments, options and help that several commands share. */
import { Option, type Command } from 'commander';
import { SOURCE_KINDS, SPLIT_RULES } from '../../../shared/api/import.ts';
import { LAYOUT_RULES } from '../../../shared/api/layouts.ts';
import { layoutRules, names, pairs, pathPrefixes, settings, wholeNumber } from './arguments.ts';

const MAX_WORKERS = 1024;

/** The end of a command's help: whole command lines to copy. */
export function examples(...lines: string[]): string {
  const title = lines.length > 1 ? 'Examples:' : 'Example:';
  return `\n${[title, ...lines].join('\n  ')}`;
}

/** `idk` calls this flag `--world-size`, and so do the commands that replace it. */
export function workersOption(name = 'workers'): Option {
  const option = new Option(`-w, --${name} <n>`, 'worker threads (default: all cores)');
  return option.argParser(wholeNumber(1, MAX_WORKERS));
}

export function trainerSettingOption(): Option {
  const description = 'a setting of the trainer, such as resolution=512';
  return new Option('--set <key=value>', description).argParser(settings);
}

/** Adds a command whose argument is anything that opens in place. */
export function readingCommand(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('<path>', 'a project, a folder, a dataset, a table, an index or a config')
    .option('--config <name>', 'which config of a Hub-style folder')
    .option('--path-prefix <old=new>', "where an index's shards have moved to", pathPrefixes);
}

/** Adds the options that say how a source is read. */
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

/** Adds `--slurm`, and the options that are wrong usage without it. */
export function withSlurmOptions(command: Command): Command {
  const hasDryRun = command.options.some(({ long }) => long === '--dry-run');
  const options = [
    new Option('--tasks <n>', 'tasks in the job array (default: 64)').argParser(wholeNumber(1)),
    new Option('--sbatch <option>', 'passed to sbatch, such as --sbatch=--time=60').argParser(
      names,
    ),
    new Option('--job-dir <dir>', "the job's work folder (default: hidden, beside the target)"),
    new Option('--detach', 'return once the job is submitted'),
    ...(hasDryRun ? [] : [new Option('--dry-run', 'print the scripts, and submit nothing')]),
  ];
  command
    .optionsGroup('Slurm:')
    .option('--slurm', 'run as a job array, and merge in a dependent job');
  options.forEach((option) => command.addOption(option));
  return command.hook('preAction', () => {
    const given = options.find(
      (option) => command.getOptionValue(option.attributeName()) !== undefined,
    );
    if (given && !command.getOptionValue('slurm'))
      command.error(`error: option '${given.long}' needs --slurm`);
  });
}

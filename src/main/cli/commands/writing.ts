/** The commands that copy rows out: for a trainer, in another format, or to the Hub. */
import { Option, type Command } from 'commander';
import { EXPORT_FORMATS, SAMPLING_RATES } from '../../../shared/loading-lines.ts';
import { TRAINER_NAMES } from '../../../shared/trainers/trainer.ts';
import type { ExportFlags } from '../export.ts';
import type { ImportFlags } from '../import.ts';
import type { TrainerFlags } from '../open-training.ts';
import { withRunner } from '../runner.ts';
import type { SlurmFlags } from '../slurm.ts';
import { byteSize, pairs, pathPrefixes, wholeNumber } from './arguments.ts';
import {
  examples,
  trainerSettingOption,
  withReadingOptions,
  withSlurmOptions,
  workersOption,
} from './options.ts';

/** The options of `export` that only a dataset's format has, and no trainer's. */
const FORMAT_OPTIONS = [
  'format',
  'config',
  'spreadsheet',
  'shardSize',
  'samplingRate',
  'mono',
  'trimSilence',
];
const TEXT_TABLE = /\.(csv|tsv|jsonl?|ndjson)(\.gz)?$/i;

function writingCommand(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument(
      '<path>',
      'a project, a folder or a dataset, or the rows that a config or index keeps',
    )
    .option('--config <name>', 'the name of the config to write (default: "default")')
    .option('--source-config <name>', 'which config to read, if the source has several')
    .option('--split <name>', 'only this split')
    .option(
      '--path-prefix <old=new>',
      "where an index's shards have moved to; with --for, where the export will be",
      pathPrefixes,
    )
    .option('--shard-size <size>', 'the most data in one shard (default: 500MB)', byteSize)
    .option('--description <text>', 'for the card and Croissant')
    .option('--license <id>', 'such as cc-by-4.0')
    .option('--homepage <url>', "the dataset's address")
    .option('--citation <text>', 'how to cite it')
    .option('--creator <name>', 'who made it');
}

function addExportCommand(program: Command): void {
  const command = writingCommand(program, 'export', 'write what a trainer loads, or another format')
    .requiredOption('-t, --target <dir>', 'the folder to write')
    .addOption(
      new Option('--format <format>', 'what to write').choices(EXPORT_FORMATS).default('parquet'),
    )
    .addOption(
      new Option('--for <trainer>', 'write what this trainer loads')
        .choices(TRAINER_NAMES)
        .conflicts(FORMAT_OPTIONS),
    )
    .addOption(trainerSettingOption())
    .addOption(workersOption())
    .option('--spreadsheet', 'in CSV, guard cells that a spreadsheet would run as formulas')
    .option(
      '--sampling-rate <hz>',
      'for speech: resample every clip',
      wholeNumber(SAMPLING_RATES.min, SAMPLING_RATES.max),
    )
    .option('--mono', 'for speech: mix the channels into one')
    .option('--trim-silence', "for speech: cut the silence off each clip's ends")
    .option('--overwrite', 'replace an earlier export')
    .addHelpText(
      'after',
      examples(
        'quiver export pets -t out --for sd-scripts --set resolution=768',
        'quiver export pets -t out --format parquet',
        'quiver export voice -t out --format ljspeech --sampling-rate 22050',
      ),
    );
  command.action(async (path: string, flags: ExportFlags & TrainerFlags) => {
    if (flags.for) return (await import('../export-for-trainer.ts')).exportForTrainer(path, flags);
    if (flags.set) command.error("error: option '--set' needs --for");
    return (await import('../export.ts')).exportCommand(path, flags);
  });
}

function addImportCommand(program: Command): void {
  const command = program
    .command('import')
    .description('pack sources, or a project, into a dataset of Arrow shards')
    .argument('<source...>', 'folders, archives, tables, a project or a builder script')
    .option('-t, --target <dir>', 'the dataset to write')
    .addHelpText(
      'after',
      examples('quiver import photos -t set', 'quiver import photos --dry-run'),
    );
  withReadingOptions(command)
    .option('--shard-size <size>', 'the most data in one shard (default: 256MiB)', byteSize)
    .addOption(workersOption())
    .option('--dry-run', 'print the plan, or with --slurm the scripts')
    .option('--strict', 'fail on any problem')
    .option('--overwrite', 'replace the dataset at the target')
    .option('--trust', 'run a builder script')
    .option('--param <name=value>', "replace a value of a builder's config", pairs)
    .option('--rerecord', "accept a builder's changed files and split sizes");
  withSlurmOptions(command).action((sources: string[], flags: ImportFlags & SlurmFlags) => {
    // With --slurm, a dry run prints the scripts, and needs the whole plan.
    const dryRun = flags.dryRun && !flags.slurm;
    if (!flags.target && !dryRun)
      command.error("error: required option '-t, --target <dir>' not specified");
    // A text table's rows are written by the thread that reads them, so workers may never be needed.
    const isLazy = sources.every((source) => TEXT_TABLE.test(source));
    return withRunner(
      flags,
      { workers: dryRun ? 1 : flags.workers, group: 'pack', isLazy },
      async (runner, job) =>
        (await import('../import.ts')).importCommand(sources, { ...flags, dryRun }, runner, job),
    );
  });
}

export function addWritingCommands(program: Command): void {
  addExportCommand(program);
  addImportCommand(program);
  writingCommand(program, 'push', 'publish a dataset on the Hugging Face Hub, as Parquet')
    .argument('<repo>', 'OWNER/NAME')
    .option('--public', 'make a new repository public (default: private)')
    .addHelpText('after', examples('quiver push pets OWNER/NAME --license cc-by-4.0'))
    .action(async (path, repo, flags) =>
      (await import('../export.ts')).pushCommand(path, repo, flags),
    );
}

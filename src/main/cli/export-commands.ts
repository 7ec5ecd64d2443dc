import { Option, type Command } from 'commander';
import type { About } from '../../shared/api/export.ts';
import { EXPORT_FORMATS, SAMPLING_RATES, type ExportFormat } from '../../shared/loading-lines.ts';
import { TRAINER_NAMES } from '../../shared/trainers/trainer.ts';
import { plural } from '../../shared/wording.ts';
import type { PathPrefix } from '../indexing/target.ts';
import type { Job } from '../workers/job.ts';
import { withWorkers, type Runner } from '../workers/pool.ts';
import { byteSize, pathPrefixes, settings, wholeNumber, workerCount } from './arguments.ts';
import type { TrainerFlags } from './open-training.ts';
import { print, table, terminalJob } from './terminal.ts';

interface WritingFlags extends About {
  config?: string;
  sourceConfig?: string;
  split?: string;
  shardSize?: number;
  pathPrefix?: PathPrefix[];
}

interface ExportFlags extends WritingFlags, TrainerFlags {
  target: string;
  format: ExportFormat;
}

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

async function prepare(path: string, flags: WritingFlags, job: Job, runner?: Runner) {
  const { openPath } = await import('./inspect.ts');
  const { pickSplits } = await import('../dataset/dataset.ts');
  const dataset = await openPath(
    path,
    { config: flags.sourceConfig, pathPrefix: flags.pathPrefix },
    job,
    runner,
  );
  const said = (key: keyof About) =>
    flags[key] ?? [dataset.info?.get(key)].find((value) => typeof value === 'string');
  const about = {
    description: said('description'),
    license: said('license'),
    homepage: said('homepage'),
    citation: said('citation'),
    creator: said('creator'),
  };
  return { dataset: { ...dataset, splits: pickSplits(dataset, flags.split) }, about };
}

function addBucketsCommand(program: Command): void {
  program
    .command('buckets')
    .description("show a trainer's buckets, steps and losses")
    .argument('<path>', 'a project, a folder, a dataset, a config or an index')
    .addOption(
      new Option('--for <trainer>', "the trainer (default: the project's)").choices(TRAINER_NAMES),
    )
    .option('--set <key=value>', 'a setting of the trainer, such as resolution=512', settings)
    .option('--split <name>', 'this split in place of train')
    .option('--source-config <name>', 'which config to read, if the source has several')
    .option('--path-prefix <old=new>', "where an index's shards have moved to", pathPrefixes)
    .option('-w, --workers <n>', 'worker threads (default: all cores)', workerCount)
    .option('--json', 'print the figures as JSON')
    .option('--rows', "print each row's bucket, crop and batch, as JSON Lines")
    .action(async (path: string, flags: TrainerFlags) =>
      (await import('./buckets.ts')).showBuckets(path, flags),
    );
}

export function addExportCommands(program: Command): void {
  addBucketsCommand(program);
  const exporting: Command = writingCommand(
    program,
    'export',
    'write a dataset in another format, or for a trainer',
  )
    .requiredOption('-t, --target <dir>', 'the folder to write')
    .addOption(
      new Option('--format <format>', 'what to write').choices(EXPORT_FORMATS).default('parquet'),
    )
    .addOption(
      new Option('--for <trainer>', 'write what this trainer loads')
        .choices(TRAINER_NAMES)
        .conflicts([
          'format',
          'config',
          'spreadsheet',
          'shardSize',
          'samplingRate',
          'mono',
          'trimSilence',
        ]),
    )
    .option('--set <key=value>', 'a setting of the trainer, such as resolution=512', settings)
    .option('-w, --workers <n>', 'worker threads (default: all cores)', workerCount)
    .option('--spreadsheet', 'in CSV, guard cells that a spreadsheet would run as formulas')
    .option(
      '--sampling-rate <hz>',
      'for speech: resample every clip',
      wholeNumber(SAMPLING_RATES.least, SAMPLING_RATES.most),
    )
    .option('--mono', 'for speech: mix the channels into one')
    .option('--trim-silence', "for speech: cut the silence off each clip's ends")
    .option('--overwrite', 'replace an earlier export')
    .action(async (path: string, flags: ExportFlags) => {
      if (flags.for) return (await import('./export-for-trainer.ts')).exportForTrainer(path, flags);
      if (flags.set) exporting.error("error: option '--set' needs --for");
      const write = async (runner: Runner) => {
        const job = terminalJob();
        const { dataset, about } = await prepare(path, flags, job, runner);
        const { exportDataset } = await import('../export/dataset.ts');
        return exportDataset(dataset, { ...flags, about, runner }, job);
      };
      const { splits, files } = await withWorkers(flags.workers, 'parquet', write, {
        isLazy: true,
      });
      print(
        `${table(splits.map(({ name, rows }) => [name, plural(rows, 'row')]))}\nWrote ${plural(files.length, 'file')} to ${flags.target}.`,
      );
    });
  writingCommand(program, 'push', 'publish a dataset on the Hugging Face Hub, as Parquet')
    .argument('<repo>', 'OWNER/NAME')
    .option('--public', 'make a new repository public (default: private)')
    .action(async (path: string, repo: string, flags: WritingFlags & { public?: boolean }) => {
      const job = terminalJob();
      const { dataset, about } = await prepare(path, flags, job);
      const [{ pushDataset }, { findToken }] = await Promise.all([
        import('../hub/push.ts'),
        import('../hub/token.ts'),
      ]);
      const options = {
        ...flags,
        repo,
        about,
        isPublic: flags.public ?? false,
        token: findToken()?.token ?? '',
      };
      print((await pushDataset(dataset, options, job)).url);
    });
}

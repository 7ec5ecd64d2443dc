/** The commands that only read data, and print what they find. */
import { Option, type Command } from 'commander';
import { METRIC_NAMES } from '../../../shared/api/metrics.ts';
import { TRAINER_NAMES } from '../../../shared/trainers/trainer.ts';
import { withRunner } from '../runner.ts';
import { pathPrefixes, thresholds, wholeNumber } from './arguments.ts';
import {
  examples,
  readingCommand,
  trainerSettingOption,
  withSlurmOptions,
  workersOption,
} from './options.ts';

const loadInspecting = () => import('../inspect.ts');

function addCheckCommand(program: Command): void {
  const command = readingCommand(program, 'check', 'find broken, poor and duplicate samples')
    .option('--json', 'name every sample, as JSON')
    .option('--threshold <check=n>', 'move a threshold, such as blurry=0.2', thresholds)
    .addOption(workersOption())
    .addHelpText(
      'after',
      examples('quiver check pets', 'quiver check pets --threshold blurry=0.2 --json'),
    );
  withSlurmOptions(command).action((path, flags) =>
    withRunner(
      flags,
      { workers: flags.workers, group: 'check', subject: path },
      async (runner, job) => (await import('../check.ts')).checkCommand(path, flags, runner, job),
    ),
  );
}

function addBucketsCommand(program: Command): void {
  program
    .command('buckets')
    .description("show a trainer's buckets, steps and losses")
    .argument('<path>', 'a project, a folder, a dataset, a config or an index')
    .addOption(
      new Option('--for <trainer>', "the trainer (default: the project's)").choices(TRAINER_NAMES),
    )
    .addOption(trainerSettingOption())
    .option('--split <name>', 'this split in place of train')
    .option('--source-config <name>', 'which config to read, if the source has several')
    .option('--path-prefix <old=new>', "where an index's shards have moved to", pathPrefixes)
    .addOption(workersOption())
    .option('--json', 'print the figures as JSON')
    .option('--rows', "print each row's bucket, crop and batch, as JSON Lines")
    .addHelpText('after', examples('quiver buckets pets --for onetrainer --set batch_size=4'))
    .action(async (path, flags) => (await import('../buckets.ts')).bucketsCommand(path, flags));
}

function addEvaluateCommand(program: Command): void {
  readingCommand(program, 'evaluate', 'score a column of predictions against one of references')
    .requiredOption('--predictions <column>', "the model's answers")
    .requiredOption('--references <column>', 'the right answers')
    .option('--metric <name>', `${METRIC_NAMES.join(', ')}, or a script`, 'accuracy')
    .option('--metric-config <name>', 'for f1: macro, micro, weighted or binary')
    .option('--split <name>', 'only this split')
    .option('--trust', 'run a metric script')
    .option('--json', 'as JSON')
    .addOption(workersOption())
    .addHelpText(
      'after',
      examples('quiver evaluate answers.csv --predictions guess --references label'),
    )
    .action(async (path, flags) => (await import('../evaluate.ts')).evaluateCommand(path, flags));
}

export function addLookingCommands(program: Command): void {
  readingCommand(program, 'info', 'print the features and splits')
    .option('--json', 'as JSON')
    .addHelpText('after', examples('quiver info reviews.parquet'))
    .action(async (path, flags) => (await loadInspecting()).infoCommand(path, flags));
  readingCommand(program, 'rows', 'print rows as JSON Lines')
    .option('--split <name>', 'only this split')
    .option('--offset <n>', 'rows to skip', wholeNumber(0), 0)
    .option('--limit <n>', 'the most rows to print', wholeNumber(0))
    .addHelpText('after', examples('quiver rows pets --split train --limit 5'))
    .action(async (path, flags) => (await loadInspecting()).rowsCommand(path, flags));
  addCheckCommand(program);
  addBucketsCommand(program);
  readingCommand(program, 'similar', 'print the rows that are most like one row')
    .requiredOption('--row <n>', 'its place in what `rows` prints, from 0', wholeNumber(0))
    .option('--limit <n>', 'the most rows to print', wholeNumber(0), 10)
    .option('--split <name>', 'only this split')
    .option('--column <name>', 'the column of vectors (default: detected)')
    .addHelpText('after', examples('quiver similar pets --row 12 --limit 5'))
    .action(async (path, flags) => (await import('../similar.ts')).similarCommand(path, flags));
  addEvaluateCommand(program);
  readingCommand(program, 'verify', 'check shard sizes, row counts and media against md5')
    .addOption(workersOption())
    .addHelpText('after', examples('quiver verify base.json'))
    .action(async (path, flags) => (await loadInspecting()).verifyCommand(path, flags));
}

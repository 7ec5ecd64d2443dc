import { InvalidArgumentError, type Command } from 'commander';
import { METRIC_NAMES } from '../../shared/api/metrics.ts';
import { CHECK_NAMES, CHECKS, type Thresholds } from '../../shared/api/quality.ts';
import { workerCount } from './arguments.ts';
import { readingCommand } from './dataset-commands.ts';
import { withRunner, withSlurmOptions } from './runner.ts';

function thresholds(text: string, earlier: Thresholds = {}): Thresholds {
  const [name, value] = text.split('=');
  const adjustable = CHECK_NAMES.filter((check) => CHECKS[check].scale);
  if (adjustable.some((check) => check === name) && value?.trim() && Number.isFinite(Number(value)))
    return { ...earlier, [name]: Number(value) };
  throw new InvalidArgumentError(`Write it as CHECK=NUMBER, for one of ${adjustable.join(', ')}.`);
}

export function addCurateCommands(program: Command): void {
  const check = readingCommand(program, 'check', 'find broken, poor and duplicate samples')
    .option('--json', 'name every sample, as JSON')
    .option('--threshold <check=n>', 'move a threshold, such as blurry=0.2', thresholds)
    .option('-w, --workers <n>', 'worker threads (default: all cores)', workerCount);
  withSlurmOptions(check).action((path, flags) =>
    withRunner(
      flags,
      { workers: flags.workers, group: 'check', place: path },
      async (runner, job) => (await import('./check.ts')).checkCommand(path, flags, runner, job),
    ),
  );
  readingCommand(program, 'evaluate', 'score a column of predictions against one of references')
    .requiredOption('--predictions <column>', "the model's answers")
    .requiredOption('--references <column>', 'the right answers')
    .option('--metric <name>', `${METRIC_NAMES.join(', ')}, or a script`, 'accuracy')
    .option('--metric-config <name>', 'for f1: macro, micro, weighted or binary')
    .option('--split <name>', 'only this split')
    .option('--trust', 'run a metric script')
    .option('--json', 'as JSON')
    .option('-w, --workers <n>', 'worker threads (default: all cores)', workerCount)
    .action(async (path, flags) => (await import('./evaluate.ts')).evaluateCommand(path, flags));
  program
    .command('run')
    .description('transform a dataset by a recipe')
    .argument('<recipe>', 'a YAML file with a source and steps')
    .requiredOption('-t, --target <dir>', 'the dataset to write')
    .option('--overwrite', 'replace the dataset at the target')
    .option('-w, --workers <n>', 'worker threads (default: all cores)', workerCount)
    .action(async (path, flags) => (await import('./run.ts')).runCommand(path, flags));
}

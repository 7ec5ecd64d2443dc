import { InvalidArgumentError, type Command } from 'commander';
import { CHECK_NAMES, CHECKS, type Thresholds } from '../../shared/api/quality.ts';
import { withWorkers } from '../workers/pool.ts';
import { workerCount } from './arguments.ts';
import { readingCommand } from './dataset-commands.ts';
import { terminalJob } from './terminal.ts';

function thresholds(text: string, earlier: Thresholds = {}): Thresholds {
  const [name, value] = text.split('=');
  const adjustable = CHECK_NAMES.filter((check) => CHECKS[check].scale);
  if (adjustable.some((check) => check === name) && value?.trim() && Number.isFinite(Number(value)))
    return { ...earlier, [name]: Number(value) };
  throw new InvalidArgumentError(`Write it as CHECK=NUMBER, for one of ${adjustable.join(', ')}.`);
}

export function addCurateCommands(program: Command): void {
  readingCommand(program, 'check', 'find broken, poor and duplicate samples')
    .option('--json', 'name every sample, as JSON')
    .option('--threshold <check=n>', 'move a threshold, such as blurry=0.2', thresholds)
    .option('-w, --workers <n>', 'worker threads (default: all cores)', workerCount)
    .action((path, flags) =>
      withWorkers(flags.workers, 'check', async (runner) =>
        (await import('./check.ts')).checkCommand(path, flags, runner, terminalJob()),
      ),
    );
  program
    .command('run')
    .description('transform a dataset by a recipe')
    .argument('<recipe>', 'a YAML file with a source and steps')
    .requiredOption('-t, --target <dir>', 'the dataset to write')
    .option('--overwrite', 'replace the dataset at the target')
    .option('-w, --workers <n>', 'worker threads (default: all cores)', workerCount)
    .action(async (path, flags) => (await import('./run.ts')).runCommand(path, flags));
}

/** The entry of `quiver` and `idk`. Each command loads its code only when it runs. */
import { Command, CommanderError } from 'commander';
import { InputError, isAbort } from '../../shared/errors.ts';
import { errorCode, explain } from '../system/failure.ts';
import { version } from '../system/installation.ts';
import { addAppCommands } from './app-commands.ts';
import { addCurateCommands } from './curate-commands.ts';
import { addDatasetCommands } from './dataset-commands.ts';
import { addExportCommands } from './export-commands.ts';
import { addIndexCommands } from './index-commands.ts';
import { addModelCommands } from './model-commands.ts';
import { addProjectCommands } from './project-commands.ts';
import { addSlurmCommands } from './runner.ts';
import { tell } from './terminal.ts';

const FAILED = 1;
const WRONG_USAGE = 2;
const CANCELLED = 130;

function exitCodeOf(thrown: unknown): number {
  if (thrown instanceof CommanderError) return thrown.exitCode === 0 ? 0 : WRONG_USAGE;
  if (isAbort(thrown)) {
    tell('Cancelled.');
    return CANCELLED;
  }
  const error = explain(thrown);
  tell(
    error instanceof InputError
      ? `error: ${error.message}`
      : `Quiver hit a bug. Please report it.\n${error.stack}`,
  );
  return FAILED;
}

export async function runCommandLine(): Promise<void> {
  // A reader such as `head` may stop early, which is no failure.
  process.stdout.on('error', (error) =>
    process.exit(errorCode(error) === 'EPIPE' ? 0 : exitCodeOf(error)),
  );

  const program = new Command('quiver')
    .description('Assemble and inspect ML datasets, and export Index V2 files.')
    .version(`quiver ${version()}`, '-v, --version')
    .enablePositionalOptions()
    .exitOverride();
  addAppCommands(program);
  addProjectCommands(program);
  addIndexCommands(program);
  addDatasetCommands(program);
  addCurateCommands(program);
  addModelCommands(program);
  addExportCommands(program);
  addSlurmCommands(program);

  try {
    await program.parseAsync();
  } catch (error) {
    process.exitCode = exitCodeOf(error);
  }
}

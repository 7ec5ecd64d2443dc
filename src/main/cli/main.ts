/** The entry of `quiver` and `idk`: runs a command, and turns its failure into an exit code. */
import { CommanderError } from 'commander';
import { InputError, isAbort } from '../../shared/errors.ts';
import { errorCode, explainError } from '../system/failure.ts';
import { createProgram } from './commands/program.ts';
import { tell } from './terminal.ts';

const FAILED = 1;
const WRONG_USAGE = 2;
const CANCELLED = 130;

/** Tells the user what went wrong, unless commander has, and returns the exit code. */
function reportFailure(thrown: unknown): number {
  if (thrown instanceof CommanderError) return thrown.exitCode === 0 ? 0 : WRONG_USAGE;
  if (isAbort(thrown)) {
    tell('Cancelled.');
    return CANCELLED;
  }
  const error = explainError(thrown);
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
    process.exit(errorCode(error) === 'EPIPE' ? 0 : reportFailure(error)),
  );

  try {
    await createProgram().parseAsync();
  } catch (error) {
    process.exitCode = reportFailure(error);
  }
}

import vm from 'node:vm';
import { InputError } from '../../../shared/errors.ts';
import { shorten } from '../../../shared/wording.ts';
import { errorCode } from '../../system/failure.ts';

/** The time for one chunk of rows. An ordinary pattern needs a thousandth of it. */
const TIME_LIMIT_MS = 2000;
const EXTRA_MS_PER_BYTE = 1 / 2000;

const runWork = new vm.Script('work()');
let context: vm.Context | undefined;

/**
 * Runs `work`, which matches `pattern` against `bytes` of text, and throws if it takes too long. It
 * goes through a script, whose timeout is the one thing that interrupts a RegExp on its own thread.
 */
export function withTimeLimit(pattern: string, bytes: number, work: () => void): void {
  const timeout = Math.ceil(TIME_LIMIT_MS + bytes * EXTRA_MS_PER_BYTE);
  try {
    context ??= vm.createContext();
    context.work = work;
    runWork.runInContext(context, { timeout });
  } catch (error) {
    if (errorCode(error) !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    throw new InputError(
      `The pattern ${shorten(pattern)} ran past the limit of ${(timeout / 1000).toFixed(0)} s on one batch of rows. ` +
        'Remove repeats within repeats, such as (a+)+.',
    );
  }
}

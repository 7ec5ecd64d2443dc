/** Windows does not move, replace or fully delete an open file, nor a folder that holds one. */
import { errorCode } from './failure.ts';
import { closeOpenFiles } from './open-files.ts';

/** Nearly eight seconds in all, since a virus scanner may read the whole of a new shard. */
const WAITS_MS = [10, 50, 200, 500, 1000, 2000, 4000];
/** A deleted file stays in its folder until it is closed, which gives ENOTEMPTY. */
const HELD_CODES = ['EPERM', 'EBUSY', 'EACCES', 'ENOTEMPTY'];

/**
 * Runs `change` with this thread's files closed: waiting would never free those, as it stops the
 * event loop. On Windows it then waits out other threads, virus scanners and indexers.
 */
export function whenFree(change: () => void): void {
  closeOpenFiles();
  for (const wait of process.platform === 'win32' ? WAITS_MS : []) {
    try {
      return change();
    } catch (error) {
      if (!HELD_CODES.includes(errorCode(error) ?? '')) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, wait);
    }
  }
  change();
}

/**
 * Waits for files to be let go of. Windows does not move, replace or fully delete an open file, nor
 * a folder that holds one.
 */
import { errorCode } from './failure.ts';
import { closeOpenFiles } from './open-files.ts';

/**
 * The waits between attempts. They come to nearly eight seconds, since a virus scanner may read the
 * whole of a new shard.
 */
const WAITS_MS = [10, 50, 200, 500, 1000, 2000, 4000];
/**
 * The errors that a held file gives. A deleted one stays in its folder until it is closed, hence
 * ENOTEMPTY.
 */
const HELD_CODES = ['EPERM', 'EBUSY', 'EACCES', 'ENOTEMPTY'];

function sleepSync(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

/**
 * Closes this thread's files and runs `change`. On Windows it tries again while other threads,
 * virus scanners or indexers hold the path. Waiting stops the event loop, so it would never free
 * this thread's own files.
 */
export function whenFree(change: () => void): void {
  closeOpenFiles();
  for (const wait of process.platform === 'win32' ? WAITS_MS : []) {
    try {
      return change();
    } catch (error) {
      if (!HELD_CODES.includes(errorCode(error) ?? '')) throw error;
      sleepSync(wait);
    }
  }
  change();
}

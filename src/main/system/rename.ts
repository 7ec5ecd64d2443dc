import { renameSync } from 'node:fs';
import { errorCode } from './failure.ts';

const WAITS_MS = [10, 50, 200, 500, 1000];

/** On Windows a virus scanner or an indexer holds a new file for a moment, and a rename then fails. */
export function rename(from: string, to: string): void {
  for (const wait of process.platform === 'win32' ? WAITS_MS : []) {
    try {
      return renameSync(from, to);
    } catch (error) {
      if (!['EPERM', 'EBUSY', 'EACCES'].includes(errorCode(error) ?? '')) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, wait);
    }
  }
  renameSync(from, to);
}

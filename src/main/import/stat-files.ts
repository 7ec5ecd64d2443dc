/**
 * Asking for sizes and dates is most of the time that a large folder takes to list, so threads
 * share it.
 */
import { statSync } from 'node:fs';
import { sep } from 'node:path';
import { defineTask } from '../workers/task.ts';

/**
 * Returns two numbers for each name, its size and its date. Both are NaN where it is no regular
 * file.
 */
export const statFiles = defineTask(
  'stat/files',
  ({ folder, names }: { folder: string; names: string[] }) => {
    const numbers = new Float64Array(names.length * 2).fill(NaN);
    names.forEach((name, i) => {
      try {
        const stats = statSync(folder + sep + name);
        if (!stats.isFile()) return;
        numbers[2 * i] = stats.size;
        numbers[2 * i + 1] = stats.mtimeMs;
      } catch {
        // The walk looks at it again, and says what is wrong.
      }
    });
    return numbers;
  },
);

import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { OutputFile, sweepTemporaries } from '../src/main/system/output.ts';
import { scratch } from './support/run.js';

test.each([5, 60, 61, 200])('the leftovers of a name of %i characters are swept', (length) => {
  const folder = scratch();
  const target = join(folder, 'n'.repeat(length));
  const own = new OutputFile(target);
  // Its name starts alike, and another job may be writing it.
  const other = new OutputFile(`${target}2`);
  sweepTemporaries(target);
  expect(readdirSync(folder)).toEqual([basename(other.temporary)]);
  own.discard();
  other.discard();
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { digestOfWeights } from '../src/main/vectors/model-files.ts';
import { quietJob } from '../src/main/workers/job.ts';
import { scratch } from './support/run.js';

test("a model's weights are read again only once they have changed", async () => {
  const file = join(scratch({ 'model.onnx': 'graph' }), 'model.onnx');
  const digest = () => digestOfWeights(file, quietJob());
  const first = await digest();
  // A job that is cancelled stops at the first block that it reads.
  const cancelled = { ...quietJob(), signal: AbortSignal.abort() };
  expect(await digestOfWeights(file, cancelled)).toBe(first);

  writeFileSync(`${file}_data`, 'weights');
  const second = await digest();
  writeFileSync(`${file}_data`, 'other weights');
  expect(new Set([first, second, await digest()]).size).toBe(3);
});

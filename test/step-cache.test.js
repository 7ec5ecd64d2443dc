// Steps that only choose, order or rename copy nothing, and what is cached stays within its size.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { filesUnder } from '../src/main/system/folders.ts';
import { noise } from './support/pictures.js';
import { QUIVER, quiver, rowsOf, run, scratch, writeFiles } from './support/run.js';

const bytesUnder = (folder) =>
  filesUnder(folder).reduce((sum, path) => sum + statSync(join(folder, path)).size, 0);

async function started() {
  const files = {};
  for (let i = 0; i < 12; i++) {
    files[`in/${i}.png`] = await noise(i).png({ compressionLevel: 0 }).toBuffer();
    files[`in/${i}.txt`] = `picture ${i}`;
  }
  const work = scratch(files);
  const home = scratch();
  await quiver(work, 'import', 'in', '-t', 'set');
  async function runSteps(steps, env) {
    writeFiles(work, { 'r.yaml': JSON.stringify({ source: 'set', steps }) });
    const args = [QUIVER, 'run', 'r.yaml', '-t', 'out', '--overwrite'];
    const result = await run(process.execPath, args, work, { QUIVER_HOME: home, ...env });
    expect(result.code, result.stderr).toBe(0);
    return rowsOf(work, 'out');
  }
  return { work, cache: join(home, 'cache', 'steps-1'), runSteps };
}

test('renaming, shuffling and removing leave no copy of the media in the cache', async () => {
  const { work, cache, runSteps } = await started();
  const rows = await runSteps([
    { step: 'rename', column: 'text', to: 'caption' },
    { step: 'shuffle', seed: 1 },
    { step: 'remove', columns: ['orientation'] },
  ]);
  expect(rows.map(({ caption }) => caption)).toEqual(
    rows.map(({ file_name }) => `picture ${parseInt(file_name)}`),
  );
  expect(bytesUnder(cache) / bytesUnder(join(work, 'set'))).toBeLessThan(0.02);
});

test('a full cache drops what was used longest ago, and that is made again when it is wanted', async () => {
  const { cache, runSteps } = await started();
  const resized = (side) => [
    { step: 'resize', max_side: side },
    { step: 'shuffle', seed: 1 },
  ];
  const first = await runSteps(resized(100));
  const firstEntries = readdirSync(cache);
  const limit = bytesUnder(cache) * 1.5;
  const env = { QUIVER_CACHE_GIB: String(limit / 2 ** 30) };
  await runSteps(resized(99), env);
  expect(bytesUnder(cache)).toBeLessThan(limit);
  expect(readdirSync(cache)).not.toEqual(expect.arrayContaining(firstEntries));
  expect(await runSteps(resized(100), env)).toEqual(first);
});

// Whole processes, in alternating pairs with the peers that the environment names.
import assert from 'node:assert/strict';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { corpus } from './corpora.js';
import { OURS, race, timeProcess } from './measure.js';

const { IDK_COMMAND, CSV2ARROW_COMMAND, BENCH_RUNS } = process.env;

export async function benchCommands(scale) {
  const runs = Number(BENCH_RUNS ?? (scale === 1 ? 5 : 3));
  const rows = await corpus('rows', scale);
  const index = (name) => ({
    ...JSON.parse(readFileSync(join(rows, name), 'utf8')),
    indices_file: undefined,
  });
  await race({
    name: `base, ${2 * scale}M rows`,
    cwd: rows,
    runs,
    ours: `${OURS} base -c base.yaml -t base.json -w 2`,
    peer: IDK_COMMAND && `${IDK_COMMAND} base -c base.yaml -t peer.json -w 2`,
    agree: () => agreeOn('base.json', 'peer.json'),
  });
  await race({
    name: 'multireso of that index',
    cwd: rows,
    runs,
    ours: `${OURS} multireso -c multireso.yaml -t buckets.json`,
    peer: IDK_COMMAND && `${IDK_COMMAND} multireso -c multireso.yaml -t peer-buckets.json`,
    agree: () => agreeOn('buckets.json', 'peer-buckets.json'),
  });
  async function agreeOn(ours, theirs) {
    assert.deepEqual(index(ours), index(theirs));
    assert.match(
      (await timeProcess(`${OURS} diff ${ours} ${theirs}`, rows)).stdout,
      /added +0\n +removed +0\n +repeated differently +0/,
    );
  }

  const photos = await corpus('photos', scale);
  const described = async (folder) => {
    const lines = (await timeProcess(`${OURS} rows ${folder}`, photos)).stdout.trim().split('\n');
    return lines
      .map((line) => JSON.parse(line))
      .map((row) => JSON.stringify([row.text_zh, row.md5, row.width, row.height, row.image]))
      .sort();
  };
  await race({
    name: `import, ${5 * scale},000 photos`,
    cwd: photos,
    runs,
    ours: `${OURS} import photos -t imported -w 2`,
    peer: CSV2ARROW_COMMAND && `${CSV2ARROW_COMMAND} pack.csv peer 2`,
    clean: (isOurs) => (isOurs ? 'imported' : 'peer'),
    agree: async () => assert.deepEqual(await described('imported'), await described('peer')),
  });
  for (const output of ['imported', 'peer'])
    rmSync(join(photos, output), { recursive: true, force: true });
}

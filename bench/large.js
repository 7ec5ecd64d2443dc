// Inputs that are large in one way each. Needs about 12 GB of free disk, and Linux for its memory figures.
import assert from 'node:assert/strict';
import { appendFileSync, mkdirSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeVector } from 'apache-arrow';
import { startServer } from '../e2e/hosts.js';
import { arrowFile, corpus, DATA } from './corpora.js';
import { OURS, procFigure, report, summary, timeProcess } from './measure.js';

const work = join(DATA, 'large');
const RULE =
  'filter: {column: [{name: height, type: int, action: ge, target: 800, default: 0}]}\nremove_md5_dup: ';
const BUCKETS = '--base-size 1024 --reso-step 64';

async function step(what, args, expected, prefix = '') {
  const run = await timeProcess(`${prefix}${OURS} ${args}`, work);
  assert.match(run.stdout, expected);
  report(what, summary([run]));
}

async function hugeShard() {
  const photos = join(await corpus('photos', 1), 'photos');
  mkdirSync(join(work, 'six'));
  for (let i = 0; i < 6; i++) symlinkSync(photos, join(work, 'six', `copy${'abcdef'[i]}`));
  await timeProcess(`${OURS} import six -t huge --shard-size 100GB`, work);
  const { size } = statSync(join(work, 'huge/train/00000.arrow'));
  assert.ok(size > 2 ** 32);
  writeFileSync(join(work, 'huge.yaml'), `source: [huge/train/*.arrow]\n${RULE}true`);
  await step(
    `one shard of ${(size / 2 ** 30).toFixed(1)} GiB: base`,
    'base -c huge.yaml -t huge.json',
    /rows +30,000/,
  );

  const server = await startServer([], { home: join(work, 'home'), cwd: work });
  const get = (path, init) =>
    fetch(server.url.replace('/?', `/api/${path}${path.includes('?') ? '&' : '?'}`), init);
  const call = async (name, input) =>
    JSON.parse(
      (await (await get(`call/${name}`, { method: 'POST', body: JSON.stringify(input) })).text())
        .trim()
        .split('\n')
        .at(-1),
    ).result;
  const { id, documents } = (await call('open', { paths: ['huge.yaml'] })).workspace;
  await call('evaluate', {
    workspace: id,
    texts: { base: documents.base.text, multireso: documents.multireso.text },
  });
  const { rows } = await call('page', {
    workspace: id,
    query: { show: 'all', filters: [], search: '' },
    offset: 29_960,
    limit: 40,
  });
  for (const reply of await Promise.all(
    rows.map((row) => get(`thumbnail/${id}/${row.id}/0/0?side=256`)),
  ))
    assert.equal(reply.status, 200);
  const read = procFigure(server.pid, 'io', 'rchar');
  const peak = procFigure(server.pid, 'status', 'VmHWM');
  report(
    '  its rules, and its last screen of thumbnails',
    `${Math.round(peak / 1024)} MiB, ${((read / size) * 100).toFixed(2)}% of its bytes read`,
  );
  await server.stop();
  rmSync(join(work, 'huge'), { recursive: true });
}

async function manyShards() {
  const shard = arrowFile({
    height: makeVector(Int32Array.of(700, 900, 1000, 1200)),
    width: makeVector(Int32Array.of(900, 900, 500, 800)),
  });
  mkdirSync(join(work, 'many'));
  for (let i = 0; i < 10_000; i++) writeFileSync(join(work, 'many', `${i}.arrow`), shard);
  writeFileSync(join(work, 'many.yaml'), `source: [many/*.arrow]\n${RULE}false`);
  const limit = 'ulimit -n 128 && ';
  await step(
    '10,000 shards, 128 handles: base',
    'base -c many.yaml -t many.json',
    /kept +30,000/,
    limit,
  );
  await step(
    '  multireso',
    `multireso -s many.json ${BUCKETS} -t many-buckets.json`,
    /30,000 indices/,
    limit,
  );
  await step('  info', 'info many', /40,000 rows/, limit);
}

async function manyFiles() {
  for (let folder = 0; folder < 30; folder++) {
    mkdirSync(join(work, 'files', `class${folder}`), { recursive: true });
    for (let i = 0; i < 10_000; i++)
      writeFileSync(join(work, 'files', `class${folder}`, `${i}.png`), 'x');
  }
  await step('300,000 files: the plan', 'import files --dry-run', /300,000 rows/);
}

async function manyIndices() {
  const shards = join(await corpus('rows', 1), 'arrows', '*.arrow');
  writeFileSync(join(work, 'repeats.yaml'), `source: [{${JSON.stringify(shards)}: {repeat: 50}}]`);
  await step('100M indices: base', 'base -c repeats.yaml -t repeats.json', /100,000,000/);
  await step('  show', 'show repeats.json', /100,000,000/);
  await step(
    '  multireso',
    `multireso -s repeats.json ${BUCKETS} -t repeats-buckets.json`,
    /100,000,000 indices/,
  );
}

async function longIndex() {
  const file = join(work, 'long.json');
  const count = 40_000_000;
  const header = {
    data_type: [],
    indices_file: '',
    arrow_files: ['many/0.arrow'],
    cum_length: [4],
    group_length: [count],
  };
  writeFileSync(file, `${JSON.stringify(header).slice(0, -1)}, "indices": [0`);
  for (const row of [0, 1, 2, 3])
    appendFileSync(file, `,\n            ${row}`.repeat(count / 4 - Number(row === 0)));
  appendFileSync(file, ']}');
  await step(
    `an index file of ${Math.round(statSync(file).size / 1e6)} MB: show`,
    'show long.json',
    /40,000,000/,
  );
  await step(
    '  multireso',
    `multireso -s long.json ${BUCKETS} -t long-buckets.json`,
    /40,000,000 indices/,
  );
}

export async function benchLarge() {
  rmSync(work, { recursive: true, force: true });
  mkdirSync(work, { recursive: true });
  for (const run of [hugeShard, manyShards, manyFiles, manyIndices, longIndex]) await run();
  rmSync(work, { recursive: true });
}

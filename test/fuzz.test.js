// Each parser of ours, on seeded damage to a good file: a result or an InputError, and no large allocation.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { listTar } from '../src/main/formats/archive/tar.ts';
import { memorySource } from '../src/main/formats/bytes.ts';
import { readRows } from '../src/main/formats/columns.ts';
import { readIndex } from '../src/main/formats/index/read.ts';
import { npyHeader, readNpy } from '../src/main/formats/npy.ts';
import { openArrowOrParquet } from '../src/main/shards/open-shard.ts';
import { readPickle } from '../src/main/formats/pickle.ts';
import { readAudioHeader } from '../src/main/media/audio-header.ts';
import { traitsOf } from '../src/main/media/colour-mode.ts';
import { describeForeign } from '../src/main/media/foreign.ts';
import { heifColours } from '../src/main/media/heif-header.ts';
import { readImageHeader } from '../src/main/media/image-header.ts';
import { m4aHeader } from '../src/main/media/m4a-header.ts';
import { peek } from '../src/main/media/peeker.ts';
import { encodeWav } from '../src/main/media/wav.ts';
import { InputError } from '../src/shared/errors.ts';
import { parseJson } from '../src/shared/json.ts';
import { seededRandom } from '../src/shared/random.ts';
import { noise } from './support/pictures.js';
import { CASES, quiver, scratch } from './support/run.js';
import { writeShard } from './support/shards.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 1500);
const MAX_GROWTH = 200e6;

function damage(good, random) {
  const bytes = Buffer.from(good);
  const below = (most) => Math.floor(random() * most);
  for (let left = 1 + below(3); left > 0; left--) {
    const at = below(bytes.length);
    const word = ['ffffff7f', 'ffffffff', '00000000', '00000040', '7fffffff', '3939393939393939'][
      below(6)
    ];
    if (random() < 0.5) bytes[at] = below(256);
    else bytes.write(word, random() < 0.5 ? at & ~3 : at, 'hex');
  }
  return random() < 0.1 ? bytes.subarray(0, below(bytes.length)) : bytes;
}

const work = scratch({ 'c.yaml': 'source: [a.arrow]' });
const list = { kind: 'list', item: { kind: 'value', dtype: 'int16' } };
writeShard(
  join(work, 'a.arrow'),
  { text: 'string', height: 'int32', width: 'int32', list, flag: 'bool' },
  [
    ['a', 64, 64, [1, 2], true],
    [null, 64, 128, null, null],
  ],
);
await quiver(work, 'base', '-c', 'c.yaml', '-t', 'base.json');
await quiver(
  work,
  'multireso',
  '-s',
  'base.json',
  '-t',
  'm.json',
  '--base-size',
  '64',
  '--reso-step',
  '16',
);
await quiver(work, 'export', 'a.arrow', '-t', 'tars', '--format', 'webdataset');
await quiver(work, 'export', 'a.arrow', '-t', 'hub');
const file = (...path) => readFileSync(join(...path));

async function readShard(bytes) {
  const shard = await openArrowOrParquet('a.arrow', {
    ...memorySource(bytes),
    identity: String(Math.random()),
  });
  await readRows(shard, 0, Math.min(shard.rows, 1000));
}

const onDisk = (name, index) => (bytes) => (
  writeFileSync(join(work, name), bytes),
  readIndex(join(work, index))
);
const pictures = await Promise.all(
  ['jpeg', 'png', 'webp', 'gif', 'tiff', 'avif'].map(async (format) => [
    `a ${format} header`,
    await noise(1, 8).withMetadata({ orientation: 6 })[format]().toBuffer(),
    (bytes) => readImageHeader(memorySource(bytes)),
  ]),
);

afterEach(() => vi.restoreAllMocks());

test.for([
  ['an Arrow file', file(work, 'a.arrow'), readShard],
  ['an Arrow stream', file(CASES, 'hub/save_to_disk/test/data-00000-of-00001.arrow'), readShard],
  ['a Parquet file', file(work, 'hub/data/train-00000-of-00001.parquet'), readShard],
  ['npy', Buffer.concat([npyHeader('<i4', [3, 2]), Buffer.alloc(24)]), readNpy],
  ['npz', file(work, 'm.index.npz'), onDisk('m.index.npz', 'm.json')],
  ['index JSON', file(work, 'base.json'), onDisk('base.json', 'base.json')],
  [
    'pickle',
    Buffer.from(
      '80049526000000000000007d94288c0161944b018c0162944d2c014d2c0186948c016394473ff8000000000000752e',
      'hex',
    ),
    (bytes) => readPickle(bytes, 'a.pkl'),
  ],
  ['tar', file(work, 'tars/train-00000.tar'), (bytes) => listTar(memorySource(bytes), 'a.tar')],
  [
    'JSON',
    Buffer.from('{"a": [1, 2.5e3, "\\u00e9", null, {"b": true}]}'),
    (bytes) => parseJson(String(bytes)),
  ],
  ['a WAV header', encodeWav([new Float32Array(8)], 8000), readAudioHeader],
  ...pictures,
  ...['grid.heic', 'clear.heic', 'turned.jxl', 'moving.jxl'].map((name) => [
    `the header of ${name}`,
    file(CASES, 'formats', name),
    (bytes) => [traitsOf(memorySource(bytes)), peek(memorySource(bytes), heifColours)],
  ]),
  // Not through readAudioHeader, which takes any error for a damaged file.
  ...['program.m4a', 'fragments.m4a'].map((name) => [
    `the header of ${name}`,
    file(CASES, 'formats', name),
    (bytes) => peek(memorySource(bytes), m4aHeader),
  ]),
  [
    'the start of a video',
    file(CASES, 'formats', 'film.mp4'),
    (bytes) => describeForeign(memorySource(bytes), 'a.mp4'),
  ],
])('%s', async ([, good, parse]) => {
  await parse(good);
  const random = seededRandom(good.length);
  const sizes = ['alloc', 'allocUnsafe', 'allocUnsafeSlow'].map((name) => vi.spyOn(Buffer, name));
  for (let run = 0; run < RUNS; run++) {
    const bytes = damage(good, random);
    const before = process.memoryUsage();
    try {
      await parse(bytes);
    } catch (error) {
      if (!(error instanceof InputError))
        throw new Error(`Run ${run}: ${error.stack}`, { cause: error });
    }
    const after = process.memoryUsage();
    const asked = sizes.flatMap((spy) => spy.mock.calls.map(([size]) => size));
    sizes.forEach((spy) => spy.mockClear());
    expect(
      Math.max(
        after.arrayBuffers - before.arrayBuffers,
        after.heapUsed - before.heapUsed,
        ...asked,
      ),
      `run ${run}`,
    ).toBeLessThan(MAX_GROWTH);
  }
});

// `quiver export --for hunyuandit`: the trainer gets each kept row's picture and caption.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { memorySource } from '../src/main/formats/bytes.ts';
import { md5 } from '../src/main/system/fingerprint.ts';
import { encodeWav } from '../src/main/media/wav.ts';
import { lacksIndexKits, lacksPython } from './support/needs.js';
import {
  png,
  pngs,
  quiver,
  readJson,
  refusal,
  rowsOf,
  scratch,
  writeFiles,
} from './support/run.js';
import { writeShard } from './support/shards.js';
import { quiverWith, SHARP_BUILDS } from './support/sharp-builds.js';
import { errorOf, warningsIn } from './support/stderr.js';
import {
  awkwardPictures,
  expectRebuilt,
  expectTrainedAsShown,
  trainedRows,
} from './support/trainer.js';

const FOR = ['-t', 'out', '--for', 'hunyuandit'];
const hasPython = !lacksPython();
const hasTrainer = !lacksIndexKits();

async function turned(width, height) {
  return sharp(await png(width, height))
    .withMetadata({ orientation: 6 })
    .jpeg()
    .toBuffer();
}

describe.runIf(hasPython).for(SHARP_BUILDS)('awkward pictures, with %s sharp', (build) => {
  test('train as they are shown, over a chosen colour', async () => {
    const work = scratch();
    const pictures = await awkwardPictures(work, [255, 128, 0]);
    await quiver(work, 'import', 'photos', '-t', 'set');
    const flags = [...FOR, '--set', 'background=#ff8000'];
    const { stdout, stderr } = await quiverWith(build)(work, 'export', 'set', ...flags);
    expectTrainedAsShown(expect, await trainedRows(join(work, 'out')), pictures, work);
    expect(stdout.match(/\d+(?= rows? {2})|(?<=rows? {2})[^:]+/g).join(' ')).toBe(
      '30 Caption in another column 1 No caption 11 Turned by EXIF 7 Transparent ' +
        '4 More than 8 bits 3 In a format that the trainer does not open 2 Picture missing or broken',
    );
    expect(warningsIn(stderr)).toEqual([
      'Left out, since they would train as white squares: cut-jpg.jpg, cut-png.png.',
    ]);
    expect((await quiver(work, 'verify', 'out/index.json')).stdout).toBe(
      'out/index.json is sound: 1 shard, 31 rows, and 31 media files checked against md5.\n',
    );
    const again = await quiver(work, 'base', '-c', 'out/index.yaml', '-t', 'again.json');
    expect(again.stderr).not.toContain('warning');
  });
});

/** Three sources: `ready` needs nothing, `photos` has captions in `text` and turned pictures, `more` is Parquet. */
async function mixed() {
  const twice = await png(400, 400);
  const files = {
    'in/ready/a.png': await png(400, 300),
    'in/ready/b.png': await png(100, 300),
    'in/ready/twin.png': twice,
    'in/ready/metadata.csv': 'file_name,text_zh\na.png,a\nb.png,b\ntwin.png,the later twin',
    'in/photos/c.jpg': await turned(400, 100),
    'in/photos/c.txt': 'c',
    'in/photos/d.jpg': await turned(100, 400),
    'in/photos/e.jpg': await turned(500, 300),
    'in/photos/f.png': twice,
    'in/photos/g.png': await png(400, 400),
    'in/photos/g.txt': 'a watermark',
    'in/more/h.png': await png(300, 600),
    'in/more/h.txt': 'h',
  };
  const work = scratch(files);
  for (const name of ['ready', 'photos', 'more'])
    await quiver(work, 'import', `in/${name}`, '-t', `data/${name}`, '-w', '1');
  await quiver(work, 'export', 'data/more', '-t', 'data/table');
  writeFiles(work, {
    'bad.txt': `\ufeff${md5(files['in/photos/e.jpg'])} \r\n`,
    'good.json': JSON.stringify([md5(files['in/photos/c.jpg'])]),
  });
  return work;
}

const SOURCES = `
source:
  - data/ready/train/*.arrow: {repeat: 2}
  - data/photos/train/*.arrow
  - data/table/data/*.parquet`;
const FILTER = `
filter:
  column:
    - {name: width, type: int, action: ge, target: 200, default: 0}
    - {name: text, type: str, action: not_contains, target: watermark, default: ''}
  md5: [{name: bad, path: bad.txt, type: list, action: in, is_valid: false}]`;
const REPEATS = `
repeater:
  arrow_file_keyword: [{keyword: [photos], repeat: 3}, {keyword: [shards], repeat: 9}]
  md5: [{name: good, path: good.json, type: list, repeat: 5}]`;

describe.runIf(hasPython)('the rows that a config keeps', () => {
  const summary = (rows) =>
    rows.map((row) => `${row.file_name}: ${row.text_zh ?? row.text ?? ''}`).sort();

  test.for([
    ['with repeats', SOURCES + FILTER + REPEATS, 13, 1],
    // `ready` lost its twin to `photos`, whose new shard sorts after it.
    ['without duplicates', `${SOURCES + FILTER}\nremove_md5_dup: true`, 4, 0],
  ])('are the rows of the index, %s', async ([, config, count, inPlace]) => {
    const work = await mixed();
    writeFiles(work, { 'c.yaml': config });
    await quiver(work, 'export', 'c.yaml', ...FOR);
    const exported = await rowsOf(work, 'out/index.json');
    expect(summary(exported)).toEqual(summary(await rowsOf(work, 'c.yaml')));
    expect(exported).toHaveLength(count);
    expect(exported.find((row) => row.file_name === 'c.jpg')).toMatchObject({
      width: 100,
      height: 400,
    });
    const { arrow_files: shards } = readJson(work, 'out/index.json');
    expect(shards.filter((path) => path.endsWith('data/ready/train/00000.arrow'))).toHaveLength(
      inPlace,
    );
    await expectRebuilt(expect, join(work, 'out'), work);
    if (hasTrainer) await expectRebuilt(expect, join(work, 'out'), work, true);
  });

  test('are still hit by a list of their original MD5s', async () => {
    const work = await mixed();
    await quiver(work, 'export', 'data/photos', ...FOR);
    const rule = '{name: bad, path: bad.txt, type: list, action: in, is_valid: true}';
    writeFiles(work, { 'c.yaml': `source: [out/index_shards/*.arrow]\nfilter: {md5: [${rule}]}` });
    const [row, ...others] = await rowsOf(work, 'c.yaml');
    expect([row.file_name, row.converted_md5, others]).toEqual(['e.jpg', row.image.md5, []]);
    expect(row.md5).not.toBe(row.image.md5);
  });

  test('can be stored for another machine, with other buckets', async () => {
    const work = await mixed();
    writeFiles(work, { 'c.yaml': SOURCES + FILTER + REPEATS });
    const flags = ['--path-prefix', `${work}=/mnt/photos`, '--set', 'resolution=512'];
    await quiver(work, 'export', 'c.yaml', ...FOR, ...flags, '--set', 'target_ratios=["1:1"]');
    expect(readJson(work, 'out/index_multireso.json').group_length).toEqual({
      '512x512': [4, 8, 1],
    });
    const stored = readdirSync(join(work, 'out'))
      .filter((name) => /^index.*\.(json|yaml)$/.test(name))
      .map((name) => readFileSync(join(work, 'out', name), 'utf8'));
    expect(stored.filter((text) => text.includes(work))).toEqual([]);
  });

  test('of an index keep their repeats', async () => {
    const work = await mixed();
    writeFiles(work, { 'c.yaml': `source: [data/photos/train/*.arrow]${FILTER}${REPEATS}` });
    await quiver(work, 'base', '-c', 'c.yaml', '-t', 'i.json');
    await quiver(work, 'export', 'i.json', ...FOR);
    expect(
      (await trainedRows(join(work, 'out'))).map(({ caption, size }) => [caption, size]),
    ).toEqual([...Array(5).fill(['c', [100, 400]]), ...Array(3).fill(['', [400, 400]])]);
  });
});

test('exporting again writes only the shards whose rows changed, and removes the rest', async () => {
  const work = await mixed();
  const shards = async (config) => {
    writeFiles(work, { 'c.yaml': config, 'out/index_shards/mine.txt': 'mine' });
    await quiver(work, 'export', 'c.yaml', ...FOR);
    const folder = join(work, 'out/index_shards');
    return readdirSync(folder).map((name) =>
      name === 'mine.txt' ? name : statSync(join(folder, name)).mtimeMs,
    );
  };
  const [photos, table] = await shards(SOURCES);
  const after = await shards(SOURCES + FILTER);
  expect(after).toEqual([expect.any(Number), table, 'mine.txt']);
  expect(after[0]).not.toBe(photos);
});

test("a config of the user's is not lost to an export", async () => {
  const work = scratch({ ...(await pngs('in/a.png')), 'out/index.yaml': 'source: [set/train/*]' });
  await quiver(work, 'import', 'in', '-t', 'set');
  expect(await errorOf(work, 'export', 'set', ...FOR)).toBe(
    `${join(work, 'out/index.yaml')} exists and is not from an export, so Quiver will not replace it. Choose another name or folder.`,
  );
  await quiver(work, 'base', '-c', 'out/index.yaml', '-t', 'out/index.json');
  expect(await errorOf(work, 'export', 'out/index.yaml', ...FOR)).toBe(
    'The export would replace out/index.yaml, which it reads. Choose another folder.',
  );
  for (let turn = 0; turn < 2; turn++) await quiver(work, 'export', 'set', ...FOR);
  const backups = readdirSync(join(work, 'out')).filter((name) => name.includes('previous'));
  expect(backups).toEqual(['index.previous.yaml']);
  expect(readFileSync(join(work, 'out', backups[0]), 'utf8')).toBe('source: [set/train/*]');
});

test("a WebDataset's columns are found, and a label can be the caption", async () => {
  const work = scratch();
  const first = await png(10, 20);
  const second = await png(30, 20);
  writeShard(
    join(work, 't.arrow'),
    { jpg: 'binary', png: 'binary', kind: { kind: 'label', names: ['cat', 'dog'] } },
    [
      [memorySource(first), null, 1n],
      [null, memorySource(second), null],
    ],
  );
  await quiver(work, 'export', 't.arrow', ...FOR, '--set', 'caption_column=kind');
  expect(await rowsOf(work, 'out/index.json')).toMatchObject([
    { image: { md5: md5(first) }, text_zh: 'dog', width: 10 },
    { image: { md5: md5(second) }, text_zh: '', width: 30 },
  ]);
});

test.for([
  [['--set', 'resolutoin=512'], 'hunyuandit has no setting resolutoin. Did you mean "resolution"?'],
  [['--set', 'resolution=big'], '--set resolution: give a whole number from 2 to 1000000.'],
  [
    ['--set', 'resolution=100'],
    'base_size 100 must divide by align 16.\nreso_step 64 must be at most half of base_size 100.',
  ],
  [
    ['--set', 'background=teal'],
    '--set background: give white, black, grey or a colour such as #ffe0c0.',
  ],
  [
    ['--set', 'caption_column=nope'],
    'There is no column nope that can hold captions. No other column can either, so leave that setting out.',
  ],
])('the settings %j are refused', async ([flags, message]) => {
  const work = scratch();
  writeShard(join(work, 't.arrow'), { image: 'binary' }, [[memorySource(await png())]]);
  expect(await refusal(work, 'export', 't.arrow', ...FOR, ...flags)).toContain(
    `error: ${message}\n`,
  );
});

describe('base', () => {
  async function warningsFor(columns, ...rows) {
    const work = scratch({ 'c.yaml': 'source: [t.arrow]' });
    const cells = rows.map((row) =>
      row.map((cell) => (Buffer.isBuffer(cell) ? memorySource(cell) : cell)),
    );
    writeShard(join(work, 't.arrow'), columns, cells);
    const { stderr } = await quiver(work, 'base', '-c', 'c.yaml', '-t', 'i.json', '-w', '1');
    return stderr.match(/(?<=^ {2})[^:]+/gm) ?? [];
  }
  const CURE = 'To prepare them, run';
  const READY = { image: 'binary', text_zh: 'string' };

  test('says what the trainer could not use', async () => {
    const picture = await png();
    const clear = await sharp(picture).ensureAlpha(0.5).png().toBuffer();
    expect(await warningsFor({ jpg: 'binary', text: 'string' }, [picture, 'a'])).toEqual([
      'Picture in another column',
      'Caption in another column',
      CURE,
    ]);
    expect(await warningsFor(READY, [clear, 'a'], [await turned(8, 6), null])).toEqual([
      'No caption',
      'Turned by EXIF',
      'Transparent',
      CURE,
    ]);
  });

  test('says nothing of shards that train, or of sounds', async () => {
    expect(await warningsFor(READY, [await png(), ''])).toEqual([]);
    const sound = encodeWav([new Float32Array(8)], 8000);
    expect(await warningsFor({ audio: { kind: 'audio' } }, [sound])).toEqual([]);
  });
});

test('data that was merged from two caption columns keeps the captions of both', async () => {
  const work = scratch({
    ...(await pngs('in/a.png', 'in/b.png', 'in/c.png', 'in/d.png')),
    'in/metadata.jsonl': [
      { file_name: 'a.png', text_zh: 'first', text: null },
      { file_name: 'b.png', text_zh: null, text: 'second' },
      { file_name: 'c.png', text_zh: 'both', text: 'unused' },
      { file_name: 'd.png', text_zh: null, text: null },
    ]
      .map((row) => JSON.stringify(row))
      .join('\n'),
  });
  await quiver(work, 'import', 'in', '-t', 'set');
  const captions = async () => (await rowsOf(work, 'out/index.json')).map((row) => row.text_zh);
  const { stdout } = await quiver(work, 'export', 'set', ...FOR);
  expect(stdout.split('\n').slice(0, 2)).toEqual([
    '  1 row  Caption in another column: moved to text_zh',
    '  1 row  No caption: given empty text',
  ]);
  expect(await captions()).toEqual(['first', 'second', 'both', '']);
  await quiver(work, 'export', 'set', ...FOR, '--set', 'caption_column=text_zh');
  expect(await captions()).toEqual(['first', '', 'both', '']);
});

// HEIC, JPEG XL, M4A, UUIDs, and the formats that are only named. python/make_formats.py makes the files.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import sharp from 'sharp';
import { pack } from 'tar-stream';
import { describe, expect, test } from 'vitest';
import { joinBlocks } from '../src/main/formats/archive/streams.ts';
import { memorySource } from '../src/main/formats/bytes.ts';
import { readRows } from '../src/main/formats/columns.ts';
import { readAudioHeader } from '../src/main/media/audio-header.ts';
import { traitsOf } from '../src/main/media/colour-mode.ts';
import { describeForeign, describeForeignFile } from '../src/main/media/foreign.ts';
import { readImageHeader } from '../src/main/media/image-header.ts';
import { sniff } from '../src/main/media/kinds.ts';
import { UnsupportedMedia } from '../src/main/media/limits.ts';
import { reshape } from '../src/main/media/reshape.ts';
import { encodeWav } from '../src/main/media/wav.ts';
import { openShard } from '../src/main/shards/open-shard.ts';
import { makeThumbnail } from '../src/main/workspace/preview.ts';
import { CASES, jsonLines, quiver, readJson, rowsOf, scratch } from './support/run.js';
import { quiverWith } from './support/sharp-builds.js';

const FILES = join(CASES, 'formats');
const file = (name) => readFileSync(join(FILES, name));
const filesIn = (folder, ...names) =>
  Object.fromEntries(names.map((name) => [`${folder}/${name}`, file(name)]));

const RED = [200, 40, 40];
const GREEN = [40, 200, 40];
const BLUE = [40, 40, 200];
const GREY = [128, 128, 128];
/** The upright picture's quarters, row by row, for each orientation of the stored one. */
const QUARTERS = {
  1: [RED, GREEN, BLUE, GREY],
  2: [GREEN, RED, GREY, BLUE],
  3: [GREY, BLUE, GREEN, RED],
  4: [BLUE, GREY, RED, GREEN],
  5: [RED, BLUE, GREEN, GREY],
  6: [BLUE, RED, GREY, GREEN],
  7: [GREY, GREEN, BLUE, RED],
  8: [GREEN, GREY, RED, BLUE],
};
const greys = (...levels) => levels.map((level) => [level, level, level]);

/** Compares the middle of each quarter, with alpha if `quarters` have it. */
async function expectPicture(bytes, size, quarters) {
  const { data, info } = await sharp(bytes)
    .toColourspace('srgb')
    .raw()
    .toBuffer({ resolveWithObject: true });
  expect([info.width, info.height]).toEqual(size);
  expect(info.channels).toBe(quarters[0].length);
  const found = quarters.map((_, i) => {
    const x = Math.floor(info.width * (i % 2 ? 0.75 : 0.25));
    const y = Math.floor(info.height * (i > 1 ? 0.75 : 0.25));
    const at = (y * info.width + x) * info.channels;
    return [...data.subarray(at, at + info.channels)];
  });
  const errors = found.flat().map((level, i) => Math.abs(level - quarters.flat()[i]));
  expect(Math.max(...errors), JSON.stringify(found)).toBeLessThan(9);
}

/** A copy in which `hex` follows the name of a box, after `skipped` bytes. */
function patched(bytes, box, skipped, hex) {
  const copy = Buffer.from(bytes);
  copy.write(hex, copy.indexOf(box) + box.length + skipped, 'hex');
  return copy;
}

describe('HEIC and JPEG XL', () => {
  const CLEAR = QUARTERS[1].map((colour) => [...colour, 128]);
  const SWAPPED = [GREEN, RED, BLUE, GREY];
  // The stored values, converted from Display P3 to sRGB.
  const FROM_P3 = [[218, 0, 26], [0, 204, 0], [40, 40, 208], GREY];

  test.for([
    ...[1, 2, 3, 4, 5, 6, 7, 8].map((n) => [`turned-${n}.heic`, 48, 32, n, 'RGB', QUARTERS[n]]),
    ['grid.heic', 160, 96, 6, 'RGB', QUARTERS[6]],
    ['clear.heic', 48, 32, 1, 'RGBA', CLEAR],
    ['grey.heic', 48, 32, 1, 'L', greys(88, 134, 58, 128)],
    ['deep.heic', 48, 32, 1, 'I;16', greys(128, 128, 128, 128)],
    ['icc.heic', 48, 32, 1, 'RGB', SWAPPED],
    ['p3.heic', 48, 32, 1, 'RGB', FROM_P3],
    // A signal of 100 in 255 is 30 nits, where paper has 203.
    ['pq.heic', 48, 32, 1, 'RGB', greys(107, 107, 107, 107)],
    ['lossy.jxl', 48, 32, 1, 'RGB', QUARTERS[1]],
    ['lossless.jxl', 300, 34, 1, 'RGB', QUARTERS[1]],
    ['turned.jxl', 48, 32, 6, 'RGB', QUARTERS[6]],
    ['clear.jxl', 48, 32, 1, 'RGBA', CLEAR],
    ['grey.jxl', 48, 32, 1, 'L', greys(88, 134, 58, 128)],
    ['deep.jxl', 48, 32, 1, 'I;16', greys(128, 128, 128, 128)],
    ['icc.jxl', 48, 32, 1, 'RGB', SWAPPED],
    ['moving.jxl', 48, 32, 1, 'RGBA', QUARTERS[1]],
  ])('%s is sized and shown', async ([name, width, height, orientation, colourMode, quarters]) => {
    const format = name.split('.')[1];
    const source = memorySource(file(name));
    expect(readImageHeader(source)).toEqual({ format, width, height, orientation });
    expect(traitsOf(source)).toEqual({ format, colourMode });
    expect(sniff(source)).toEqual({ mime: `image/${format}`, extension: format });
    const upright = orientation > 4 ? [height, width] : [width, height];
    await expectPicture(await makeThumbnail(file(name), 512, true), upright, quarters);
  });

  test.for([
    ['grid.heic', 'HEIC'],
    ['lossy.jxl', 'JPEG XL'],
  ])('%s, cut off, is refused, and the next one decodes', async ([name, format]) => {
    const cut = file(name).subarray(0, file(name).length * 0.75);
    await expect(makeThumbnail(cut, 64)).rejects.toThrow(`The ${format} is damaged or cut off`);
    expect(sniff(memorySource(await makeThumbnail(file(name), 64))).mime).toBe('image/webp');
  });

  test('one that claims too many pixels is not decoded', async () => {
    const heic = file('grid.heic').toString('hex').replace('000000a000000060', '0000a00000006000');
    await expect(makeThumbnail(Buffer.from(heic, 'hex'), 64)).rejects.toThrow(
      'Too large to preview: 40,960 × 24,576',
    );
    // Only a header: 8,192 rows, as many columns, and defaults.
    await expect(makeThumbnail(Buffer.from('ff0afaff0900000000000000', 'hex'), 64)).rejects.toThrow(
      'Too large to preview: 8,192 × 8,192',
    );
  });

  test('a HEIF in another codec is unchecked, and not called damaged', async () => {
    const other = patched(file('turned-1.heic'), 'infe', 8, Buffer.from('av01').toString('hex'));
    const bytes = Buffer.from(other.toString('latin1').replace('hvcC', 'av1C'), 'latin1');
    await expect(makeThumbnail(bytes, 64)).rejects.toThrow(UnsupportedMedia);
  });

  test.for(['deep.heic', 'deep.jxl'])('%s is not shrunk to 8 bits', async (name) => {
    const to = { orientation: 1, size: { width: 24, height: 16 }, isMask: false };
    await expect(reshape(file(name), to)).rejects.toThrow(/-bit samples cannot be kept/);
  });

  const photos = () => ({
    ...filesIn('photos', 'clear.heic', 'lossless.jxl', 'turned.jxl'),
    'photos/IMG_1.HIF': file('grid.heic'),
    'photos/torn.heic': file('grid.heic').subarray(0, 1500),
    'photos/torn.jxl': file('lossy.jxl').subarray(0, 200),
  });

  test.concurrent('a check finds the damaged ones, and the decoders print nothing', async () => {
    const work = scratch(photos());
    const { stdout, stderr } = await quiverWith('wasm')(work, 'check', 'photos', '--json');
    const found = JSON.parse(stdout).findings.undecodable;
    expect(JSON.stringify(found).match(/\w+\.(heic|jxl|HIF)/g)).toEqual(['torn.heic', 'torn.jxl']);
    expect(stderr).not.toMatch(/heif|jxl_|decode\.cc|abort/i);
  });

  test.concurrent('the export for HunyuanDiT has them upright, as JPEG or PNG', async () => {
    const work = scratch(photos());
    await quiver(work, 'export', 'photos', '-t', 'out', '--for', 'hunyuandit');
    const folder = join(work, 'out', 'index_shards');
    const name = readdirSync(folder, { recursive: true }).find((each) => each.endsWith('.arrow'));
    const shard = await openShard({ file: join(folder, name) });
    const pictures = (await readRows(shard, 0, shard.rows)).map(([picture]) => picture);
    expect(pictures.map((each) => sniff(each).extension)).toEqual(['jpg', 'jpg', 'png', 'jpg']);
    await expectPicture(pictures[0].read(), [96, 160], QUARTERS[6]);
    const overWhite = QUARTERS[1].map((colour) => colour.map((level) => (level + 255) / 2));
    await expectPicture(pictures[1].read(), [48, 32], overWhite);
    await expectPicture(pictures[3].read(), [32, 48], QUARTERS[6]);
  });

  test.concurrent('a step converts them, and an export names them by what they are', async () => {
    const work = scratch({
      ...filesIn('photos', 'clear.heic', 'grid.heic', 'lossless.jxl'),
      'r.yaml': '{version: 1, source: photos, steps: [{step: resize, max_side: 150, masks: []}]}',
    });
    await quiver(work, 'run', 'r.yaml', '-t', 'small');
    await quiver(work, 'export', 'small', '-t', 'out', '--format', 'folder');
    const exported = (name) => readFileSync(join(work, 'out', 'train', name));
    expect(exported('clear.heic')).toEqual(file('clear.heic'));
    await expectPicture(exported('grid.heic.jpg'), [90, 150], QUARTERS[6]);
    await expectPicture(exported('lossless.jxl.png'), [150, 17], QUARTERS[1]);
  });
});

describe('M4A', () => {
  test.for(Object.entries(readJson(FILES, 'ffprobe.json')))(
    '%s is measured as by ffprobe',
    async ([name, [channels, samplingRate, duration]]) => {
      expect(await readAudioHeader(file(name))).toEqual({
        format: 'm4a',
        channels,
        samplingRate,
        duration: expect.closeTo(duration, 5),
      });
    },
  );

  test.for([
    ['at the start of its settings', '2b8a080000'],
    ['at their end', '138856e5a0'],
  ])('HE-AAC, announced %s, has the doubled rate', async ([, settings]) => {
    const hex = file('quicktime.m4a').toString('hex').replace('138856e500', settings);
    const header = await readAudioHeader(Buffer.from(hex, 'hex'));
    expect(header).toMatchObject({ channels: 2, samplingRate: 44_100 });
  });
});

/** A TIFF of 8 × 8 pixels whose first directory also has these tags, each as `[tag, type, value]`. */
function tiffWith(...tags) {
  const entries = [[256, 4, 8], [257, 4, 8], ...tags];
  const bytes = Buffer.alloc(14 + 12 * entries.length);
  bytes.write('49492a0008000000', 'hex');
  bytes.writeUInt16LE(entries.length, 8);
  entries.forEach(([tag, type, value], i) => {
    bytes.writeUInt16LE(tag, 10 + 12 * i);
    bytes.writeUInt16LE(type, 12 + 12 * i);
    bytes.writeUInt32LE(1, 14 + 12 * i);
    bytes.writeUInt32LE(value, 18 + 12 * i);
  });
  return bytes;
}

describe('other formats', () => {
  const text = (start) => Buffer.from(start.padEnd(64), 'latin1');

  test.for([
    ...Object.entries({
      'sound.aiff': 'AIFF audio',
      'sound.aac': 'AAC audio',
      'tagged.aac': 'AAC audio',
      'sound.webm': 'WebM audio',
      'sound.mka': 'Matroska audio',
      'sound.wma': 'WMA audio',
      'sound.caf': 'Apple CAF audio',
      'sound.au': 'Sun AU audio',
      'film.mp4': 'MP4 video',
      'film.mov': 'QuickTime (MOV) video',
      'film.webm': 'WebM video',
      'film.ogv': 'Ogg video',
      'still.jp2': 'a JPEG 2000 picture',
      'still.exr': 'an OpenEXR picture',
      'still.ico': 'an ICO icon',
    }).map(([name, title]) => [name, title, file(name)]),
    ['a corpus’s .WAV', 'NIST SPHERE audio', text('NIST_1A\n   1024\n')],
    ['a drawing', 'an SVG drawing', text('<?xml version="1.0"?>\n<!-- a -->\n<svg width="1">')],
    ['a DNG', 'a camera raw picture', tiffWith([50706, 1, 0x0401])],
    ['a NEF', 'a camera raw picture', tiffWith([254, 4, 1], [330, 4, 100])],
  ])('%s is %s, and passes for no media', async ([, title, bytes]) => {
    const source = memorySource(bytes);
    expect(describeForeign(source, 'a.wav')).toContain(
      `it is ${title}, which Quiver does not read`,
    );
    expect(sniff(source).extension).toBe('bin');
    expect(await readAudioHeader(bytes)).toBeUndefined();
  });

  test('media, text and a TIFF with smaller copies of itself are not named', () => {
    const pyramid = tiffWith([254, 4, 0], [330, 4, 100]);
    expect(readImageHeader(memorySource(pyramid))?.format).toBe('tiff');
    const page = text('<!doctype html><html><svg width="1">');
    for (const bytes of [pyramid, page, file('mono.m4a'), file('grid.heic'), Buffer.alloc(0)])
      expect(describeForeign(memorySource(bytes), 'a.dat')).toBeUndefined();
  });

  test('a large video is named from a few small reads, though its tracks are listed last', () => {
    const film = file('film.mp4');
    const tracksAt = film.indexOf('moov') - 4;
    const gap = Buffer.alloc(20_000_000);
    gap.writeUInt32BE(gap.length);
    const whole = memorySource(
      Buffer.concat([film.subarray(0, tracksAt), gap, film.subarray(tracksAt)]),
    );
    let bytesRead = 0;
    const read = (start, end) => {
      bytesRead += end - start;
      return whole.read(start, end);
    };
    expect(describeForeign({ size: whole.size, read }, 'a.m4a')).toContain('MP4 video');
    expect(bytesRead).toBeLessThan(100_000);
  });

  test('a text file is not opened, and a file that has gone is no failure', async () => {
    const ref = { size: 9, modified: 0 };
    const untouchable = {
      ...ref,
      name: 'a.json',
      get path() {
        throw new Error('It was opened.');
      },
    };
    expect(await describeForeignFile(untouchable)).toBeUndefined();
    const gone = { ...ref, name: 'a.mp4', path: join(scratch(), 'a.mp4') };
    expect(await describeForeignFile(gone)).toBeUndefined();
  });

  test.concurrent('an import says what each file is, in archives too', async () => {
    const tar = pack();
    tar.entry({ name: 'take.aiff' }, file('sound.aiff'));
    tar.finalize();
    const work = scratch({
      'talks/ok.wav': encodeWav([new Float32Array(8)], 8000),
      'talks/browser.wav': file('sound.webm'),
      'talks/film.m4a': file('film.mp4'),
      'talks/memo.mp4': file('mono.m4a'),
      'talks/untitled': file('sound.caf'),
      'talks/more.tar.gz': gzipSync(await joinBlocks(tar)),
      'talks/more.zip': file('films.zip'),
    });
    await quiver(work, 'import', 'talks', '-t', 'set');
    const problems = jsonLines(readFileSync(join(work, 'set', 'problems.jsonl'), 'utf8'));
    expect(Object.fromEntries(problems.map(({ file, message }) => [file, message]))).toEqual({
      'browser.wav': 'it is WebM audio, which Quiver does not read; convert it to WAV or FLAC',
      'film.m4a': expect.stringMatching(/MP4 video.*frames to PNG or JPEG, or its sound to WAV/),
      'memo.mp4': 'it is audio that Quiver reads; rename it to end in .m4a',
      untitled: expect.stringContaining('CAF audio'),
      'more.tar.gz/take.aiff': expect.stringContaining('AIFF audio'),
      'more.zip/clip.dat': expect.stringContaining('WebM video'),
    });
  });
});

test.concurrent('a Parquet UUID is text, in place and in an export', async () => {
  const id = 'f81d4fae-7dec-11d0-a765-00a0c91e6bf6';
  const work = scratch(filesIn('.', 'uuid.parquet'));
  await quiver(work, 'export', 'uuid.parquet', '-t', 'out', '--format', 'parquet');
  for (const path of ['uuid.parquet', 'out']) {
    expect(await rowsOf(work, path)).toEqual([
      { id, ids: [id] },
      { id: null, ids: [null] },
    ]);
  }
});

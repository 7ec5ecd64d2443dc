import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { memorySource } from '../src/main/formats/bytes.ts';
import { readAudioHeader } from '../src/main/media/audio-header.ts';
import { readImageHeader } from '../src/main/media/image-header.ts';
import { makeThumbnail } from '../src/main/workspace/preview.ts';
import { ThumbnailCache } from '../src/main/media/thumbnail-cache.ts';
import { encodeWav } from '../src/main/media/wav.ts';
import { filesUnder } from '../src/main/system/folders.ts';
import { lacksPython } from './support/needs.js';
import { png, python, scratch, writeFiles } from './support/run.js';
import { serve } from './support/server.js';
import { writeShard } from './support/shards.js';
import { SHARP_BUILDS } from './support/sharp-builds.js';

test.for(['jpeg', 'png', 'webp', 'tiff'])(
  'a %s header gives the stored size and every orientation',
  async (format) => {
    for (let orientation = 1; orientation <= 8; orientation++) {
      const bytes = await sharp(await png(30, 20))
        .withMetadata({ orientation })
        .toFormat(format)
        .toBuffer();
      expect(readImageHeader(memorySource(bytes))).toEqual({
        format,
        width: 30,
        height: 20,
        orientation,
      });
    }
  },
);

test('a picture past the pixel limit is refused before it is decoded', async () => {
  const bytes = await png();
  bytes.writeUInt32BE(30_000, 16);
  bytes.writeUInt32BE(20_000, 20);
  await expect(makeThumbnail(bytes, 256)).rejects.toThrow('Too large to preview: 30,000 × 20,000');
});

test.for([0xffffffff, 0])(
  'a WAV whose size fields are %i lasts as long as its bytes',
  async (size) => {
    const bytes = encodeWav([new Float32Array(12_000), new Float32Array(12_000)], 8000);
    [4, 40].forEach((at) => bytes.writeUInt32LE(size, at));
    expect(await readAudioHeader(bytes)).toEqual({
      format: 'wav',
      duration: 1.5,
      samplingRate: 8000,
      channels: 2,
    });
  },
);

test('the thumbnail cache stays within its bound, and forgets a damaged file', async () => {
  const home = scratch();
  vi.stubEnv('QUIVER_HOME', home);
  const cache = new ThumbnailCache(20_000);
  vi.unstubAllEnvs();
  for (let i = 100; i < 200; i++) await cache.set(`key${i}`, Buffer.alloc(1000, i));
  expect(filesUnder(home).length).toBeLessThan(24);
  await cache.set('abcd', Buffer.from('picture'));
  expect(String(await cache.get('abcd'))).toBe('picture');
  writeFiles(home, { 'cache/thumbnails-1/ab/cd': 'damaged bytes' });
  expect(await cache.get('abcd')).toBeUndefined();
});

describe.skipIf(lacksPython())('what Pillow and libsndfile write', () => {
  test.for(SHARP_BUILDS)('previews have the right colours, with %s sharp', async (build) => {
    const work = scratch();
    // The left half has the colour that is expected, and the right half another.
    const expected = await python(
      work,
      `
import numpy as np
from PIL import Image
def picture(mode, left, right):
    image = Image.new(mode, (61, 40), right)
    image.paste(left, (0, 0, 30, 40))
    return image
red = picture("RGB", (200, 30, 30), (0, 0, 255))
red.convert("CMYK").save("cmyk.jpg", quality=95); red.convert("CMYK").save("cmyk.tiff")
for name in ("moving.gif", "moving.webp", "moving.png"):
    red.save(name, save_all=True, append_images=[red.transpose(Image.FLIP_LEFT_RIGHT)], lossless=True)
red.save("rgb.bmp"); red.quantize(4).save("palette.bmp"); red.convert("RGBA").save("rgba.bmp"); red.save("a.avif", quality=95)
picture("1", 1, 0).save("bits.bmp"); picture("L", 128, 0).save("grey.bmp")
deep = np.zeros((40, 61), "uint16"); deep[:, :30] = 32896
Image.fromarray(deep).save("deep.png"); Image.fromarray(deep).save("deep.tiff")
picture("RGBA", (200, 30, 30, 128), (0, 0, 0, 0)).save("clear.png")
grey = [128, 128, 128, 255]
print(json.dumps({"bits.bmp": [255] * 4, "grey.bmp": grey, "deep.png": grey, "deep.tiff": grey, "clear.png": [200, 30, 30, 128]}))`,
    );
    const names = readdirSync(work);
    const rows = names.map((name) => [memorySource(readFileSync(join(work, name)))]);
    writeShard(join(work, 'pictures.arrow'), { image: { kind: 'image' } }, rows);
    const server = await serve(work, scratch(), { QUIVER_SHARP: build });
    onTestFinished(() => server.stop());
    const { call } = await server.open('pictures.arrow');
    for (const [id, name] of names.entries()) {
      const { source } = await call('thumbnail', { id, column: 0, item: 0, side: 256 });
      const { data, info } = await sharp(Buffer.from(source.split(',')[1], 'base64'))
        .ensureAlpha()
        .raw()
        .toBuffer({ resolveWithObject: true });
      const at = (20 * info.width + 10) * 4;
      const errors = (expected[name] ?? [200, 30, 30, 255]).map((value, channel) =>
        Math.abs(value - data[at + channel]),
      );
      expect([info.width, info.height], name).toEqual([61, 40]);
      // CMYK goes through a press profile, where Pillow's formula is plain subtraction.
      expect(Math.max(...errors), name).toBeLessThan(name.startsWith('cmyk') ? 45 : 10);
    }
  });

  test('durations are right, also for a variable bit rate without a header', async () => {
    const work = scratch();
    await python(
      work,
      `
import numpy as np, soundfile
sound = np.concatenate([np.zeros(48000), np.random.default_rng(1).uniform(-0.5, 0.5, 96000)])
for name, subtype in [("a.flac", None), ("a.ogg", "VORBIS"), ("opus.ogg", "OPUS"), ("a.wav", "PCM_24"), ("float.wav", "FLOAT")]:
    soundfile.write(name, sound, 48000, subtype)
soundfile.write("a.mp3", sound, 48000, bitrate_mode="VARIABLE", compression_level=0.5)`,
    );
    for (const name of readdirSync(work)) {
      expect(await readAudioHeader(readFileSync(join(work, name))), name).toMatchObject({
        duration: expect.closeTo(3, 3),
        samplingRate: 48_000,
        channels: 1,
      });
    }
    const mp3 = readFileSync(join(work, 'a.mp3'));
    const bare = mp3.subarray(mp3.indexOf(Buffer.from([0xff, 0xfb]), mp3.indexOf('Xing') + 150));
    expect(bare.includes('Xing')).toBe(false);
    // Without the header, nothing says to skip the encoder's delay and padding of under two frames.
    expect((await readAudioHeader(bare)).duration).toBeCloseTo(3.024, 2);
  });
});

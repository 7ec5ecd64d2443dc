// Decoding and resampling sound.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { decodeAudio } from '../src/main/media/decode-audio.ts';
import { resample } from '../src/main/media/resample.ts';
import { lacksPython } from './support/needs.js';
import { python, scratch } from './support/run.js';

test.skipIf(lacksPython())('audio decodes as libsndfile decodes it', async () => {
  const work = scratch();
  const kinds = [
    ...['PCM_U8', 'PCM_16', 'PCM_24', 'PCM_32', 'FLOAT', 'DOUBLE', 'ULAW', 'ALAW'].map(
      (kind) => `${kind}.wav`,
    ),
    'PCM_16.flac',
    'VORBIS.ogg',
    'OPUS.ogg',
    'MPEG_LAYER_III.mp3',
  ];
  const theirs = await python(
    work,
    `
import numpy as np, soundfile
t = np.arange(12000)
for name in data: soundfile.write(name, np.stack([np.sin(t / 20) * .8, np.sin(t / 31) * .1], 1), 48000, name.split(".")[0])
print(json.dumps([soundfile.read(name)[0][5000:5200].T.tolist() for name in data]))`,
    kinds,
  );
  for (const [i, name] of kinds.entries()) {
    const { channels, samplingRate } = await decodeAudio(readFileSync(join(work, name)));
    const worst = Math.max(
      ...channels.flatMap((samples, c) =>
        theirs[i][c].map((value, at) => Math.abs(value - samples[5000 + at])),
      ),
    );
    expect([name, samplingRate, channels.length, worst < 1e-3]).toEqual([name, 48000, 2, true]);
  }
});

test.for([
  [48000, 16000],
  [44100, 16000],
  [22050, 8000],
  [48000, 44100],
])('resampling a sweep from %i to %i keeps aliasing under -60 dB', ([from, to]) => {
  // Two seconds, rising to the source's Nyquist frequency.
  const sweep = (rate) =>
    new Float32Array(2 * rate).map((_, i) => Math.sin((Math.PI * from * (i / rate) ** 2) / 4));
  const output = resample(sweep(from), from, to);
  const ideal = sweep(to);
  const nyquistAt = Math.ceil((2 * to * to) / from);
  const peak = (values) =>
    20 * Math.log10(values.reduce((most, value) => Math.max(most, Math.abs(value)), 0));
  expect(peak(output.subarray(nyquistAt, -100))).toBeLessThan(-60);
  expect(
    peak(output.subarray(100, nyquistAt * 0.8).map((value, i) => value - ideal[i + 100])),
  ).toBeLessThan(-60);
});

// LJSpeech's and NeMo's layouts.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { decodeAudio } from '../src/main/media/decode-audio.ts';
import { encodeWav } from '../src/main/media/wav.ts';
import { lacksPython } from './support/needs.js';
import { jsonLines, png, python, quiver, rowsOf, scratch } from './support/run.js';
import { errorOf, warningsIn } from './support/stderr.js';

/** `parts` are seconds, of silence and of a tone by turns. */
function wav(parts, rate = 8000, levels = [0.5]) {
  const loudness = parts.flatMap((seconds, i) => Array(Math.round(seconds * rate)).fill(i % 2));
  const channel = (level) =>
    Float32Array.from(loudness, (on, i) => on * level * Math.sin((2 * Math.PI * 440 * i) / rate));
  return encodeWav(levels.map(channel), rate);
}

const textOf = (...path) => readFileSync(join(...path), 'utf8');
const exported = (work, path, format, ...flags) =>
  quiver(work, 'export', path, '-t', format, '--format', format, ...flags);

const CORPUS = {
  's/train/x/a.wav': wav([0, 1]),
  's/train/x/a.txt': '"Quoted", she said',
  's/train/y/a.wav': wav([0, 0.5]),
  's/train/y/a.txt': 'left | right\nnext line',
  's/train/y/mute.wav': wav([0, 0.25]),
  's/test/x/b.wav': wav([0, 0.75]),
  's/test/x/b.txt': '你好',
};

test('LJSpeech has three plain fields a line, and the clips as they were', async () => {
  const work = scratch(CORPUS);
  const { stdout, stderr } = await exported(work, 's', 'ljspeech');
  expect(textOf(work, 'ljspeech/metadata.csv')).toBe(
    'a|"Quoted", she said|"Quoted", she said\na_1|left right next line|left right next line\n',
  );
  expect(textOf(work, 'ljspeech/metadata_test.csv')).toBe('b|你好|你好\n');
  expect(readFileSync(join(work, 'ljspeech/wavs/a_1.wav'))).toEqual(CORPUS['s/train/y/a.wav']);
  expect(stdout).toBe('  train  2 rows\n  test    1 row\nWrote 6 files to ljspeech.\n');
  expect(warningsIn(stderr)).toEqual([
    'Left out, for want of a transcript: train/y/mute.wav.',
    'A space stands for each | and line break in the transcripts of: train/y/a.wav.',
  ]);
});

test("a source's normalised text is kept under that name, and a warning asks for the name", async () => {
  const lines = ['a|It is raining.|It is raining.', 'b|We had 2 cats.|We had two cats.'];
  const work = scratch({
    's/wavs/a.wav': wav([0, 1]),
    's/wavs/b.wav': wav([0, 0.5]),
    's/metadata.csv': lines.join('\n'),
    'r.yaml':
      '{version: 1, source: s, steps: [{step: rename, column: column_3, to: normalized_text}]}',
  });
  const unnamed = await exported(work, 's', 'ljspeech');
  expect(warningsIn(unnamed.stderr)).toContain(
    'The transcript is written twice. If column_3 is the normalised text, rename it to normalized_text. It differs in: wavs/b.wav.',
  );
  await quiver(work, 'run', 'r.yaml', '-t', 'named');
  const named = await exported(work, 'named', 'ljspeech', '--overwrite');
  expect(warningsIn(named.stderr)).toEqual([]);
  expect(textOf(work, 'ljspeech/metadata.csv')).toBe(`${lines.join('\n')}\n`);
});

test('NeMo has a line for each repeat, with the other columns, and one file for them all', async () => {
  const work = scratch({ ...CORPUS, 'c.yaml': 'source: [{s: {repeat: 2}}]' });
  await exported(work, 'c.yaml', 'nemo');
  const first = {
    audio_filepath: 'wavs/a.wav',
    duration: 1,
    text: '"Quoted", she said',
    label: 'x',
  };
  const second = {
    audio_filepath: 'wavs/a_1.wav',
    duration: 0.5,
    text: 'left | right\nnext line',
    label: 'y',
  };
  expect(jsonLines(textOf(work, 'nemo/train_manifest.json'))).toEqual([
    first,
    first,
    second,
    second,
  ]);
  expect(readdirSync(join(work, 'nemo/wavs')).sort()).toEqual(['a.wav', 'a_1.wav', 'b.wav']);
});

test.each(['ljspeech', 'nemo'])(
  '%s opens again with the same clips, transcripts and splits',
  async (format) => {
    const work = scratch({ ...CORPUS, 's/train/y/a.txt': 'plain' });
    await exported(work, 's', format);
    await exported(work, 's', format, '--overwrite');
    for (const split of ['train', 'test']) {
      const brief = async (path) =>
        (await rowsOf(work, path, '--split', split))
          .filter(({ text }) => text)
          .map(({ md5, text }) => [md5, text]);
      expect(await brief(format)).toEqual(await brief('s'));
    }
  },
);

test('clips are mixed, trimmed and resampled', async () => {
  const work = scratch({
    's/a.wav': wav([0.5, 0.3, 0.4, 0.3, 1], 8000, [0.6, 0.2]),
    's/a.txt': 'a',
    's/b.wav': wav([0.5]),
    's/b.txt': 'b',
  });
  await exported(work, 's', 'nemo', '--mono', '--trim-silence', '--sampling-rate', '22050');
  const { channels, samplingRate } = await decodeAudio(readFileSync(join(work, 'nemo/wavs/a.wav')));
  expect([channels.length, samplingRate, Math.max(...channels[0])]).toEqual([
    1,
    22050,
    expect.closeTo(0.4, 1),
  ]);
  // The pause within stays, with a twentieth of a second at each end. A silent clip is left whole.
  const durations = jsonLines(textOf(work, 'nemo/train_manifest.json')).map(
    ({ duration }) => duration,
  );
  expect(durations).toEqual([expect.closeTo(1.1, 3), 0.5]);
  expect(channels[0].length / samplingRate).toBeCloseTo(durations[0], 5);
});

test('parts of a recording are cut out, and a clip that is cut already is not', async () => {
  const lines = [
    { audio_filepath: 'long.wav', offset: 1, duration: 0.5, text: 'tone' },
    { audio_filepath: 'long.wav', offset: 2, duration: 1, text: 'silence' },
    { audio_filepath: 'cut.wav', offset: 700, duration: 1, text: 'whole' },
    { audio_filepath: 'odd.wav', offset: 100, duration: 900, text: 'milliseconds' },
  ];
  const work = scratch({
    's/long.wav': wav([1, 0.5, 2]),
    's/cut.wav': wav([0, 1]),
    's/odd.wav': wav([0, 2]),
    's/manifest.jsonl': lines.map((line) => JSON.stringify(line)).join('\n'),
  });
  expect(warningsIn((await exported(work, 's', 'nemo')).stderr)).toContain(
    'Written whole, since their start and end are not seconds within them: odd.wav.',
  );
  const found = {};
  for (const { audio_filepath, text, ...rest } of jsonLines(
    textOf(work, 'nemo/train_manifest.json'),
  )) {
    const { channels } = await decodeAudio(readFileSync(join(work, 'nemo', audio_filepath)));
    found[text] = [rest, channels[0].length, Math.max(...channels[0]) > 0.4];
  }
  expect(found).toEqual({
    tone: [{ duration: 0.5 }, 4000, true],
    silence: [{ duration: 1 }, 8000, false],
    whole: [{ duration: 1 }, 8000, true],
    milliseconds: [{ duration: 2 }, 16_000, true],
  });
});

describe.skipIf(lacksPython())('other codecs', () => {
  test("become WAVs that Python's wave module reads", async () => {
    const work = scratch({ 's/keep.md': '' });
    await python(
      work,
      `import numpy as np, soundfile
tone = 0.5 * np.sin(np.arange(16000) * 0.2)
for name, subtype in [("a.flac", None), ("b.ogg", None), ("c.mp3", None), ("d.wav", "FLOAT"), ("e.wav", "PCM_24")]:
    soundfile.write("s/" + name, tone, 16000, subtype)
    open("s/" + name[0] + ".txt", "w").write(name)`,
    );
    await exported(work, 's', 'ljspeech');
    const clips = await python(
      work,
      `import wave
names = [line.split("|")[0] for line in open("ljspeech/metadata.csv")]
print(json.dumps([list(wave.open(f"ljspeech/wavs/{name}.wav").getparams()[:4]) for name in names]))`,
    );
    expect(clips).toEqual(Array(5).fill([1, 2, 16_000, expect.closeTo(16_000, -4)]));
    await exported(work, 's', 'nemo');
    expect(readdirSync(join(work, 'nemo/wavs')).sort()).toEqual([
      'a.flac',
      'b.wav',
      'c.wav',
      'd.wav',
      'e.wav',
    ]);
  });
});

test('what cannot be speech is refused', async () => {
  const work = scratch({ 'p/a.png': await png(), 's/a.wav': wav([0, 1]) });
  const refused = (path, ...flags) => errorOf(work, 'export', path, '-t', 'out', ...flags);
  expect(await refused('p', '--format', 'nemo')).toBe(
    'The format nemo needs audio. Choose another.',
  );
  expect(await refused('s', '--format', 'ljspeech')).toBe(
    'The format ljspeech needs transcripts. Rename their column to text.',
  );
  expect(await refused('s', '--mono')).toBe(
    '--sampling-rate, --mono and --trim-silence are for ljspeech and nemo only.',
  );
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { encodeWav } from '../src/main/media/wav.ts';
import { noise } from './support/pictures.js';
import { infoOf, quiver, rowsOf, scratch } from './support/run.js';
import { errorOf, warningsIn } from './support/stderr.js';

const RUN = ['run', 'r.yaml', '-t', 'out', '--overwrite'];

async function imported(files) {
  const work = scratch(files);
  await quiver(work, 'import', 'in', '-t', 'set');
  const write = (steps) =>
    writeFileSync(
      join(work, 'r.yaml'),
      `source: set\nsteps:\n${steps.map((step) => `  - {step: ${step}}\n`).join('')}`,
    );
  return {
    work,
    rows: (...flags) => rowsOf(work, 'out', ...flags),
    apply: (...steps) => (write(steps), quiver(work, ...RUN)),
    refuse: (...steps) => (write(steps), errorOf(work, ...RUN)),
  };
}

const table = () =>
  imported({
    'in/t.jsonl': [
      { n: 3, s: 'b', o: { p: { q: 1 } } },
      { n: null, s: 'a', o: null },
      { n: 10, s: 'b', o: { p: { q: 2 } } },
    ]
      .map((row) => JSON.stringify(row))
      .join('\n'),
  });

test('column steps compose, and each is cached', async () => {
  const { work, apply, rows } = await table();
  const steps = [
    'flatten',
    'sort, column: "n", descending: true',
    'rename, column: o.p.q, to: q',
    'cast, column: q, type: string',
    'class_encode, column: s',
  ];
  await apply(...steps);
  expect(await rows()).toEqual([
    { n: 10, s: 1, q: '2' },
    { n: 3, s: 1, q: '1' },
    { n: null, s: 0, q: null },
  ]);
  expect((await infoOf(work, 'out')).features.s.names).toEqual(['a', 'b']);
  const { stdout } = await apply(
    ...steps,
    'remove, columns: [s, q]',
    'concatenate, sources: [set]',
    'select, offset: 2, limit: 2',
  );
  expect(stdout.match(/from the cache|done/g)).toEqual([
    ...Array(5).fill('from the cache'),
    'done',
    'done',
    'done',
  ]);
  expect(await rows()).toEqual([
    { n: null, s: null, o: null },
    { n: 3, s: 'b', o: { p: { q: 1 } } },
  ]);
  writeFileSync(join(work, 'in/t.jsonl'), '{"n": 1, "s": "z", "o": {"p": {"q": 5}}}');
  await quiver(work, 'import', 'in', '-t', 'set', '--overwrite');
  await apply(...steps);
  expect(await rows()).toEqual([{ n: 1, s: 0, q: '5' }]);
});

test.for([
  ['shufle', 'r.yaml:4:12: This is no step. Did you mean "shuffle"?'],
  ['sort', 'r.yaml:4:5: "column" is missing. Add it.'],
  ['sort, column: x', 'r.yaml:4:5: There is no column x. The columns are n, s, o.'],
  ['shuffle, sead: 1', 'r.yaml:4:5: Unknown key "sead". Remove it, or check its spelling.'],
  [
    'cast, column: s, type: int8',
    'r.yaml:4:5: train, row 0: column s: "b" does not fit the type int8. Mend the value, or choose another type.',
  ],
  [
    'rename, column: s, to: o',
    'r.yaml:4:5: Two columns would be named o. Rename or remove one first.',
  ],
  [
    'split, test: 0.01',
    'r.yaml:4:5: test would get no rows, since there are too few distinct ones. Give it a larger share.',
  ],
  [
    'concatenate, into: ../up',
    '"../up" cannot name a split. Use letters, digits, dashes and underscores.',
  ],
  ['upright', 'r.yaml:4:5: There is no image column. Remove this step.'],
])('the step %s is refused', async ([step, message]) => {
  expect(await (await table()).refuse('select', step)).toBe(message);
});

test('a split is seeded and stratified, and keeps copies together', async () => {
  const files = {};
  for (let i = 0; i < 40; i++) {
    const folder = `in/${i < 30 ? 'a' : 'b'}`;
    files[`${folder}/${i}-big.png`] = await noise(i, 64).png().toBuffer();
    files[`${folder}/${i}-small.jpg`] = await noise(i, 64)
      .resize(48)
      .jpeg({ quality: 90 })
      .toBuffer();
  }
  const { apply, rows } = await imported(files);
  const held = async (options) => {
    await apply(
      `split, validation: 0.1, test: 0.2, stratify: label, ${options}`,
      'shuffle, seed: 3',
    );
    return rows('--split', 'test');
  };
  const pictures = (chosen) => new Set(chosen.map(({ file_name }) => file_name.split('-')[0])).size;
  const first = await held('seed: 1');
  expect([first.length, first.filter(({ label }) => label === 1).length, pictures(first)]).toEqual([
    16, 4, 8,
  ]);
  expect(new Set((await rows()).map(({ md5 }) => md5)).size).toBe(80);
  expect(await held('seed: 2')).not.toEqual(first);
  expect(pictures(await held('seed: 1, together: exact'))).toBeGreaterThan(8);
});

test('pictures are turned and resized, and their columns follow', async () => {
  const wide = () => noise(1).resize(200, 100);
  const whole = await wide().jpeg().toBuffer();
  const { work, apply, rows } = await imported({
    'in/a.jpg': await wide().withMetadata({ orientation: 6 }).jpeg().toBuffer(),
    'in/b.png': await noise(2, 32).png().toBuffer(),
    'in/c.jpg': whole.subarray(0, whole.length / 2),
  });
  const { stderr } = await apply('upright', 'resize, max_side: 50');
  const before = await rowsOf(work, 'set');
  const after = await rows();
  expect(after[0]).toMatchObject({
    width: 25,
    height: 50,
    orientation: 1,
    md5: after[0].image.md5,
  });
  expect(after.slice(1)).toEqual(before.slice(1));
  expect(warningsIn(stderr)).toEqual(['train, row 2 is left as it was. Does not decode.']);
});

test('audio is resampled, and columns come from its name', async () => {
  const clip = encodeWav([new Float32Array(4410)], 44100);
  const { work, apply, rows } = await imported({
    'in/1001_DFA_ANG_XX.wav': clip,
    'in/other.wav': clip,
  });
  const { stderr } = await apply(
    'extract, pattern: "{speaker}_*_{emotion}_*.wav"',
    'resample, rate: 16000',
  );
  expect(await rows()).toMatchObject([
    { speaker: '1001', emotion: 'ANG', sampling_rate: 16000, duration: 0.1 },
    { speaker: null },
  ]);
  expect(warningsIn(stderr)).toEqual([
    '{speaker}_*_{emotion}_*.wav does not match 1 name, such as other.wav. Their new columns are null.',
  ]);
  expect((await infoOf(work, 'out')).features.audio.sampling_rate).toBe(16000);
});

// The library's datasets: making, mapping and batching them.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { createDataset, decodeAudio, InputError, loadDataset } from 'quiver';
import { expect, test } from 'vitest';
import { encodeWav } from '../src/main/media/wav.ts';
import { CASES, png, scratch } from './support/run.js';

async function all(items) {
  const found = [];
  for await (const item of items) found.push(item);
  return found;
}

test('every feature type survives map, and random access agrees with iteration', async () => {
  const hub = await loadDataset(join(CASES, 'hub', 'save_to_disk'));
  const same = await hub.map((row) => row);
  expect(same.features).toEqual(hub.features);
  const rows = await all(same);
  expect(rows).toEqual(await all(hub));
  expect(await hub.get(6)).toEqual(rows[6]);
  await expect(hub.get(7)).rejects.toThrow(
    'There is no row 7: rows are counted from 0, and there are 7.',
  );
});

test('types come from every row', async () => {
  const made = await createDataset(function* () {
    for (let i = 0; i < 3000; i++)
      yield { x: i < 2999 ? i : 0.5, big: 2n ** 60n, ...(i === 2999 && { late: [true] }) };
  });
  expect(made.features.x.dtype).toBe('float64');
  expect([await made.get(0), await made.get(2999)]).toEqual([
    { x: 0, big: 2n ** 60n, late: null },
    { x: 0.5, big: 2n ** 60n, late: [true] },
  ]);
  await expect(createDataset([{ x: 1 }, { x: 'a' }])).rejects.toThrow(
    'The column x mixes values that no one type holds. Make them alike, or give its type in features.',
  );
  await expect(createDataset({ x: [1, 300] }, { features: { x: 'int8' } })).rejects.toThrow(
    'train, row 1: column x: 300 does not fit the type int8',
  );
});

test('a label that map turns into its name becomes text', async () => {
  const made = await createDataset(
    { label: ['b'] },
    { features: { label: { _type: 'ClassLabel', names: ['a', 'b'] } } },
  );
  const { toName, toNumber } = made.classLabel('label');
  expect(await (await made.map(({ label }) => ({ label: toName(label) }))).get(0)).toEqual({
    label: 'b',
  });
  expect(toNumber('b')).toBe(1);
  expect(() => toNumber('c')).toThrow(InputError);
});

test('ragged output names its column', async () => {
  const made = await createDataset({ a: [1, 2], b: [3, 4] });
  const twice = ({ a }) => ({ a: [...a, ...a] });
  await expect(made.mapBatches(twice)).rejects.toThrow(
    'The column b has 2 values, and a has 4. To change the number of rows, return every column or name it in remove.',
  );
  expect((await made.mapBatches(twice, { remove: ['b'], batchSize: 1 })).length).toBe(4);
});

test('map is cached, and never stale', async () => {
  const made = await createDataset({ a: [1] });
  const file = join(scratch({ f: 'x' }), 'f');
  let calls = 0;
  let factor = 2;
  const scale = ({ a }) => (calls++, { a: a * factor });
  const result = async (change, options) => [
    (await (await made.map(change, options)).get(0)).a,
    calls,
  ];
  const stated = () => ({ inputs: { set: new Set([factor]) }, files: [file] });
  expect([await result(scale, stated()), await result(scale, stated())]).toEqual([
    [2, 1],
    [2, 1],
  ]);
  factor = 3;
  expect(await result(scale, stated())).toEqual([3, 2]);
  appendFileSync(file, 'y');
  expect(await result(scale, stated())).toEqual([3, 3]);
  expect(await result(({ a }) => ({ a: -a }), stated())).toEqual([-1, 3]);
  expect([await result(scale), await result(scale)]).toEqual([
    [3, 4],
    [3, 5],
  ]);
  await expect(made.map(scale, { inputs: new WeakMap() })).rejects.toThrow(
    'inputs holds a WeakMap, whose changes cannot be seen. Give the plain values that it was made from.',
  );
});

test('batches are typed arrays with a shape', async () => {
  const tone = encodeWav([new Float32Array(800).fill(0.5), new Float32Array(800)], 8000);
  const features = { grid: { _type: 'Array2D', shape: [2, 1], dtype: 'int16' }, sound: 'audio' };
  const made = await createDataset(
    [1, 2, 3].map((n) => ({
      n,
      grid: [[n], [-n]],
      text: `t${n}`,
      sound: tone,
      ragged: Array(n).fill(0),
    })),
    { features },
  );
  const batches = await all(
    made.batches({
      batchSize: 2,
      columns: ['n', 'grid', 'text', 'sound'],
      audio: { samplingRate: 16000, frames: 2000 },
    }),
  );
  expect(batches).toHaveLength(2);
  expect(batches[0]).toMatchObject({
    n: { dtype: 'int64', shape: [2], data: BigInt64Array.of(1n, 2n) },
    grid: { dtype: 'int16', shape: [2, 2, 1], data: Int16Array.of(1, -1, 2, -2) },
    text: ['t1', 't2'],
    sound: { dtype: 'float32', shape: [2, 2000] },
  });
  expect([2800, 3900].map((at) => batches[0].sound.data[at].toFixed(3))).toEqual([
    '0.250',
    '0.000',
  ]);
  expect((await decodeAudio(tone, { samplingRate: 4000 })).shape).toEqual([2, 400]);
  await expect(all(made.batches({ batchSize: 2, columns: ['ragged'] }))).rejects.toThrow(
    'The column ragged has lists of unlike lengths, or nulls, in one batch. Pad them with map.',
  );
});

test('each task takes its columns, and drops the rest', async () => {
  const row = {
    picture: await png(),
    clip: encodeWav([new Float32Array(9)], 8000),
    caption: 'c',
    label: 'b',
    question: 'q',
    context: 'k',
    answers: [{ text: 'k', answer_start: 0 }],
  };
  const made = await createDataset([row, { ...row, label: 'a' }], {
    features: { picture: 'image', clip: 'audio' },
  });
  const expected = {
    'text-classification': { text: 'c', labels: 1 },
    'question-answering': {
      question: 'q',
      context: 'k',
      answers: { text: ['k'], answer_start: [0] },
    },
    'image-classification': { image: row.picture, labels: 1 },
    'audio-classification': { audio: row.clip, labels: 1 },
    'speech-recognition': { audio: row.clip, transcription: 'c' },
    'text-to-image': { image: row.picture, text: 'c' },
  };
  for (const [task, first] of Object.entries(expected))
    expect(await (await made.prepareForTask(task)).get(0)).toEqual(first);
  await expect(made.prepareForTask('text-to-image', { image: 'caption' })).rejects.toThrow(
    'The column caption is string, which cannot be the image of text-to-image. Name another.',
  );
});

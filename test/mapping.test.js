// The types and the derived columns of what a caller's function returns.
import { createDataset, loadDataset } from 'quiver';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { md5 } from '../src/main/system/fingerprint.ts';
import { png, pngs, scratch } from './support/run.js';

beforeAll(() => void vi.stubEnv('QUIVER_HOME', scratch()));
afterAll(() => void vi.unstubAllEnvs());

const photos = async () => loadDataset(scratch(await pngs('a.png', 'b.png')), { workers: 1 });
const described = async (dataset, row) => {
  const { md5: digest, width, height } = await dataset.get(row);
  return [digest, width, height];
};

test('md5 and the sizes follow a picture that is replaced, and only that', async () => {
  const dataset = await photos();
  const other = await png(30, 20);
  const isFirst = (name) => name === 'a.png';
  const results = [
    await dataset.map((row) => (isFirst(row.file_name) ? { image: other } : {})),
    await dataset.map((row) => ({ ...row, image: isFirst(row.file_name) ? other : row.image })),
    await dataset.mapBatches(({ image }) => ({ image: [other, image[1]] })),
  ];
  for (const result of results) {
    expect(await described(result, 0)).toEqual([md5(other), 30, 20]);
    expect(await result.get(1)).toEqual(await dataset.get(1));
    expect(result.features).toEqual(dataset.features);
  }
  const named = await dataset.map(() => ({ image: other, md5: 'my own' }));
  expect(await described(named, 0)).toEqual(['my own', 30, 20]);
  expect(await described(await dataset.map(() => ({ image: null })), 0)).toEqual([
    null,
    null,
    null,
  ]);
});

test('a typed array of floats gives floats, though its numbers are whole', async () => {
  const floats = { _type: 'Value', dtype: 'float64' };
  const rows = await createDataset([{ v: Float32Array.of(1, 2), n: 1, w: [1, 2] }]);
  expect(rows.features).toMatchObject({ v: { feature: floats }, n: { dtype: 'int64' } });
  expect((await createDataset({ v: Float64Array.of(1, 2) })).features.v).toEqual(floats);
  const mapped = await rows.map(() => ({ w: Float32Array.of(3, 4), o: { v: Float32Array.of(1) } }));
  expect(mapped.features).toMatchObject({ w: { feature: floats }, o: { v: { feature: floats } } });
  expect((await rows.mapBatches(() => ({ n: Float32Array.of(7) }))).features.n).toEqual(floats);
});

test('a misspelt key of features is refused, and a column that no row has is announced', async () => {
  const rows = [{ label: 1, score: 2 }];
  const message = 'features names the column lable, which no row has. Did you mean "label"?';
  await expect(createDataset(rows, { features: { lable: 'int8' } })).rejects.toThrow(message);
  const dataset = await createDataset(rows);
  await expect(dataset.map(() => ({}), { features: { lable: 'int8' } })).rejects.toThrow(message);
  const onWarning = vi.fn();
  await dataset.map(() => ({}), { features: { comment: 'string' }, onWarning });
  expect(onWarning.mock.calls).toEqual([
    [
      'features names the column comment, which no row has. It is null throughout. The rows have label, score.',
    ],
  ]);
});

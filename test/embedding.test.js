// `quiver embed` and `quiver similar`, with a tiny model and with vectors that the data has.
import { readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, onTestFinished, test } from 'vitest';
import { describeModel } from '../src/main/vectors/model.ts';
import { readPreprocessing } from '../src/main/vectors/preprocessor.ts';
import { quietJob } from '../src/main/workers/job.ts';
import { startHub } from './support/hub.js';
import { lacksPython } from './support/needs.js';
import { STRIPES_CONFIG, stripesFiles, stripesFolder, stripesModel } from './support/onnx.js';
import { noise } from './support/pictures.js';
import { infoOf, jsonLines, python, quiver, rowsOf, scratch, writeFiles } from './support/run.js';
import { errorIn, errorOf, warningsIn } from './support/stderr.js';

const similarTo = async (work, ...args) =>
  jsonLines((await quiver(work, 'similar', ...args)).stdout);
const picture = (seed) => noise(seed, 64).png().toBuffer();

async function project(files) {
  const work = scratch(files);
  await quiver(work, 'new', 'p', 'in');
  return work;
}

test('a picture is embedded upright and over white, once for each MD5 and model', async () => {
  const half = { width: 32, height: 64, channels: 3, background: 'red' };
  const clear = () =>
    sharp({ create: { width: 64, height: 64, channels: 4, background: '#00000000' } });
  const leftIsRed = clear().composite([{ input: { create: half }, left: 0, top: 0 }]);
  const work = await project({
    'in/a.png': await leftIsRed.withMetadata({ orientation: 6 }).png().toBuffer(),
    'in/b.png': await picture(101),
    'in/b copy.png': await picture(101),
    'in/cut.png': (await noise(102).png({ compressionLevel: 0 }).toBuffer()).subarray(0, 999),
  });
  const model = stripesFolder();
  const embed = (...flags) => quiver(work, 'embed', 'p', ...flags);
  expect(await embed('--model', model)).toMatchObject({
    stdout:
      'Embedded 2 new pictures. The column embedding has 24 numbers for each, from the output embedding.\n',
    stderr: expect.stringContaining('1 picture does not decode, and got no embedding: cut.png.'),
  });
  const [a, b, copy, cut] = (await rowsOf(work, 'p')).map(({ embedding }) => embedding);
  const topIsDark = [-1, -1, -1, -1, 1, 1, 1, 1];
  expect(a.map(Math.round)).toEqual([...new Array(8).fill(1), ...topIsDark, ...topIsDark]);
  expect([copy, cut]).toEqual([b, null]);
  expect(await errorOf(work, 'similar', 'p', '--row', '3')).toBe(
    'Row 3 has no vector in embedding. Choose another.',
  );

  rmSync(join(work, 'in/cut.png'));
  renameSync(join(work, 'in/b.png'), join(work, 'in/z.png'));
  writeFiles(work, { 'in/new.png': await picture(103) });
  expect((await embed()).stdout).toBe(
    'Embedded 1 new picture. The column embedding has 24 numbers for each, from the output embedding.\n',
  );
  expect((await embed('--model', stripesFolder())).stdout).toBe(
    'Embedded 0 new pictures. The column embedding has 24 numbers for each, from the output embedding.\n',
  );
  expect((await embed('--model', model, '--output', 'maps')).stdout).toBe(
    'Embedded 3 new pictures. The column embedding has 3 numbers for each, from the output maps.\n',
  );

  writeFiles(work, { 'in/newer.png': await picture(104) });
  expect((await rowsOf(work, 'p')).map(({ embedding }) => embedding.length)).toEqual([
    3, 3, 3, 3, 3,
  ]);
  await embed('--remove');
  expect((await infoOf(work, 'p')).features).not.toHaveProperty('embedding');
});

test('with the model gone, new pictures have no vector, which is said, and the others keep theirs', async () => {
  const work = await project({ 'in/a.png': await picture(111) });
  const model = stripesFolder();
  await quiver(work, 'embed', 'p', '--model', model);
  writeFiles(model, {
    'preprocessor_config.json': JSON.stringify({ ...STRIPES_CONFIG, image_std: 1 }),
  });
  writeFiles(work, { 'in/b.png': await picture(112) });
  const { stdout, stderr } = await quiver(work, 'rows', 'p');
  expect(warningsIn(stderr)).toEqual([
    `The model ${join(model, 'onnx/model.onnx')} is gone or has changed, so 1 picture has no embedding. Choose it again with \`quiver embed --model\`.`,
  ]);
  expect(jsonLines(stdout).map(({ embedding }) => embedding?.length)).toEqual([24, undefined]);
});

test('similar, check and split know a mirror image, and no trainer gets the vectors', async () => {
  const files = {};
  for (let i = 0; i < 12; i++) {
    files[`in/${i}.png`] = await picture(i);
    files[`in/${i}m.png`] = await noise(i, 64).flop().png().toBuffer();
  }
  // The model's column, which then has another name, is the one to compare by.
  const own = Object.keys(files).map((path, i) => ({
    file_name: path.slice(3),
    embedding: [Math.cos(i * 2), Math.sin(i * 2)],
  }));
  const work = await project(files);
  const config = readFileSync(join(work, 'p/base.yaml'), 'utf8');
  expect(await errorOf(work, 'similar', 'p', '--row', '0')).toBe(
    'There are no vectors to compare. Add embeddings with `quiver embed`, or name a column of vectors.',
  );
  writeFiles(work, { 'in/metadata.jsonl': own.map((row) => JSON.stringify(row)).join('\n') });
  await quiver(work, 'embed', 'p', '--model', stripesFolder(), '-w', '1');
  const rows = await rowsOf(work, 'p');
  const nearest = await similarTo(work, 'p', '--row', '0', '--limit', '30');
  expect(nearest[0]).toEqual({ ...rows[1], similarity: 1 });
  expect(nearest).toHaveLength(23);
  expect([rows[0].embedding.length, rows[0].embedding_2.length]).toEqual([2, 24]);

  const { findings } = JSON.parse((await quiver(work, 'check', 'p', '--json')).stdout);
  const stems = (group) => group.map((sample) => parseInt(sample.file_name));
  expect(findings['near-duplicates'].count).toBe(0);
  expect(findings.lookalikes.groups.map(stems).sort(([a], [b]) => a - b)).toEqual(
    Array.from({ length: 12 }, (_, i) => [i, i]),
  );

  async function straddling(together) {
    writeFiles(work, {
      'r.yaml': `{source: p, steps: [{step: shuffle}, {step: split, test: 0.5, together: ${together}}]}`,
    });
    await quiver(work, 'run', 'r.yaml', '-t', together);
    const held = stems(await rowsOf(work, together, '--split', 'test'));
    return new Set(held).size * 2 - held.length;
  }
  expect(await straddling('similar')).toBe(0);
  expect(await straddling('near')).toBeGreaterThan(0);

  await quiver(work, 'export', 'p', '-t', 'index', '--for', 'hunyuandit');
  expect((await infoOf(work, 'index/index.json')).features).not.toHaveProperty('embedding_2');

  writeFiles(work, { 'p/base.yaml': config.replace(/- (.*)/, '- $1: {repeat: 2}') });
  const repeated = await similarTo(work, 'p', '--row', '1', '--limit', '2');
  expect(repeated.map((row) => row.file_name)).toEqual(['0m.png', nearest[1].file_name]);
});

test.skipIf(lacksPython())(
  'vectors that the data has give the order and cosines of NumPy',
  async () => {
    const work = scratch();
    const expected = await python(
      work,
      `
import numpy as np, pyarrow as pa, pyarrow.parquet as pq
v = np.random.default_rng(1).normal(size=(3000, 70)).astype(np.float16).astype(np.float32)
v[5] = 0; v[6, 3] = np.nan
lists = [None if i == 7 else row for i, row in enumerate(v.tolist())]
def table(kind): return pa.table({"n": range(3000), "similarity": ["x"] * 3000, "box": [[1.0, 2, 3, 4]] * 3000, "clip_emb": pa.array(lists, kind)})
pq.write_table(table(pa.list_(pa.float64())), "doubles.parquet", row_group_size=700)
for name, kind in dict(fixed=pa.list_(pa.float32(), 70), large=pa.large_list(pa.float32())).items():
    with pa.ipc.new_file(f"{name}.arrow", table(kind).schema) as writer: writer.write_table(table(kind), 1100)
with open("lines.jsonl", "w") as out:
    for i, row in enumerate(lists): out.write(json.dumps({"n": i, "clip_emb": None if i == 6 else row}) + "\\n")
unit = v / np.linalg.norm(v, axis=1, keepdims=True).clip(1e-9)
cosines = np.nan_to_num(unit @ unit[2500], nan=-9)
print(json.dumps([[int(i), float(cosines[i])] for i in np.argsort(-cosines)[1:6]]))`,
    );
    for (const file of ['doubles.parquet', 'fixed.arrow', 'large.arrow', 'lines.jsonl']) {
      const found = await similarTo(work, file, '--row', '2500', '--limit', '5');
      expect(found.map(({ n, similarity }) => [n, similarity])).toEqual(
        expected.map(([n, cosine]) => [n, expect.closeTo(cosine, 5)]),
      );
    }
    for (const row of ['5', '6', '7'])
      expect(await errorOf(work, 'similar', 'fixed.arrow', '--row', row)).toBe(
        `Row ${row} has no vector in clip_emb. Choose another.`,
      );
    expect(await errorOf(work, 'similar', 'fixed.arrow', '--row', '3000')).toBe(
      'There is no row 3,000: fixed.arrow has 3,000 rows, counted from 0.',
    );
    writeFiles(work, { 'ragged.jsonl': '{"v": [1, 2]}\n{"v": [1, 2, 3]}\n' });
    expect(await errorOf(work, 'similar', 'ragged.jsonl', '--row', '0', '--column', 'v')).toBe(
      `${join(work, 'ragged.jsonl')}, row 1: v has 3 numbers, where earlier rows have 2. Choose a column whose vectors are of one model.`,
    );
  },
);

test('a model is fetched from the Hub when it is named, and no more of it than is needed', async () => {
  const hub = await startHub();
  onTestFinished(hub.close);
  hub.put('me/seer', { ...stripesFiles(), 'onnx/model_q4.onnx': 'no', 'model.safetensors': 'no' });
  // As a mirror of the Hub may not.
  hub.sendsEtags = false;
  hub.put('me/torch', { 'model.safetensors': 'no' });
  const work = await project({ 'in/a.png': await picture(121) });
  const embed = (name) => hub.quiver(work, ['embed', 'p', '--model', `hf://me/${name}`]);
  expect(errorIn((await embed('torch')).stderr)).toBe(
    'me/torch has no model.onnx or onnx/model.onnx. Choose an image model that was exported to ONNX.',
  );
  expect([(await embed('seer')).code, (await embed('seer')).code]).toEqual([0, 0]);
  expect(hub.downloads.sort()).toEqual(['onnx/model.onnx', 'preprocessor_config.json']);
  expect(hub.requests).toContain('GET /api/models/me/seer/tree/main');
  hub.requests.length = 0;
  writeFiles(work, { 'in/b.png': await picture(122) });
  expect(jsonLines((await hub.quiver(work, ['similar', 'p', '--row', '0'])).stdout)).toHaveLength(
    1,
  );
  expect(hub.requests).toEqual([]);
});

describe('an unfit model is refused', () => {
  const config = (changed) => ({
    'preprocessor_config.json': JSON.stringify({ ...STRIPES_CONFIG, ...changed }),
  });
  test.for([
    [{ 'model.safetensors': '' }, 'holds no model.onnx or onnx/model.onnx'],
    [{ 'model.onnx': stripesModel() }, 'holds no preprocessor_config.json'],
    [
      { 'model.onnx': 'version https://git-lfs', ...config() },
      /model\.onnx does not load: .*Fetch or export it again/,
    ],
    [
      { 'model.onnx': stripesModel(['input_ids', 'pixels']), ...config() },
      'takes input_ids, pixels, and not a picture alone',
    ],
    [{ ...stripesFiles(), ...config({ size: 64 }) }, 'does not take one picture of 3 × 64 × 64'],
    [
      { ...stripesFiles(), ...config({ size: { longest_edge: 9 } }) },
      'preprocessor_config.json: size is missing, or not',
    ],
    [
      { ...stripesFiles(), 'preprocessor_config.json': '{"size": 32, "image_mean": NaN}' },
      'image_mean is missing, or not',
    ],
    [{ ...stripesFiles(), ...config({ crop_size: 64 }) }, 'crop_size is larger than size'],
    [
      { ...stripesFiles(), 'preprocessor_config.json': '{\n"size": }' },
      /preprocessor_config\.json: .*line 2/,
    ],
  ])('case %#', async ([files, message]) => {
    await expect(describeModel({ name: '', path: scratch(files) }, quietJob())).rejects.toThrow(
      message,
    );
  });
});

test('a config that was saved with a byte order mark and CRLF reads the same', () => {
  const text = JSON.stringify(STRIPES_CONFIG, null, 2);
  const folder = scratch({ a: text, b: `\ufeff${text.replaceAll('\n', '\r\n')}` });
  expect(readPreprocessing(join(folder, 'b'))).toEqual(readPreprocessing(join(folder, 'a')));
});

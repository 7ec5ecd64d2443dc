// Pictures that trip a trainer up, and reading an export as HunyuanDiT does.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { md5 } from '../../src/main/system/fingerprint.ts';
import { idk, python, quiver, readJson, ROOT } from './run.js';

const script = (name) => readFileSync(join(ROOT, 'test', 'python', name), 'utf8');

/** What the trainer puts for an empty caption. */
const ANY_PICTURE = '随机生成一张图片';
const PILLOW_10_FORMATS = ['JPEG', 'PNG', 'WEBP', 'BMP', 'GIF', 'TIFF'];

/** Writes `photos/`, and gives each picture's caption, colours and changes by its name. */
export function awkwardPictures(work, background = [255, 255, 255]) {
  return python(work, script('awkward_pictures.py'), background);
}

/** `isReal` takes the loader of the checkout that INDEX_KITS_PATH lies in. */
export async function trainedRows(folder, isReal = false) {
  const checkout = isReal && dirname(process.env.INDEX_KITS_PATH);
  const data = { index: join(folder, 'index_multireso.json'), checkout };
  // The trainer needs Pillow below 11, where the other tests need a newer one.
  const interpreter = isReal && process.env.HUNYUANDIT_PYTHON;
  const rows = await python(folder, script('read_index.py'), data, interpreter);
  return rows.sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** `expect` is the test runner's. */
export function expectTrainedAsShown(expect, rows, pictures, work, isReal = false) {
  const kept = Object.keys(pictures).filter((name) => pictures[name].colours);
  expect(rows.map(({ name }) => name)).toEqual(kept.sort());
  for (const row of rows) {
    const { caption, colours, changes } = pictures[row.name];
    const original = md5(readFileSync(join(work, 'photos', row.name)));
    const errors = row.colours.flat().map((level, i) => Math.abs(level - colours.flat()[i]));
    expect(Math.max(...errors), `${row.name}: ${JSON.stringify(row.colours)}`).toBeLessThan(9);
    expect(row, row.name).toMatchObject({
      caption: caption || (isReal ? ANY_PICTURE : ''),
      size: [96, 160],
      bucket: '1280x768',
      md5: original,
    });
    expect(PILLOW_10_FORMATS).toContain(row.format);
    expect(row.bytes === original, `${row.name} keeps its bytes`).toBe(changes.length === 0);
  }
}

/** Builds both indexes again from the exported configs, with `idk` or with Quiver, and compares them. */
export async function expectRebuilt(expect, folder, work, isReal = false) {
  const build = isReal ? idk : quiver;
  await build(work, 'base', '-c', join(folder, 'index.yaml'), '-t', 'again/index.json');
  await build(
    work,
    ...['multireso', '-c', join(folder, 'index_multireso.yaml')],
    ...['-t', 'again/index_multireso.json'],
  );
  for (const name of ['index.json', 'index_multireso.json'])
    expect(readJson(work, 'again', name), name).toEqual(readJson(folder, name));
  const [ours, theirs] = await python(
    work,
    `import numpy as np
print(json.dumps([{name: rows.tolist() for name, rows in np.load(path + "/index_multireso.index.npz").items()} for path in data]))`,
    [folder, 'again'],
  );
  expect(theirs).toEqual(ours);
}

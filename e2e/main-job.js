import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CASES, png, quiver, readJson, rowsOf, scratch } from '../test/support/run.js';
import { expect, windowOf } from './fixtures.js';
import { drop } from './hosts.js';

/** Their decoders are packages of their own, which each way of installing has to bring and find. */
export async function showHeicAndJxl(page) {
  const ui = windowOf(page);
  const names = ['grid.heic', 'turned.jxl'];
  const files = names.map((name) => [`phone/${name}`, readFileSync(join(CASES, 'formats', name))]);
  await ui.button('Close dataset').click();
  await expect(page.getByText('Drop a folder of images or audio')).toBeVisible();
  await drop(page, join(scratch(Object.fromEntries(files)), 'phone'));
  await ui.kept(2);
  await expect(ui.tiles.nth(1).getByRole('img')).toHaveJSProperty('naturalHeight', 48);
  await ui.tiles.first().dblclick();
  await expect(page.locator('.image-stage img')).toHaveJSProperty('naturalHeight', 160);
  await page.keyboard.press('Escape');
}

/** So are the engines for tables. This one is large enough for DuckDB, and for several threads. */
export async function convertTable(page) {
  const ui = windowOf(page);
  const rows = 120_000;
  const lines = Array.from({ length: rows }, (_, row) => `${row},"row ${row}, 茶"\n`);
  const work = scratch({ 'table.csv': `n,text\n${lines.join('')}` });
  await ui.button('Close dataset').click();
  await drop(page, join(work, 'table.csv'));
  await expect(page.getByRole('gridcell', { name: 'row 1, 茶' })).toBeVisible();
  await expect(page.getByText('DuckDB')).toBeHidden();
  await ui.button('Export…').click();
  await ui.field('Folder').fill(join(work, 'parquet'));
  await ui.button('Export').click();
  await ui.button('Done').click();

  await ui.button('Close dataset').click();
  await drop(page, join(work, 'parquet'));
  await page.getByLabel('Search').fill('row 119999');
  await expect(page.getByRole('gridcell', { name: 'row 119999, 茶' })).toBeVisible();
  await ui.button('Export…').last().click();
  await ui.button('Pack').click();
  await ui.field('Folder').fill(join(work, 'packed'));
  await ui.button('Pack').last().click();
  await expect(ui.button('Open the dataset')).toBeVisible();
  expect(await rowsOf(work, 'packed', '--offset', rows - 1)).toEqual([
    { n: rows - 1, text: 'row 119999, 茶' },
  ]);
}

/** One project of PNGs, a phone's HEIC and a Parquet file of pictures, from the drops to the export. */
export async function exportMixedSources(page) {
  const ui = windowOf(page);
  const work = scratch({
    'drawings/a.png': await png(640, 640),
    'drawings/a.txt': 'from a folder',
    'drawings/tiny.png': await png(16, 16),
    'phone/b.heic': readFileSync(join(CASES, 'formats', 'grid.heic')),
    'phone/b.txt': 'from a phone',
    'more/c.png': await png(800, 600),
    'more/c.txt': 'from Parquet',
  });
  await quiver(work, 'export', 'more', '-t', 'hub');
  await expect(page.getByText('Drop a folder of images or audio')).toBeVisible();
  await drop(page, join(work, 'drawings'));
  await ui.kept(2);
  for (const [i, source] of ['phone', 'hub/data/train-00000-of-00001.parquet'].entries()) {
    await drop(page, join(work, source));
    await page.getByRole('dialog').getByRole('button', { name: /^Add/ }).click();
    await ui.kept(3 + i);
  }
  await expect(ui.tiles.nth(2).getByRole('img')).toHaveJSProperty('naturalHeight', 160);
  await ui.tiles.nth(1).click();
  await page.keyboard.press('x');
  await ui.kept(3);
  await ui.exportIndex(join(work, 'out'));

  const rows = await rowsOf(work, 'out/index.json');
  expect(rows.map(({ text_zh, height }) => [text_zh, height])).toEqual([
    ['from a folder', 640],
    ['from a phone', 160],
    ['from Parquet', 600],
  ]);
  // Only the HEIC, which the trainer cannot open, is converted.
  expect(rows.map((row) => row.converted_md5 !== null)).toEqual([false, true, false]);
  await ui.button('Close dataset').click();
}

/** From dropping the folder that `photos` made, to the files on disk. */
export async function doMainJob(page, work) {
  const ui = windowOf(page);
  await expect(page.getByText('Drop a folder of images or audio')).toBeVisible();
  await drop(page, join(work, 'photos'));

  await ui.kept(6);
  await expect(ui.tiles.nth(1).getByRole('img')).toHaveJSProperty('naturalHeight', 128);
  await expect(ui.button('Problems 1')).toBeVisible();
  await ui.button('Add rule').click();
  await ui.kept(4);
  await ui.tab('YAML');
  await page.locator('.view-lines').click();
  await page.keyboard.press('ControlOrMeta+End');
  await page.keyboard.insertText('remove_md5_dupe: yes');
  await expect(page.locator('.squiggly-error')).toBeVisible();
  await expect(page.getByText('Did you mean "remove_md5_dup"?').first()).toBeVisible();
  for (const key of [...Array(5).fill('ArrowLeft'), 'Backspace']) await page.keyboard.press(key);
  await ui.kept(3);

  await ui.tab('Rows');
  await expect(page.getByRole('gridcell', { name: 'a tall picture' })).toBeVisible();
  await ui.tab('Features');
  await expect(page.getByRole('treeitem', { name: 'score' })).toContainText('float64');
  await ui.tab('Buckets');
  await expect(page.getByRole('button', { name: /^1024 high × 1024 wide: 1 row/ })).toBeVisible();
  const folder = join(work, 'indexes');
  await ui.exportIndex(folder);

  expect(readdirSync(folder).sort()).toEqual([
    '.index.json.shards',
    '.index_multireso.json.shards',
    'index.json',
    'index.yaml',
    'index_multireso.index.npz',
    'index_multireso.json',
    'index_multireso.yaml',
    'index_shards',
  ]);
  expect(readJson(folder, 'index.json').indices).toEqual([0, 1, 2]);
  expect(readJson(folder, 'index_multireso.json').group_length).toEqual({
    '704x1344': [1],
    '1024x1024': [1],
    '1216x832': [1],
  });
  await quiver(work, 'base', '-c', join(folder, 'index.yaml'), '-t', 'again.json');
  expect(readJson(work, 'again.json')).toEqual(readJson(folder, 'index.json'));
}

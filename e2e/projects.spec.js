// Folders in place: adding them, changing how they are read, and following what happens to them on disk.
import { readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test as plainTest } from '@playwright/test';
import { md5 } from '../src/main/system/fingerprint.ts';
import { filesUnder } from '../src/main/system/folders.ts';
import { lacksIndexKits } from '../test/support/needs.js';
import { png, python, rowsOf, scratch, writeFiles } from '../test/support/run.js';
import { collectErrors, expect, lacksElectron, test, windowOf } from './fixtures.js';
import { drop, startElectron } from './hosts.js';

let width = 300;

/** Pictures of distinct sizes, each with its name as its caption. */
async function captioned(...names) {
  const files = {};
  for (const name of names) {
    files[`${name}.png`] = await png(width++, 300);
    files[`${name}.txt`] = name;
  }
  return files;
}

function stateOf(folder) {
  return filesUnder(folder)
    .sort()
    .map((name) => join(folder, name))
    .map((path) => [path, md5(readFileSync(path)), statSync(path).mtimeMs, statSync(path).nlink]);
}

const READ_BY_INDEX_KITS = `
import hashlib
from index_kits import ArrowIndexV2, MultiResolutionBucketIndexV2
def rows(index):
    read = lambda i, key: index.get_attribute(i, key)
    return sorted([read(i, "text_zh"), hashlib.md5(read(i, "image")).hexdigest(), index.get_md5(i)] for i in range(len(index)))
print(json.dumps([rows(ArrowIndexV2("index.json")), rows(MultiResolutionBucketIndexV2("index_multireso.json", 1, 1))]))`;

/** `captions` are by the name of each picture that the export should hold. */
async function expectExport(folder, sources, captions) {
  const expected = Object.entries(captions)
    .map(([name, caption]) => [caption, md5(readFileSync(join(sources, `${name}.png`)))])
    .sort();
  const own = await rowsOf(folder, 'index.json');
  expect(own.map((row) => [row.text_zh, row.image.md5]).sort()).toEqual(expected);
  if (lacksIndexKits()) return;
  const read = expected.map(([caption, digest]) => [caption, digest, digest]);
  expect(await python(folder, READ_BY_INDEX_KITS)).toEqual([read, read]);
}

plainTest('two folders are dropped on Electron, edited, exported and exported again', async () => {
  plainTest.skip(lacksElectron());
  const sources = scratch(await captioned('cats/a', 'cats/b', 'dogs/c', 'dogs/d'));
  const before = stateOf(sources);
  const folder = join(scratch(), 'out');
  const { page, quit } = await startElectron([], { home: scratch(), cwd: scratch() });
  const ui = windowOf(page);
  const errors = collectErrors(page);
  try {
    await expect(page.getByText('Drop a folder of images or audio')).toBeVisible();
    await drop(page, join(sources, 'cats'));
    await ui.kept(2);
    await drop(page, join(sources, 'dogs'));
    await ui.button('Add').click();
    await ui.kept(4);
    await ui.editCaption(ui.tiles.filter({ hasText: 'cats/b' }), 'text', 'a tabby, 猫');
    await ui.tiles.filter({ hasText: 'dogs/c' }).click();
    await ui.button('Exclude selected').click();
    await ui.kept(3);
    await ui.exportIndex(folder);
    const captions = { 'cats/a': 'cats/a', 'cats/b': 'a tabby, 猫', 'dogs/d': 'dogs/d' };
    await expectExport(folder, sources, captions);

    writeFiles(sources, await captioned('cats/0'));
    await ui.focus();
    await expect(ui.field('Changes on disk')).toHaveText('On disk: 1 new');
    await ui.kept(4);
    await ui.exportIndex();
    await expectExport(folder, sources, { ...captions, 'cats/0': 'cats/0' });
  } finally {
    await quit();
  }
  expect(errors).toEqual([]);
  const after = stateOf(sources);
  expect([after.length, after.slice(2)]).toEqual([10, before]);
});

test('a source says how it is read, which can be changed and undone', async ({
  page,
  launch,
  ui,
}) => {
  const work = scratch({
    's/car/1.png': await png(),
    's/bus/2.png': await png(),
    's/train/3.png': await png(),
    's/car/empty.png': '',
  });
  const { home } = await launch(work, ['s']);
  await ui.button('How s is read').click();
  await expect(page.getByText('Files under train')).toBeVisible();
  await expect(
    page.getByText('2 classes from the names of the parent folders: bus, car.'),
  ).toBeVisible();
  await ui.field('Splits').selectOption('All in train');
  await expect(page.getByText('3 classes')).toBeVisible();
  await ui.field('Repeat of s').fill('2');
  await ui.field('Repeat of car').fill('5');
  await ui.field('Name of label').fill('vehicle');
  await page.keyboard.press('Tab');
  await expect(page.getByLabel('Rows kept')).toHaveText('3 kept 9 with repeats');
  await ui.button('Done').click();
  const column = async (name) => (await rowsOf(home, 'data/datasets/s')).map((row) => row[name]);
  const classes = [0, 0, 1, 1, 1, 1, 1, 2, 2];
  await expect.poll(async () => (await column('vehicle')).sort()).toEqual(classes);
  await ui.button('Undo').click();
  await expect.poll(async () => (await column('label')).sort()).toEqual(classes);
  await ui.tab('Problems');
  await expect(page.getByRole('row', { name: 'car/empty.png it is empty' })).toBeVisible();
});

test('changes on disk can be looked at, and disturb neither the selection nor typing', async ({
  page,
  launch,
  ui,
}) => {
  const work = scratch(await captioned('s/b', 's/c', 's/d'));
  await launch(work, ['s']);
  await ui.editCaption(ui.tiles.filter({ hasText: 's/c' }), 'text', 'mine');
  await ui.button('Details').click();
  await page.getByRole('textbox', { name: 'text' }).fill('half typed');
  writeFiles(work, { ...(await captioned('s/a')), 's/c.txt': 'theirs' });
  rmSync(join(work, 's/d.png'));
  await ui.focus();
  await expect(page.getByRole('dialog', { name: 'Row 2' })).toContainText('it is now theirs');
  await expect(page.getByRole('textbox', { name: 'text' })).toHaveValue('half typed');
  await page.getByRole('textbox', { name: 'text' }).fill('mine');
  await ui.button('Take the file’s').click();
  await ui.button('Close').click();
  await expect(ui.tiles).toHaveText(['s/a', 's/b', 'theirs']);
  await expect(ui.tiles.last()).toHaveAttribute('aria-selected', 'true');
  await expect(ui.field('Verdict')).toHaveText('kept');

  await ui.button('1 new').click();
  await expect(ui.tiles).toHaveText(['s/a']);
  await ui.button('1 changed').click();
  await expect(ui.tiles).toHaveText(['theirs']);
  await ui.button('1 gone').click();
  await expect(page.getByRole('dialog').getByRole('listitem')).toHaveText([
    join(work, 's', 'd.png'),
  ]);
  await page.keyboard.press('Escape');
  await ui.button('Dismiss the changes').click();
  await ui.shown(3);
  await ui.tab('Quality');
  await ui.button('Run the check').click();
  await ui.button('Nearly blank 3').click();
  await expect(ui.field('Keep row 2')).toBeVisible();
});

test('a source that is unplugged comes back with its edits, or is found elsewhere', async ({
  page,
  launch,
  ui,
}) => {
  const work = scratch(await captioned('s/a', 's/b'));
  const server = await launch(work, ['s']);
  await ui.editCaption(ui.tiles.first(), 'text', 'mine');
  await page.goto('about:blank');
  await server.stop();
  rmSync(join(server.home, 'cache', 'thumbnails-1'), { recursive: true });
  renameSync(join(work, 's'), join(work, 'away'));
  await launch(work, [join(server.home, 'data', 'datasets', 's')]);
  await expect(ui.field('Trouble with s')).toContainText(
    `${join(work, 's')} is not there. Its edits are kept.`,
  );
  await expect(ui.tiles).toHaveText([/^a.png is not there now.*mine$/, /s\/b$/]);

  writeFiles(work, { 'away/b.txt': 'changed while away' });
  renameSync(join(work, 'away'), join(work, 's'));
  await ui.focus();
  await expect(ui.field('Changes on disk')).toHaveText('On disk: 1 changed');
  await expect(ui.tiles).toHaveText(['mine', 'changed while away']);

  renameSync(join(work, 's'), join(work, 'elsewhere'));
  await ui.button('Refresh').click();
  await ui.button('Locate…').click();
  await ui.choose(join(work, 'elsewhere'));
  await expect(ui.button('How elsewhere is read')).toBeVisible();
  await expect(ui.tiles).toHaveText(['mine', 'changed while away']);
});

test('a joined table, a new class and a split are used at once', async ({ page, launch, ui }) => {
  const work = scratch({
    ...(await captioned('s/cats/a', 's/cats/b', 's/dogs/c')),
    'scores.csv': 'picture,aesthetic\na.png,7.5\nc.png,2.5\nz.png,1.5',
  });
  const { home } = await launch(work, ['s']);
  await ui.kept(3);
  await drop(page, join(work, 'scores.csv'));
  await ui.button('Join its columns…').click();
  await ui.button('Join').click();
  await expect(page.getByRole('dialog')).toContainText(
    '2 rows found a partner in scores.csv, and 1 found none.',
  );
  await ui.button('Done').click();
  await ui.button('Add rule').click();
  await ui.field('Column').selectOption('aesthetic');
  await ui.field('Target').fill('5.0');
  await ui.kept(1);

  await ui.tiles.first().dblclick();
  await ui.button('Add a class…').click();
  await ui.field('Name').fill('kittens');
  await ui.button('Add').click();
  await ui.field('label').selectOption('kittens');
  await expect(page.getByText('Edited here.')).toBeVisible();
  await ui.field('Split').selectOption('test');
  await expect(ui.field('Verdict').last()).toHaveText('kept, and held out in test');
  expect(await rowsOf(home, 'data/datasets/s', '--split', 'test')).toMatchObject([
    { file_name: 'cats/a.png', aesthetic: 7.5, label: 2 },
  ]);
});

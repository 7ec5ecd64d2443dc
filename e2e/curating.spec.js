import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { noise } from '../test/support/pictures.js';
import { quiver, rowsOf, scratch } from '../test/support/run.js';
import { expect, photoSet, test } from './fixtures.js';

test('a finding becomes a rule, and the export follows it', async ({ page, ui, launch }) => {
  const work = scratch({
    'in/big.png': await noise(1).png().toBuffer(),
    'in/small.jpg': await noise(1).resize(128).jpeg().toBuffer(),
    'in/soft.png': await noise(2).blur(6).png().toBuffer(),
    'in/other.png': await noise(3).png().toBuffer(),
  });
  await quiver(work, 'import', 'in', '-t', 'set');
  await launch(work, ['set']);
  await ui.tab('Quality');
  await ui.button('Run the check').click();
  await expect(ui.field('Keep row 0')).toBeChecked();
  await ui.field('Keep row 2').check();
  await ui.button('Drop the other copies').click();
  await ui.kept(3);

  await ui.button('Blurry 1').click();
  await ui.field('Threshold').fill('0');
  await expect(page.getByText('None found')).toBeVisible();
  await ui.field('Threshold').fill('0.2');
  await expect(ui.field('Blurry').getByRole('listitem')).not.toContainText('dropped');
  await ui.button('Drop these').click();
  await ui.kept(2);
  await expect(ui.field('Blurry').getByRole('listitem')).toHaveText(/^dropped · /);
  await ui.exportIndex();
  const names = async (path) => (await rowsOf(join(work, 'set'), path)).map((row) => row.file_name);
  const index = readdirSync(join(work, 'set'), { recursive: true }).find((name) =>
    /(?<!_multireso)\.yaml$/.test(name),
  );
  expect([await names(index), await names(index.replace('.yaml', '.json'))]).toEqual(
    Array(2).fill(['other.png', 'small.jpg']),
  );
});

test('dropping leaks leaves the held-out copy, also where its split is a source', async ({
  page,
  ui,
  launch,
}) => {
  const leaked = await noise(1).png().toBuffer();
  const other = await noise(2).png().toBuffer();
  const work = scratch({
    'in/train/a.png': leaked,
    'in/train/b.png': other,
    'in/test/c.png': leaked,
    'c.yaml': 'source: [set/*/*.arrow]',
  });
  await quiver(work, 'import', 'in', '-t', 'set');
  await launch(work, ['c.yaml']);
  await ui.kept(3);
  await ui.tab('Quality');
  await ui.button('Run the check').click();
  await ui.button('Leaks across splits 1').click();
  await page.getByRole('button', { name: /^Drop / }).click();
  await ui.kept(2);
  await ui.exportIndex();
  expect((await rowsOf(work, 'indexes/index.json')).map((row) => row.file_name).sort()).toEqual([
    'test/c.png',
    'train/b.png',
  ]);
});

test('edits share undo with rules, survive a killed process, and are packed', async ({
  page,
  ui,
  launch,
}) => {
  const work = await photoSet();
  const shard = () => readFileSync(join(work, 'set/train/00000.arrow'));
  const before = shard();
  const server = await launch(work, ['set']);
  await ui.editCaption(ui.tiles.first(), 'text_zh', 'my own picture');
  await ui.button('Add rule').click();
  await ui.kept(4);
  await ui.tiles.first().click();
  await page.keyboard.press('ControlOrMeta+a');
  await ui.button('Edit…').click();
  await ui.field('Find').fill('picture');
  await ui.field('Replace with').fill('$& photo');
  await expect(ui.field('Preview')).toContainText('my own $& photo');
  await ui.button('Change 6 rows').click();
  await expect(ui.button('Edits 6')).toBeVisible();
  await page.getByRole('status').getByRole('button', { name: 'Undo' }).click();
  await expect(ui.button('Edits 1')).toBeVisible();
  await ui.button('Undo').click();
  await ui.kept(6);

  await page.goto('about:blank');
  await server.stop('SIGKILL');
  await launch(work, ['set']);
  await expect(ui.tiles.first()).toContainText('my own picture');
  await ui.button('Redo').click();
  await ui.kept(4);
  await ui.button('Redo').click();
  await expect(ui.button('Edits 6')).toBeVisible();
  await ui.button('Export…').click();
  await ui.button('Pack').click();
  await page.getByRole('dialog').getByRole('button', { name: 'Pack' }).last().click();
  await ui.button('Open the dataset').click();
  await expect(page.getByRole('heading', { name: 'set-packed' })).toBeVisible();
  const captions = (await rowsOf(work, 'set-packed')).map((row) => row.text_zh);
  expect([captions[0], captions.filter((text) => text.endsWith('$& photo')).length]).toEqual([
    'my own $& photo',
    6,
  ]);
  expect(shard()).toEqual(before);
});

test('steps transform the open dataset into a new one', async ({ page, ui, launch }) => {
  const work = await photoSet();
  await launch(work, ['set']);
  await ui.button('Transform…').click();
  await ui.field('Add a step').selectOption('resize');
  await ui.field('Longest side').fill('100');
  await ui.field('Add a step').selectOption('split');
  await ui.field('Validation').fill('0');
  await ui.field('Test').fill('0.3');
  await ui.button('Run and open').click();
  await expect(page.getByRole('heading', { name: 'set-transformed' })).toBeVisible();
  const rows = await rowsOf(work, 'set-transformed');
  expect([rows.length, Math.max(...rows.map(({ width }) => width))]).toEqual([6, 100]);
  expect((await rowsOf(work, 'set-transformed', '--split', 'test')).length).toBeGreaterThan(0);
});

test('a builder runs once trusted, and a cell of its confusion matrix opens its rows', async ({
  page,
  ui,
  launch,
}) => {
  const work = scratch({
    'b.ts': `export default {
  features: () => ({ text: 'string', label: { _type: 'ClassLabel', names: ['dog', 'cat'] }, prediction: 'string' }),
  splits: () => ({ train: () => ['cat cat', 'cat dog', 'cat dog', 'dog dog'].map((text: string, i) => [i, { text, label: text.slice(0, 3), prediction: text.slice(4) }]) }),
};`,
  });
  await launch(work, ['b.ts']);
  await ui.button('Trust and run').click();
  await ui.tab('Features');
  await expect(ui.field('Tasks').locator('.badge')).toHaveText(['text-classification']);
  await ui.tab('Metrics');
  await page.getByRole('combobox', { name: 'Metric' }).selectOption('accuracy');
  await expect(ui.field('Scores').getByRole('definition')).toHaveText(['0.5000', '4']);
  await ui.button('cat predicted as dog: 2 rows').click();
  await ui.shown(2);
});

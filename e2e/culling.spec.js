// Excluding rows, the counts beside them, and rules in the user's words.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { encodeWav } from '../src/main/media/wav.ts';
import { pngs, quiver, rowsOf, scratch, writeFiles } from '../test/support/run.js';
import { keysOf, pets } from './caption-job.js';
import { expect, photoSet, test } from './fixtures.js';

test('quick keys exclude exactly their rows, also where those leave the view', async ({
  page,
  launch,
  ui,
}) => {
  const { home } = await launch(await pets(), ['pets']);
  await ui.kept(7);
  await ui.button('Kept').click();
  await ui.tiles.first().click();
  await keysOf(page).press('x', 'x', 'ArrowRight', 'x', 'ArrowRight', 'x');
  await ui.kept(3);
  await expect
    .poll(async () => (await rowsOf(home, 'data/datasets/pets')).map((row) => row.file_name))
    .toEqual(['c.png', 'e.png', 'g.png']);
  await expect(page.getByRole('status').getByRole('button', { name: 'Undo' })).toHaveCount(1);
  await ui.button('Add rule').click();
  await expect(page.getByRole('status').getByRole('button', { name: 'Undo' })).toHaveCount(0);
});

test('the offer to undo leaves with its dataset', async ({ page, launch, ui }) => {
  const work = scratch(await pngs('one/a.png', 'one/b.png', 'two/c.png', 'two/d.png', 'two/e.png'));
  const offers = page.getByRole('status').getByRole('button', { name: 'Undo' });
  async function excludeFirst() {
    await ui.tiles.first().click();
    await page.keyboard.press('x');
    await expect(offers).toHaveCount(1);
  }
  await launch(work, ['one']);
  await ui.kept(2);
  await excludeFirst();
  await ui.button('Open…').click();
  await ui.choose(join(work, 'two'), 'Open');
  await ui.kept(3);
  // Counted at once, since any note leaves by itself after a while.
  expect(await offers.count()).toBe(0);

  await excludeFirst();
  await ui.button('Close dataset').click();
  await ui.button('Try sample images').waitFor();
  expect(await offers.count()).toBe(0);
});

test('folders and classes show their counts, and a rule is switched off and on', async ({
  page,
  launch,
  ui,
}) => {
  const work = scratch(await pngs('s/cat/a.png', 's/cat/b.png', 's/dog/c.png'));
  const { home } = await launch(work, ['s']);
  await ui.kept(3);
  await expect(page.getByRole('tab', { name: 'Metrics' })).toHaveCount(0);
  await ui.tiles.first().click({ button: 'right' });
  await page.getByRole('menuitem', { name: 'Exclude' }).click();
  const folders = ui.field('Folders of s').getByRole('button');
  await expect(folders).toHaveText(['cat 1/2', 'dog 1']);
  await expect(ui.field('Classes').getByRole('button')).toHaveText(['cat 1/2', 'dog 1']);
  await folders.first().click();
  await ui.shown(2);

  const yaml = () => readFileSync(join(home, 'data/datasets/s/base.yaml'), 'utf8');
  await expect.poll(yaml).toContain('excluded.txt');
  const before = yaml();
  await page.getByRole('switch').click();
  await ui.kept(3);
  await expect.poll(yaml).toContain('#off - {name: excluded');
  await expect(
    page.getByRole('group', { name: 'Drop excluded pictures, switched off' }),
  ).toBeVisible();
  await page.getByRole('switch').click();
  await ui.kept(2);
  await expect.poll(yaml).toBe(before);
});

test('a cure is a button, and an export that would be refused says so first', async ({
  page,
  launch,
  ui,
}) => {
  const work = scratch({
    ...(await pngs('s/a.png', 's/b.png')),
    's/c.wav': encodeWav([new Float32Array(800)], 8000),
  });
  await launch(work, ['s']);
  await ui.kept(2);
  await ui.button('Export…').click();
  await ui.button('Dataset').click();
  await ui.field('Folder').fill(join(work, 's', 'inside'));
  await expect(page.getByRole('dialog').getByRole('alert')).toHaveText(
    `${join(work, 's', 'inside')} lies in the source ${join(work, 's')}, which Quiver only reads. Choose a folder outside it.`,
  );
  await expect(ui.button('Export')).toBeDisabled();
  await page.keyboard.press('Escape');
  await ui.button('How s is read').click();
  const cure = page.getByRole('dialog').getByRole('button', { name: 'Take the sounds' }).first();
  await expect(cure).toBeVisible();
  await expect(page.getByRole('dialog')).not.toContainText('--');
  await cure.click();
  await ui.kept(1);
});

test('Transform keeps its steps when closed, and saves and loads recipes', async ({
  page,
  launch,
  ui,
}) => {
  const work = await photoSet();
  writeFiles(work, {
    'r.yaml': 'version: 1\nsource: elsewhere\nsteps:\n  - {step: resize, max_side: 50}\n',
  });
  await launch(work, ['set']);
  await ui.button('Transform…').click();
  await ui.button('Load a recipe…').click();
  await ui.choose(join(work, 'r.yaml'));
  await expect(ui.field('Longest side')).toHaveValue('50');
  await ui.field('Longest side').fill('70');
  await page.keyboard.press('Escape');
  await ui.button('Transform…').click();
  await expect(ui.field('Longest side')).toHaveValue('70');
  await ui.button('Save as a recipe…').click();
  await ui.choose(join(work, 'saved.yaml'), 'Save');
  await expect(page.getByText(/^Saved .*saved.yaml/)).toBeVisible();
  await quiver(work, 'run', 'saved.yaml', '-t', 'small');
  expect(Math.max(...(await rowsOf(work, 'small')).map(({ width }) => width))).toBe(70);
});

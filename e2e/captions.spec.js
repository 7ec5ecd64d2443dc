// Captioning, tagging and culling in the Captions view.
import { join } from 'node:path';
import { test as plainTest } from '@playwright/test';
import { encodeWav } from '../src/main/media/wav.ts';
import { png, scratch, writeFiles } from '../test/support/run.js';
import { CAPTIONS, doCaptionJob, keysOf, pets } from './caption-job.js';
import { expectStored, inCaptions } from './caption-view.js';
import { collectErrors, expect, holdCalls, lacksElectron, test, windowOf } from './fixtures.js';
import { startElectron } from './hosts.js';

test('captions, tags and culling by keyboard alone', async ({ page, launch }) => {
  const work = await pets();
  await launch(work, ['pets']);
  await doCaptionJob(page, work);
});

plainTest(
  'the same in Electron, which shows a file in its folder and saves on closing',
  async () => {
    plainTest.skip(lacksElectron());
    const work = await pets();
    const home = scratch();
    const { page, inMain, quit } = await startElectron(['pets'], { home, cwd: work });
    const ui = windowOf(page);
    const errors = collectErrors(page);
    // Electron shows no dialog for a page that delays its closing, so there is none to answer.
    page.on('dialog', () => undefined);
    try {
      await doCaptionJob(page, work);
      await inMain(({ shell }) => void (shell.showItemInFolder = (path) => (global.shown = path)));
      await ui.tiles.nth(1).click({ button: 'right' });
      await page.getByRole('menuitem', { name: 'Show in folder' }).click();
      await expect.poll(() => inMain(() => global.shown)).toBe(join(work, 'pets', 'b.png'));
      await ui.tab('Captions');
      await expect(ui.caption).toHaveValue(/sofa/);
      await ui.caption.fill('typed last');
    } finally {
      await quit();
    }
    expect(errors).toEqual([]);
    await expectStored(home, 'pets').toContain('typed last');
  },
);

test('whoever captions the rows without one sees the tags of the others', async ({
  page,
  launch,
  ui,
}) => {
  await launch(await pets(), ['pets']);
  await ui.button('No caption 1').click();
  await ui.tab('Captions');
  await expect(ui.field('Position')).toHaveText('1 of 1');
  await page.getByRole('button', { name: 'grass 3' }).click();
  await expect(ui.field('Position')).toHaveText('1 of 3');
});

test('when the last caption is written, Everything brings the rows back', async ({
  page,
  launch,
  ui,
}) => {
  await launch(await pets(), ['pets']);
  const everything = page.getByRole('button', { name: /^Everything/ });
  await ui.button('No caption 1').click();
  await expect(everything).toHaveAttribute('aria-current', 'false');
  await ui.tab('Captions');
  await expect(ui.field('Position')).toHaveText('1 of 1');
  await ui.caption.fill('cat');
  await ui.tab('Features');
  await expect(page.getByText('No rows match')).toBeVisible();
  await everything.click();
  await ui.shown(7);
  await expect(everything).toHaveAttribute('aria-current', 'true');
});

test('tags are dragged, removed, and given to a selection; a filter becomes a rule', async ({
  page,
  launch,
  ui,
}) => {
  const { home } = await inCaptions(launch, ui, await pets(), 'pets');
  const chips = ui.field('Tags of this row').getByRole('listitem');
  await chips.nth(2).dragTo(chips.first());
  await ui.button('Remove grass').click();
  await expect(ui.caption).toHaveValue('day, cat');
  await ui.caption.fill('word '.repeat(80));
  await expect(ui.field('CLIP tokens')).toHaveText('80 tokens, 5 past 75');
  await ui.caption.fill('day, cat');
  await ui.tab('Gallery');
  await ui.tiles.nth(1).click();
  await ui.tiles.nth(2).click({ modifiers: ['Shift'] });
  await ui.tab('Tags');
  await ui.button('Change night').click();
  await ui.button('Add to 2 selected rows').click();
  await ui.button('Show the rows without cat').click();
  await ui.shown(4);
  await page.getByRole('button', { name: /rule/i }).click();
  await ui.kept(4);
  await ui.tab('Rules');
  await expect(page.getByRole('region', { name: 'Funnel' })).toContainText('lacks the tag “cat”');
  await expectStored(home, 'pets').toEqual([
    `${CAPTIONS.b}, night`,
    'night',
    CAPTIONS.f,
    CAPTIONS.g,
  ]);
});

test('speech plays, sorts by pace, and has only the views that fit it', async ({
  page,
  launch,
  ui,
}) => {
  const clip = (seconds) => encodeWav([new Float32Array(8000 * seconds).fill(0.1)], 8000);
  const work = scratch({
    's/a.wav': clip(20),
    's/b.wav': clip(1),
    's/c.wav': clip(40),
    's/metadata.csv':
      'file_name,text,note\na.wav,Good morning.,x\nb.wav,Far too much for a second.,y\nc.wav,Bye.,z',
  });
  const { home } = await inCaptions(launch, ui, work, 's');
  await expect(ui.button('Pause')).toBeVisible();
  await expect(page.getByRole('tab', { name: 'Buckets' })).toHaveCount(0);
  await expect(ui.field('Rows kept')).toHaveText('3 kept 1 min 1 s');
  await ui.button('Sort').click();
  await ui.button('chars_per_second').click();
  await ui.button('Reverse the order').click();
  await expect(ui.field('Pace')).toHaveText('26.0 chars/s');
  await ui.button('Exclude').click();
  await expect(ui.field('Rows kept')).toHaveText(/^2 kept 1 min/);
  await ui.field('Column to edit').selectOption('note');
  await expect(ui.caption).toHaveValue('x');
  await ui.caption.fill('checked');
  await page.keyboard.press('Escape');
  await expectStored(home, 's', 'note').toEqual(['checked', 'z']);
});

test('Alt+X excludes on a Russian or Mac keyboard, but not where it types a letter', async ({
  launch,
  ui,
}) => {
  await launch(await pets(), ['pets']);
  await ui.kept(7);
  await ui.tab('Captions');
  await expect(ui.caption).toHaveValue(CAPTIONS.a);
  for (const key of ['ź', 'ч', '≈'])
    await ui.caption.dispatchEvent('keydown', { key, code: 'KeyX', altKey: true });
  await expect(ui.field('Position')).toHaveText('3 of 7');
  await ui.kept(5);
});

test('the Export button keeps its place and stays on while rows change behind it', async ({
  page,
  launch,
  ui,
}) => {
  const work = await pets();
  await launch(work, ['pets']);
  await expect(ui.button('No caption 1')).toBeVisible();
  await keysOf(page).press('Ctrl+e');
  await expect(ui.button('Export')).toBeEnabled();
  const place = await ui.button('Export').boundingBox();
  const { release, isHeld } = await holdCalls(page, 'previewExport');
  const asked = page.waitForRequest(isHeld);
  writeFiles(work, { 'pets/0.png': await png(), 'pets/0.txt': 'new' });
  await ui.focus();
  await asked;
  expect(await ui.button('Export').isEnabled()).toBe(true);
  expect(await ui.button('Export').boundingBox()).toEqual(place);
  release();
  await expect(page.getByRole('dialog')).toContainText('Base index: 8 rows');
});

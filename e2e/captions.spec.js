// The Captions view, and that nothing typed is lost or lands on another row.
import { mkdirSync, renameSync, rmdirSync } from 'node:fs';
import { join } from 'node:path';
import { test as plainTest } from '@playwright/test';
import { encodeWav } from '../src/main/media/wav.ts';
import { png, pngs, rowsOf, scratch, writeFiles } from '../test/support/run.js';
import { CAPTIONS, doCaptionJob, keysOf, pets } from './caption-job.js';
import { collectErrors, expect, holdCalls, lacksElectron, test, windowOf } from './fixtures.js';
import { startElectron } from './hosts.js';

const projectOf = (home, name) => join(home, 'data', 'datasets', name);

/** As the command line reads them from the project. */
function expectStored(home, name, column = 'text') {
  const read = async () => (await rowsOf(home, projectOf(home, name))).map((row) => row[column]);
  return expect.poll(() => read().catch(() => []));
}

async function inCaptions(launch, ui, work, name) {
  const server = await launch(work, [name]);
  await ui.tab('Captions');
  await expect(ui.field('Position')).toHaveText(/^1 of/);
  await expect(ui.caption).toBeFocused();
  return server;
}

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

test('no keystroke lands on the wrong row, even while the engine lags', async ({
  page,
  launch,
  ui,
}) => {
  const names = Array.from({ length: 60 }, (_, i) => String(i).padStart(2, '0'));
  const files = await pngs(...names.map((name) => `s/${name}.png`));
  for (const name of names) files[`s/${name}.txt`] = `was ${name}`;
  const { home } = await inCaptions(launch, ui, scratch(files), 's');
  await expect(ui.caption).toHaveValue('was 00');
  const { release } = await holdCalls(page, 'saveTexts', 'rows');
  const { press, type } = keysOf(page);
  // The rows past the first 40 have not arrived, so their boxes are empty when the keys come.
  for (const name of names) {
    if (name.endsWith('5')) await press('Ctrl+a');
    await type(`+${name}`);
    await press('Ctrl+Enter');
  }
  release();
  await expectStored(home, 's').toEqual(
    names.map((name) => (name.endsWith('5') ? `+${name}` : `was ${name}+${name}`)),
  );
});

test('typing makes `text`, and leaving in any way saves', async ({ page, launch, ui }) => {
  const work = scratch(await pngs(...[...'abcdefg'].map((name) => `s/${name}.png`)));
  const { home } = await inCaptions(launch, ui, work, 's');
  const { press } = keysOf(page);
  const leavings = {
    escape: () => press('Escape'),
    'another tab': () => ui.tab('Gallery'),
    strip: () => page.getByRole('option', { name: 'd.png' }).click(),
    'a command': () => press('Ctrl+4'),
    'closing the dataset': () =>
      press('Ctrl+Shift+K').then(() => page.getByText('Drop a').waitFor()),
  };
  for (const [row, [text, leave]] of Object.entries(leavings).entries()) {
    await ui.tab('Gallery');
    await ui.tiles.nth(row).click();
    await ui.tab('Captions');
    await expect(ui.field('Position')).toHaveText(`${row + 1} of 7`);
    await ui.caption.fill(text);
    await leave();
    await expectStored(home, 's').toContain(text);
  }
  await launch(work, ['s']);
  await ui.tiles.nth(5).dblclick();
  await page.getByRole('textbox', { name: 'text' }).fill('the details');
  await press('Escape');
  await ui.tiles.nth(6).click();
  await ui.tab('Captions');
  await expect(ui.field('Position')).toHaveText('7 of 7');
  await ui.caption.fill('closing the page');
  await page.goto('about:blank');
  await expectStored(home, 's').toEqual([
    ...Object.keys(leavings),
    'the details',
    'closing the page',
  ]);
});

test('a text that could not be saved stays, and holds up an export', async ({
  page,
  launch,
  ui,
}) => {
  const { home } = await inCaptions(launch, ui, await pets(), 'pets');
  const { press } = keysOf(page);
  await ui.caption.fill('first');
  await press('Ctrl+Enter');
  await expectStored(home, 'pets').toContain('first');
  const journal = join(projectOf(home, 'pets'), 'layers', 'history.jsonl');
  renameSync(journal, `${journal}.away`);
  mkdirSync(journal);
  await ui.caption.fill('second');
  await press('Ctrl+Enter');
  await expect(ui.field('Unsaved text')).toContainText('“second” is not saved yet.');
  await press('Ctrl+Shift+Enter');
  await expect(ui.caption).toHaveValue('second');
  await press('Ctrl+e');
  await ui.button('Export').click();
  await expect(page.getByRole('dialog')).toContainText('Some text that you typed is not saved yet');
  await press('Escape');
  rmdirSync(journal);
  renameSync(`${journal}.away`, journal);
  await ui.button('Try again').click();
  await expect(ui.field('Unsaved text')).toBeHidden();
  await expectStored(home, 'pets').toEqual(expect.arrayContaining(['first', 'second']));
});

test('a row keeps its place and its typing when it is captioned, or files come and go', async ({
  page,
  launch,
  ui,
}) => {
  const work = await pets();
  writeFiles(work, await pngs('pets/h.png', 'pets/i.png'));
  const { home } = await launch(work, ['pets']);
  const { press, type } = keysOf(page);
  await ui.button('No caption 3').click();
  await press('Ctrl+2');
  await expect(ui.field('Position')).toHaveText('1 of 3');
  await type('sea');
  await press('Ctrl+Enter');
  await expect(ui.button('No caption 2')).toBeVisible();
  await expect(ui.field('Position')).toHaveText('2 of 3');
  await type('aitch');
  writeFiles(work, { 'pets/0.png': await png(), 'pets/0.txt': 'new' });
  // The row has its new id before the strip has, and the box is typed in between the two.
  const { release } = await holdCalls(page, 'ids');
  const followed = page.waitForResponse((answer) =>
    answer.request().postData()?.includes('follow'),
  );
  await ui.focus();
  await followed;
  await expect(ui.field('Changes on disk')).toHaveText('On disk: 1 new');
  await type('!');
  await expect(ui.caption).toHaveValue('aitch!');
  release();
  await press('Ctrl+Enter');
  await type('eye');
  await press('Escape');
  const texts = Object.values({ ...CAPTIONS, c: 'sea' });
  await expectStored(home, 'pets').toEqual(['new', ...texts, 'aitch!', 'eye']);
});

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

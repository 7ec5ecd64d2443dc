// Nothing that is typed in the Captions view is lost, or lands on another row.
import { mkdirSync, renameSync, rmdirSync } from 'node:fs';
import { join } from 'node:path';
import { png, pngs, scratch, writeFiles } from '../test/support/run.js';
import { CAPTIONS, keysOf, pets } from './caption-job.js';
import { expectStored, inCaptions, projectOf } from './caption-view.js';
import { expect, holdCalls, test } from './fixtures.js';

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

test('opened while a new view is on its way, it offers no row of the old one', async ({
  page,
  launch,
  ui,
}) => {
  const work = scratch({ ...(await pngs('s/a.png', 's/b.png')), 's/a.txt': 'a cat' });
  await launch(work, ['s']);
  await ui.kept(2);
  const walked = [];
  page.on('request', (request) => {
    const calls = request.url().endsWith('/calls') ? request.postDataJSON() : [];
    walked.push(
      ...calls.filter(({ name }) => name === 'ids').map(({ input }) => input.query.focus),
    );
  });
  const { release } = await holdCalls(page, 'page');
  await ui.button('No caption 1').click();
  await ui.tab('Captions');
  release();
  await ui.caption.fill('a dog');
  await ui.caption.press('ControlOrMeta+Enter');
  await expect(ui.button('Edits 1')).toBeVisible();
  await expect(page.locator('.caption-line strong')).toHaveText('b.png');
  expect(walked).toEqual([{ kind: 'uncaptioned' }]);
});

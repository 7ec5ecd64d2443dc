import { join } from 'node:path';
import { memorySource } from '../src/main/formats/bytes.ts';
import { png, quiver, scratch, writeFiles } from '../test/support/run.js';
import { writeShard } from '../test/support/shards.js';
import { expect, holdCalls, test } from './fixtures.js';

const ROW_PIXELS = 32;

/** A shard whose column `n` counts on from `first`. */
function writeCounting(path, first, length) {
  writeShard(
    path,
    { n: 'int32' },
    Array.from({ length }, (_, i) => [first + i]),
  );
}

/** The number and the value of each row that is wholly on screen, from the top. */
function rowsOnScreen(page) {
  return page.evaluate(() => {
    const top = document.querySelector('[role=columnheader]').getBoundingClientRect().bottom;
    const { bottom } = document.querySelector('.rows-view').getBoundingClientRect();
    const column = (id) =>
      [...document.querySelectorAll(`[role=gridcell][col-id="${id}"]`)]
        .map((cell) => ({ box: cell.getBoundingClientRect(), text: cell.textContent }))
        .filter(({ box }) => box.top >= top - 2 && box.bottom <= bottom)
        .sort((a, b) => a.box.top - b.box.top)
        .map(({ text }) => parseInt(text.replace(/\D/g, '')));
    return { ids: column('id'), values: column('0') };
  });
}

/** Waits for a full screen of rows in order, whose first or last is `edge`. */
function expectScreen(page, edge, { step = 1, at = 0 } = {}) {
  return expect(async () => {
    const { ids, values } = await rowsOnScreen(page);
    expect(ids.length).toBeGreaterThan(10);
    expect(ids.at(at)).toBe(edge);
    expect(ids).toEqual(ids.map((_, i) => ids[0] + i * step));
    expect(values).toEqual(ids);
  }).toPass({ timeout: 10_000 });
}

async function goTo(page, row) {
  await page.getByLabel('Go to row').fill(String(row));
  await page.keyboard.press('Enter');
}

test('every row of a long table can be reached, and the wheel moves row by row', async ({
  page,
  launch,
  ui,
}) => {
  const work = scratch();
  writeCounting(join(work, 'long.arrow'), 0, 1_200_000);
  await launch(work, ['long.arrow']);
  await expectScreen(page, 0);
  await goTo(page, 1_199_999);
  await expectScreen(page, 1_199_999, { at: -1 });
  for (const row of [600_000, 900_001, 40, 300_000, 600_000]) {
    await goTo(page, row);
    await expectScreen(page, row);
  }
  await page.getByRole('gridcell', { name: '600003', exact: true }).hover();
  let top = 600_000;
  // The long steps take the screen to the end of the grid's window, which must then move.
  for (const rows of [1, 1, -3, 70, 100_000, 60_000, 1, 100_000, -170_000, -1]) {
    await page.mouse.wheel(0, rows * ROW_PIXELS);
    await expectScreen(page, (top += rows));
  }
  await page.getByRole('gridcell', { name: String(top + 2), exact: true }).click();
  await page.keyboard.press('ArrowDown');
  await expect(ui.field('Selected row')).toContainText(`Row ${(top + 3).toLocaleString('en')}`);
  await ui.field('Position').fill('0');
  await expectScreen(page, 0);

  await goTo(page, 700_000);
  await ui.button('Sort by n').click();
  await expectScreen(page, 0);
  await ui.button('Sort by n').click();
  await expectScreen(page, 1_199_999, { step: -1 });
  await goTo(page, 500_000);
  await expectScreen(page, 500_000, { step: -1 });
});

test('shards that come and go are counted, and those of a compared index are not', async ({
  page,
  launch,
  ui,
}) => {
  const work = scratch();
  ['a', 'b', 'c'].forEach((name, i) => writeCounting(join(work, `${name}.arrow`), i * 100, 100));
  writeFiles(work, { 'two.yaml': 'source: [a.arrow, b.arrow]', 'c.yaml': 'source: [c.arrow]' });
  await quiver(work, 'base', '-c', 'c.yaml', '-t', 'c.json');
  await launch(work, ['two.yaml']);
  await ui.shown(200);
  await ui.button('Compare with…').click();
  await ui.choose(join(work, 'c.json'));
  await page.getByRole('button', { name: /^Removed/ }).click();
  await ui.shown(100);
  await ui.button('Show the other rows again').click();
  await ui.shown(200);
  writeFiles(work, { 'two.yaml': 'source: [b.arrow]' });
  await ui.shown(100);
  await goTo(page, 50);
  await expect
    .poll(async () => Object.values(await rowsOnScreen(page)).map(([first]) => first))
    .toEqual([50, 150]);
  await goTo(page, 150);
  await expect(page.getByText('Row 150 is not among the rows shown')).toBeVisible();
});

test('tiles on screen are asked for first, and those scrolled past are cancelled', async ({
  page,
  launch,
  ui,
}) => {
  const work = scratch();
  const picture = memorySource(await png(64, 64));
  writeShard(join(work, 'many.arrow'), { image: { kind: 'image' } }, Array(2000).fill([picture]));
  await launch(work, ['many.arrow']);
  await expect(page.getByAltText('Row 0', { exact: true })).toBeVisible();

  const { release, isHeld } = await holdCalls(page, 'thumbnail');
  const scrollTo = (top) =>
    page.getByRole('grid', { name: 'Gallery' }).evaluate((grid, y) => grid.scrollTo(0, y), top);
  const [request] = await Promise.all([page.waitForRequest(isHeld), scrollTo(20_000)]);
  const calls = request.postDataJSON();
  const tileOf = ({ input }) => page.locator(`#tile-${input.id}`);
  await expect(tileOf(calls[0])).toBeInViewport();
  await expect(tileOf(calls.at(-1))).not.toBeInViewport();
  expect(Math.min(...calls.map(({ input }) => input.id))).toBeLessThan(calls[0].input.id);

  await scrollTo(40_000);
  await expect(tileOf(calls[0])).toHaveCount(0);
  const isCancel = (each) =>
    each.url().endsWith('/cancel') && each.postData().includes(calls[0].id);
  const [cancel] = await Promise.all([page.waitForRequest(isCancel), release()]);
  expect(cancel.postDataJSON()).toEqual(calls.map(({ id }) => id));
  await expect(ui.tiles.last().locator('img')).toBeAttached();
});

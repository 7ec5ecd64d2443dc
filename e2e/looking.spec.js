import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CASES, png, quiver, readJson, rowsOf, scratch } from '../test/support/run.js';
import { expect, holdCalls, photoSet, test } from './fixtures.js';

const cellsOf = (page, column) => page.locator(`[role=gridcell][col-id="${column}"]`);

/** The grid keeps its rows in any order, and says where each belongs. */
function textsOf(page, column) {
  return cellsOf(page, column).evaluateAll((cells) =>
    cells
      .sort(
        (a, b) =>
          a.closest('[row-index]').getAttribute('row-index') -
          b.closest('[row-index]').getAttribute('row-index'),
      )
      .map((cell) => cell.textContent),
  );
}

test('brushing a chart narrows the views, and one click makes it a rule', async ({
  page,
  launch,
  ui,
}) => {
  const work = await photoSet();
  await launch(work, ['set']);
  await ui.tab('Features');
  await page.getByRole('treeitem', { name: 'height' }).scrollIntoViewIfNeeded();
  const chart = page.getByRole('group', { name: /^Histogram of height/ });
  await chart.scrollIntoViewIfNeeded();
  const { x, y, width } = await chart.boundingBox();
  await page.mouse.move(x + width * 0.55, y + 20);
  await page.mouse.down();
  await page.mouse.move(x + width + 10, y + 20, { steps: 3 });
  await page.mouse.up();
  await ui.shown(4);
  await ui.button('Make rule').click();
  await ui.kept(4);
  await ui.shown(6);
  await ui.exportIndex();
  expect(readJson(work, 'set/indexes/index.json').indices).toEqual([0, 1, 2, 5]);
});

test('a chart stays where it is while those above it arrive', async ({ page, launch, ui }) => {
  await launch(await photoSet(), ['set']);
  await ui.kept(6);
  const { release } = await holdCalls(page, 'distribution', 'sizes');
  await ui.tab('Features');
  const [first, fourth] = [0, 3].map((n) => page.getByRole('treeitem').nth(n));
  const before = await fourth.boundingBox();
  release();
  await expect(first).toContainText('nulls');
  await expect(page.getByRole('treeitem', { name: 'text_zh' })).toContainText('picture6');
  await expect(page.getByRole('group', { name: 'Histogram of text_zh.' })).toBeVisible();
  await expect(page.getByRole('img', { name: 'Width against height' })).toBeVisible();
  expect(await fourth.boundingBox()).toEqual(before);
});

test('Features shows the texts that many rows share, and else the tags', async ({
  page,
  launch,
  ui,
}) => {
  const rows = Array.from({ length: 40 }, (_, n) => ({
    tags: `cat, sofa, pose ${Math.max(n, 1)}`,
    alt: n < 10 ? 'no description' : `picture ${n}`,
  }));
  const table = rows.map((row) => JSON.stringify(row)).join('\n');
  await launch(scratch({ 'rows.jsonl': table }), ['rows.jsonl']);
  await ui.tab('Features');
  const feature = (name) => page.getByRole('treeitem', { name, exact: true });
  await expect(feature('tags')).toContainText(/Commonest tags\s*cat\s*40\s*sofa\s*40/);
  await expect(feature('alt')).toContainText(/Commonest values\s*no description\s*10/);
});

test('a brush ends where the pointer is released, however fast', async ({ page, launch, ui }) => {
  await launch(await photoSet(), ['set']);
  await ui.tab('Features');
  await page.getByRole('treeitem', { name: 'height' }).scrollIntoViewIfNeeded();
  const chart = page.getByRole('group', { name: /^Histogram of height/ });
  const { x, width } = await chart.boundingBox();
  await chart.hover({ position: { x: width * 0.55, y: 20 } });
  await page.mouse.down();
  await chart.evaluate((element, clientX) => {
    element.dispatchEvent(new PointerEvent('pointermove', { bubbles: true, buttons: 1, clientX }));
    element.dispatchEvent(new PointerEvent('pointerup', { bubbles: true, clientX }));
  }, x + width);
  await ui.shown(4);
});

test('the table sorts, filters, searches, hides columns and copies', async ({
  page,
  context,
  launch,
  ui,
}) => {
  await context.grantPermissions(['clipboard-read', 'clipboard-write']);
  await launch(await photoSet(), ['set']);
  await ui.tab('Rows');
  await ui.button('Sort by text_zh').click();
  await expect.poll(() => textsOf(page, 2)).toEqual(['0.6', '0.4', '0.1', '0.3', '0.5', '0.2']);
  await ui.button('Filter score').click();
  await ui.field('At least').fill('0.3');
  await page.keyboard.press('Escape');
  await ui.field('Search').fill('A T');
  await expect.poll(() => textsOf(page, 1)).toEqual(['a tall picture', 'a tiny picture']);
  await ui.button('Columns').click();
  for (const name of [
    'image',
    'md5',
    'orientation',
    'megapixels',
    'file_size',
    'format',
    'colour_mode',
  ])
    await page.getByRole('checkbox', { name, exact: true }).uncheck();
  await page.keyboard.press('Escape');
  await page.getByRole('gridcell', { name: 'a tiny picture' }).click();
  await ui.button('Copy the selected rows').click();
  await expect
    .poll(() => page.evaluate(() => navigator.clipboard.readText()))
    .toBe(
      'text_zh\tscore\tfile_name\twidth\theight\taspect\tclip_tokens\na tiny picture\t0.5\ttiny.png\t64\t64\t1\t3',
    );
});

test('tiles are selected with the keyboard and excluded, undoably', async ({
  page,
  launch,
  ui,
}) => {
  const work = await photoSet();
  await launch(work, ['set']);
  // The engine's answer for the range comes only after the click that follows it.
  const { release } = await holdCalls(page, 'ids');
  await ui.tiles.filter({ hasText: 'wide' }).click();
  await page.keyboard.press('Shift+ArrowRight');
  await ui.tiles.nth(4).click({ modifiers: ['ControlOrMeta'] });
  release();
  await expect(page.getByText('3 selected')).toBeVisible();
  await ui.button('Exclude selected').click();
  await ui.kept(3);
  await ui.tiles.nth(3).click();
  await page.keyboard.press('Delete');
  await ui.kept(2);
  await page.keyboard.press('ControlOrMeta+z');
  await ui.kept(3);
  await ui.exportIndex();
  const rows = await rowsOf(work, 'set');
  expect(readFileSync(join(work, 'set/indexes/index_lists/excluded.txt'), 'utf8')).toBe(
    [1, 2, 4].map((i) => `${rows[i].md5}\n`).join(''),
  );
  expect(readJson(work, 'set/indexes/index.json').indices).toEqual([0, 3, 5]);

  await ui.button('Show captions').click();
  await expect(ui.tiles.first()).toHaveText('');
  await ui.field('Tile size').fill('400');
  await expect.poll(async () => (await ui.tiles.first().boundingBox()).width).toBeGreaterThan(300);
});

test('the detail view zooms, and draws boxes and arrays', async ({ page, launch, ui }) => {
  const objects = { bbox: [[50, 25, 100, 50]], category: ['cup'] };
  const work = scratch({
    's/a.png': await png(200, 100),
    's/metadata.jsonl': JSON.stringify({ file_name: 'a.png', objects }),
  });
  await quiver(work, 'import', 's', '-t', 'set');
  await launch(work, ['set']);
  await ui.tiles.filter({ hasText: 'a.png' }).dblclick();
  const picture = page.getByRole('dialog').getByRole('img', { name: 'Row 0' });
  const box = page.locator('.box');
  await expect(box).toHaveText('cup');
  const whole = await picture.boundingBox();
  const part = await box.boundingBox();
  expect([(part.x - whole.x) / whole.width, part.height / whole.height]).toEqual([
    expect.closeTo(0.25),
    expect.closeTo(0.5),
  ]);
  await ui.button('Zoom in').click();
  await expect.poll(async () => (await picture.boundingBox()).width / whole.width).toBeCloseTo(1.5);

  await launch(join(CASES, 'hub'), ['save_to_disk']);
  await ui.tab('Rows');
  await page.setViewportSize({ width: 2400, height: 800 });
  await expect(page.getByRole('columnheader', { name: 'answers.text' })).toBeVisible();
  await page.getByRole('gridcell', { name: 'positive' }).first().dblclick();
  await expect(page.getByRole('img', { name: /^Heat map, 2 × 2/ })).toHaveCount(2);
});

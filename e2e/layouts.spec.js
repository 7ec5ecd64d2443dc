// Untidy folders in the window: what was guessed, the choices that change it, and masks.
import AxeBuilder from '@axe-core/playwright';
import { join } from 'node:path';
import sharp from 'sharp';
import { png, pngs, scratch } from '../test/support/run.js';
import { expect, test } from './fixtures.js';

test("a source's guesses are told, and each can be changed", async ({ page, launch, ui }) => {
  const work = scratch({
    ...(await pngs('set/a1.png', 'set/b1.png', 'lora/10_zq/c.png')),
    'set/english.csv': 'id,twin,note\na1,b1,one\nb1,a1,two',
    'set/german.csv': 'id,twin,note\na1,b1,eins\nb1,a1,zwei',
    'set/a1.txt': 'tags',
    'set/a1.caption': 'a sentence',
  });
  await launch(work, ['set']);
  await expect(ui.field('Guesses about set')).toContainText(
    'Joined english.csv by id: 2 of 2 rows found their file',
  );
  await ui.button('Review…').click();
  const firstRow = ui.field('First rows').getByRole('row').nth(1);
  await expect(firstRow).toHaveText(/one.*tags.*a1\.png/);
  expect((await new AxeBuilder({ page }).include('[role=dialog]').analyze()).violations).toEqual(
    [],
  );
  const table = (name) => page.getByRole('checkbox', { name, exact: true });
  await table('german.csv').click();
  await expect(table('german.csv')).toBeChecked();
  await table('english.csv').click();
  await expect(firstRow).toHaveText(/eins.*tags.*a1\.png/);
  await ui.field('Caption files').selectOption('caption');
  await expect(firstRow).toHaveText(/eins.*a sentence.*tags/);
  await ui.field('Column of files').selectOption('twin');
  await expect(firstRow).toHaveText(/eins.*b1\.png/);
  await ui.button('Turn off: Tables that name the files').click();
  await expect(firstRow).toHaveText(/^a sentence/);
  await ui.button('Done').click();

  await ui.button('Add a source…').click();
  await ui.choose(join(work, 'lora'), 'Open');
  await expect(ui.field('Rows kept')).toHaveText('3 kept 12 with repeats');
  await ui.button('Review…').click();
  await ui.button('Turn off: Repeats in folder names').click();
  await expect(ui.field('Repeat of 10_zq')).toHaveValue('');
  await ui.button('Turn on: Repeats in folder names').click();
  await expect(ui.field('Repeat of 10_zq')).toHaveValue('10');
});

test("a row's pictures are shown together, and its mask over its picture", async ({
  page,
  launch,
  ui,
}) => {
  const half = Buffer.from(Array.from({ length: 64 * 64 }, (_, i) => (i % 64 < 32 ? 0 : 1)));
  const mask = await sharp(half, { raw: { width: 64, height: 64, channels: 1 } })
    .png()
    .toBuffer();
  const work = scratch({ 'set/images/a.png': await png(64, 64), 'set/masks/a.png': mask });
  await launch(work, ['set']);
  await expect(ui.tiles.getByRole('img', { name: 'mask of row 0' })).toBeVisible();
  await ui.tiles.first().dblclick();
  await expect(page.getByRole('figure')).toHaveText([/image$/, /mask$/]);
  await ui.button('Overlay').click();
  const alphas = (canvas) =>
    [8, 56].map((x) => canvas.getContext('2d').getImageData(x, 8, 1, 1).data[3]);
  const laid = page.getByRole('dialog').getByRole('img', { name: 'Mask', exact: true });
  await expect.poll(() => laid.evaluate(alphas)).toEqual([0, 255]);
  const picture = page.getByRole('dialog').getByRole('img', { name: 'Row 0' });
  expect(await laid.boundingBox()).toEqual(await picture.boundingBox());
});

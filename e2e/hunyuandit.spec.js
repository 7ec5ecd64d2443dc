// From a dropped folder to the trainer's loader, with the window's defaults.
import { join } from 'node:path';
import { test as plainTest } from '@playwright/test';
import sharp from 'sharp';
import { lacksIndexKits, lacksPython } from '../test/support/needs.js';
import { png, quiver, readJson, rowsOf, scratch } from '../test/support/run.js';
import {
  awkwardPictures,
  expectRebuilt,
  expectTrainedAsShown,
  trainedRows,
} from '../test/support/trainer.js';
import { collectErrors, expect, lacksElectron, test, windowOf } from './fixtures.js';
import { drop, startElectron } from './hosts.js';

plainTest('awkward pictures that are dropped on Electron train as they are shown', async () => {
  plainTest.skip(lacksPython() || lacksElectron());
  const work = scratch();
  const folder = join(work, 'indexes');
  const pictures = await awkwardPictures(work);
  const { page, quit } = await startElectron([], { home: scratch(), cwd: work });
  const ui = windowOf(page);
  const errors = collectErrors(page);
  try {
    await expect(page.getByText('Drop a folder of images or audio')).toBeVisible();
    await drop(page, join(work, 'photos'));
    await ui.kept(33);
    await ui.tab('Buckets');
    await expect(
      page.getByRole('button', { name: /^1280 high × 768 wide: 33 rows/ }),
    ).toBeVisible();
    await ui.exportIndex(folder);
  } finally {
    await quit();
  }
  expect(errors).toEqual([]);

  for (const isReal of lacksIndexKits() ? [false] : [false, true]) {
    expectTrainedAsShown(expect, await trainedRows(folder, isReal), pictures, work, isReal);
    await expectRebuilt(expect, folder, work, isReal);
  }
});

async function turnedAndClear() {
  const work = scratch({
    's/a.jpg': await sharp(await png(120, 60))
      .withMetadata({ orientation: 6 })
      .jpeg()
      .toBuffer(),
    's/b.png': await sharp(await png(60, 60))
      .ensureAlpha(0)
      .png()
      .toBuffer(),
    's/metadata.jsonl': [
      '{"file_name": "a.jpg", "text": "turned", "bbox": [0, 0, 30, 30]}',
      '{"file_name": "b.png", "text": null, "bbox": null}',
    ].join('\n'),
  });
  await quiver(work, 'import', 's', '-t', 'set');
  return work;
}

test('the preview counts each change and shows its rows', async ({ page, launch, ui }) => {
  const work = await turnedAndClear();
  await launch(work, ['set']);
  await ui.button('Export…').click();
  await expect(page.getByRole('table', { name: 'Changes' }).getByRole('row')).toHaveText([
    /^1 rowCaption in another columnmoved to text_zh/,
    /^1 rowNo captiongiven empty text/,
    /^1 rowTurned by EXIFturned upright/,
    /^1 rowTransparentlaid over the background/,
  ]);
  await ui.field('Behind transparency').fill('#0000ff');
  await ui.button('Show the rows: Turned by EXIF').click();
  await expect(ui.tiles).toHaveText(['EXIF turnedturned']);
  await expect(ui.tiles.getByRole('img')).toHaveJSProperty('naturalHeight', 120);

  await ui.tiles.dblclick();
  const stage = page.locator('.image-stage');
  await expect(stage.locator('.box')).toBeVisible();
  const whole = await stage.locator('img').boundingBox();
  const box = await stage.locator('.box').boundingBox();
  expect([
    whole.height / whole.width,
    (box.x - whole.x) / whole.width,
    box.height / whole.height,
  ]).toEqual([2, 0.5, 0.25].map((share) => expect.closeTo(share, 1)));
  await page.keyboard.press('Escape');

  await ui.button('Export…').click();
  await expect(ui.field('Behind transparency')).toHaveValue('#0000ff');
  await ui.button('Export').click();
  await ui.button('Done').click();
  expect(await rowsOf(work, 'set/indexes/index.json')).toMatchObject([
    { text_zh: 'turned', width: 60, height: 120 },
    { text_zh: '', converted_md5: expect.any(String) },
  ]);
});

test('shards can be listed as they are, with a warning, and for another machine', async ({
  page,
  launch,
  ui,
}) => {
  const work = await turnedAndClear();
  await launch(work, ['set']);
  await ui.button('Export…').click();
  await ui.field('Prepare for HunyuanDiT').uncheck();
  await expect(page.getByText('they train without their captions')).toBeVisible();
  await expect(page.getByText('they train sideways or mirrored')).toBeVisible();
  await ui.field('The shards will be elsewhere in training').check();
  await ui.field('With').fill('/mnt/data');
  await expect(page.getByText("'/mnt/data/indexes/index_multireso.json'")).toBeVisible();
  await ui.button('Export').click();
  await ui.button('Done').click();
  for (const name of ['index.json', 'index_multireso.json'])
    expect(readJson(work, 'set/indexes', name).arrow_files).toEqual([
      '/mnt/data/train/00000.arrow',
    ]);
});

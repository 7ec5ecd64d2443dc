import { join } from 'node:path';
import {
  CLIPART,
  lacksClipart,
  lacksIndexKits,
  lacksSpeech,
  SPEECH,
} from '../test/support/needs.js';
import { python, quiver, scratch } from '../test/support/run.js';
import { expect, holdCalls, photos, test } from './fixtures.js';
import { doMainJob, exportMixedSources } from './main-job.js';

test('the main job, in a browser', async ({ page, launch }) => {
  const work = await photos();
  await launch(work);
  await doMainJob(page, work);
});

test('a folder, a HEIC and Parquet are exported together', async ({ page, launch }) => {
  await launch(scratch());
  await exportMixedSources(page);
});

test('openclipart is scrolled and exported in place, and its reading can be stopped', async ({
  page,
  launch,
  ui,
}) => {
  test.skip(lacksClipart());
  const work = scratch();
  await launch(work);
  const { release } = await holdCalls(page, 'readFiles');
  await ui.button('Open…').click();
  await ui.choose(CLIPART, 'Open');
  await ui.button('Cancel: Reading files').click();
  release();
  await expect(ui.field('Unread files')).toContainText('not been read');
  await ui.button('Read them').click();
  await ui.kept('8,121');

  await ui.tiles.first().click();
  await page.keyboard.press('End');
  await expect(page.getByLabel('Selected row')).toContainText('Row 8,120');
  await expect(ui.tiles.last().getByRole('img', { name: 'Row 8120' })).toBeInViewport();
  await ui.field('Search').fill('stop_sign_miguel');
  await expect(
    page.getByRole('img', { name: /^Too large to preview: 20,990 × 29,700/ }).first(),
  ).toBeVisible();

  await ui.button('Add rule').click();
  await ui.button('Add rule').click();
  await ui.kept('1,943');
  await ui.button('Export…').click();
  await ui.field('Folder').fill(join(work, 'indexes'));
  await page.getByLabel('Prepare for HunyuanDiT').uncheck();
  await expect(page.getByText('the colours under the transparency show')).toBeVisible();
  await ui.button('Export').click();
  await ui.button('Done').click();
  if (lacksIndexKits()) return;
  const found = await python(
    join(work, 'indexes'),
    `
import hashlib, os
from index_kits import ArrowIndexV2, MultiResolutionBucketIndexV2
base, buckets = ArrowIndexV2("index.json"), MultiResolutionBucketIndexV2("index_multireso.json", 1, 1)
def is_right(index, i):
    name, stored, width, height = (index.get_attribute(i, key) for key in ("file_name", "image", "width", "height"))
    is_drawn = i % 50 or width * height > 1e7 or index.get_image(i).size == (width, height)
    return bool(is_drawn) and min(width, height) >= 512 and stored == open(os.path.join(data, name), "rb").read()
print(json.dumps([sum(is_right(index, i) for i in range(len(index))) for index in (base, buckets)]))`,
    CLIPART,
  );
  expect(found).toEqual([1943, 1943]);
});

test('speech is drawn, plays and seeks', async ({ page, launch, ui }) => {
  test.skip(lacksSpeech());
  const work = scratch();
  await quiver(work, 'import', SPEECH, '-t', 'set');
  await launch(work, ['set']);
  await ui.kept(568);
  const time = () => page.locator('audio').evaluate((player) => player.currentTime);
  await expect(ui.tiles.nth(2).getByRole('img', { name: 'Waveform' })).toBeVisible();
  await ui.tiles.nth(2).getByRole('button', { name: 'Play' }).click();
  await expect.poll(time).toBeGreaterThan(0.1);
  await ui.button('Details').click();
  await expect(page.getByRole('img', { name: 'Spectrogram' })).toHaveJSProperty('height', 128);
  await page.locator('audio').evaluate((player) => player.pause());
  const { width } = await ui.field('Position in the clip').boundingBox();
  await ui.field('Position in the clip').click({ position: { x: width * 0.75, y: 20 } });
  const duration = await page.locator('audio').evaluate((player) => player.duration);
  await expect.poll(async () => (await time()) / duration).toBeCloseTo(0.75, 1);
});

// Choosing a trainer, moving crops and exporting its folders, in a browser and in Electron.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { encodeWav } from '../src/main/media/wav.ts';
import { filesUnder } from '../src/main/system/folders.ts';
import { png, readJson, scratch } from '../test/support/run.js';
import { collectErrors, expect, holdCalls, lacksElectron, test, windowOf } from './fixtures.js';
import { startElectron } from './hosts.js';

/** Red on its left half and blue on its right. */
async function twoColours(width, height) {
  const red = sharp({ create: { width: width / 2, height, channels: 3, background: 'red' } });
  return red
    .extend({ right: width / 2, background: 'blue' })
    .png()
    .toBuffer();
}

/** Four squares that are repeated four times, and two pictures that are too wide for any bucket. */
async function loraSet() {
  const files = {
    'lora/1_wide/widest.png': await twoColours(1200, 100),
    'lora/1_wide/wider.png': await twoColours(800, 100),
  };
  for (const name of 'abcd') files[`lora/4_cat/${name}.png`] = await png(128, 128);
  for (const name of Object.keys(files))
    files[name.replace('png', 'txt')] = name.match(/(\w+)\.png/)[1];
  return scratch(files);
}

async function exported(folder, stem) {
  const file = filesUnder(folder).find((name) => new RegExp(`/${stem}[^/]*png$`).test(name));
  const image = sharp(readFileSync(join(folder, file)));
  const { width, height } = await image.metadata();
  const { channels } = await image.stats();
  return { width, height, red: Math.round(channels[0].mean) };
}

async function prepareForOneTrainer(page, work) {
  const ui = windowOf(page);
  await ui.kept(6);
  await ui.field('Trainer').selectOption('onetrainer');
  await ui.field('Batch size').fill('3');
  await ui.button('5 steps 2 unused').click();
  await expect(ui.field('Epoch')).toHaveText('5 steps 15 samples an epoch');
  await expect(ui.tiles).toHaveText([/wider/, /widest/]);
  await ui.button('3 skipped each epoch').click();
  await ui.shown(4);

  await page.getByRole('button', { name: /worst first/ }).click();
  await expect(ui.tiles.first()).toContainText('widest');
  await ui.button('Move crops…').click();
  await expect(ui.field('Crop size')).toHaveText('400 × 100 px');
  for (let i = 0; i < 4; i++) await page.keyboard.press('Shift+ArrowLeft');
  await page.keyboard.press('Enter');
  await expect(page.getByRole('dialog').getByText('2 of 6', { exact: true })).toBeVisible();
  await expect(ui.field('Fields')).toContainText('1_wide/wider.png');
  await ui.field('Crop shape').selectOption({ label: 'Bucket 1024×1024' });
  const frame = await ui.field('Crop frame').boundingBox();
  await page.mouse.move(frame.x + frame.width / 2, frame.y + frame.height / 2);
  await page.mouse.down();
  await page.mouse.move(frame.x + frame.width * 3, frame.y, { steps: 3 });
  await page.mouse.up();
  await expect(ui.field('Bucket')).toHaveText(
    'You crop it to 100 × 100. Its bucket is 1024 wide × 1024 high, which crops nothing and enlarges it 10.24 times.',
  );
  await page.keyboard.press('Escape');
  await expect(ui.tiles.first()).toContainText('cropped');

  const folder = join(work, 'out');
  await ui.button('Export…').click();
  await expect(page.getByText('1 row is never trained on')).toBeVisible();
  await ui.field('Folder').fill(folder);
  await ui.field('Its path on the training machine').fill('/mnt/lora');
  await ui.button('Export').click();
  await expect(page.getByText('"concept_file_name": "/mnt/lora/concepts.json"')).toBeVisible();
  await ui.button('Done').click();
  expect(
    readJson(folder, 'concepts.json')
      .map(({ path, balancing }) => [path, balancing])
      .sort(),
  ).toEqual([
    ['/mnt/lora/images/cat', 4],
    ['/mnt/lora/images/lora', 1],
  ]);
  expect(await exported(folder, 'widest')).toEqual({ width: 400, height: 100, red: 255 });
  expect(await exported(folder, 'wider')).toEqual({ width: 100, height: 100, red: 0 });
}

test('a set is prepared for OneTrainer, and later exported again', async ({ page, launch, ui }) => {
  const work = await loraSet();
  const { stop } = await launch(work, ['lora']);
  await prepareForOneTrainer(page, work);
  await page.goto('about:blank');
  await stop();

  await launch(work, ['lora']);
  await expect(ui.field('Trainer')).toHaveValue('onetrainer');
  await ui.editCaption(ui.tiles.last(), 'text', 'another caption');
  await ui.button('Export…').click();
  await expect(ui.field('Folder')).toHaveValue(join(work, 'out'));
  await expect(page.getByText('1 file to write, 12 unchanged')).toBeVisible();
});

test('a set is prepared for OneTrainer in Electron', async () => {
  test.skip(lacksElectron());
  const work = await loraSet();
  const { page, quit } = await startElectron(['lora'], { home: scratch(), cwd: work });
  const errors = collectErrors(page);
  try {
    await prepareForOneTrainer(page, work);
  } finally {
    await quit();
  }
  expect(errors).toEqual([]);
});

test("a trainer's settings are compared, refused and undone", async ({ page, launch, ui }) => {
  await launch(await loraSet(), ['lora']);
  await ui.kept(6);
  await ui.tab('Buckets');
  await ui.field('Trainer').selectOption('sd-scripts');
  const bucket = (name) => page.getByRole('button', { name: new RegExp(`^${name}: 2 rows`) });
  await expect(ui.field('Share of an epoch').getByRole('row')).toHaveText([
    /Share/,
    '4_cat89%416',
    'lora11%22',
  ]);
  await ui.button('Apply Longest side 1024, its own default').click();
  await expect(bucket('1024 wide × 256 high')).toBeVisible();
  await ui.field('Resolution').fill('2048');
  await expect(
    page.getByText('max_bucket_reso must be at least the resolution, 2048.'),
  ).toBeVisible();
  await expect(bucket('1024 wide × 256 high')).toBeVisible();
  await page.keyboard.press('ControlOrMeta+z');
  await expect(ui.field('Longest side')).toHaveValue('2048');
  await expect(ui.field('Resolution')).toHaveValue('1024');
  await page.keyboard.press('ControlOrMeta+z');
  await expect(ui.field('Trainer')).toHaveValue('hunyuandit');
});

test('a free crop is resized, undone and reset, and no key lands on the wrong row', async ({
  page,
  launch,
  ui,
}) => {
  await launch(await loraSet(), ['lora']);
  await ui.kept(6);
  await ui.tiles.nth(2).dblclick();
  await ui.button('Crop').click();
  await ui.field('Crop shape').selectOption('free');
  const frame = await ui.field('Crop frame').boundingBox();
  await page.mouse.move(frame.x + frame.width - 4, frame.y + frame.height - 4);
  await page.mouse.down();
  await page.mouse.move(frame.x + frame.width / 2 - 4, frame.y + frame.height - 4, { steps: 3 });
  await page.mouse.up();
  await expect(ui.field('Bucket')).toContainText('You crop it to 64 × 128.');
  await page.keyboard.press('ControlOrMeta+z');
  await expect(ui.field('Crop size')).toHaveText('128 × 128 px');
  await page.keyboard.press('ControlOrMeta+Shift+z');
  await expect(ui.field('Crop size')).toHaveText('64 × 128 px');

  const held = await holdCalls(page, 'row');
  await page.keyboard.press('Enter');
  await page.keyboard.press('Backspace');
  held.release();
  await expect(ui.field('Fields')).toContainText('4_cat/b.png');
  await page.keyboard.press('Shift+Enter');
  await expect(ui.field('Crop size')).toHaveText('64 × 128 px');
  await page.keyboard.press('Backspace');
  await expect(ui.field('Bucket')).toHaveText(
    'Its bucket is 1024 high × 1024 wide, which crops nothing and enlarges it 8.00 times.',
  );

  await page.keyboard.press('Escape');
  await ui.field('Min size').fill('125');
  await ui.tiles.nth(2).dblclick();
  await expect(ui.field('Bucket')).toBeVisible();
  await page.keyboard.press('c');
  await expect(ui.field('Crop frame')).toBeVisible();
  await page.keyboard.press('-');
  await ui.button('Reset the crop').click();
  await expect(ui.field('Crop size')).toHaveText('128 × 128 px');
});

test('speech is exported for NeMo', async ({ page, launch, ui }) => {
  const tone = Float32Array.from({ length: 8000 }, (_, i) => Math.sin(i / 3) / 2);
  const work = scratch({ 's/a.wav': encodeWav([tone, tone], 8000), 's/a.txt': 'hello' });
  await launch(work, ['s']);
  await ui.kept(1);
  await expect(ui.field('Trainer')).toHaveCount(0);
  await ui.button('Export…').click();
  await ui.button('Dataset').click();
  await ui.field('Format').selectOption('nemo');
  await ui.field('Sampling rate').selectOption('16000');
  await ui.field('Mono').check();
  await ui.field('Folder').fill(join(work, 'out'));
  await ui.button('Export').click();
  await expect(page.getByText('Wrote 1 row of train')).toBeVisible();
  expect(readJson(work, 'out/train_manifest.json')).toEqual({
    audio_filepath: 'wavs/a.wav',
    duration: 1,
    text: 'hello',
  });
  expect(readFileSync(join(work, 'out/wavs/a.wav'))).toHaveLength(44 + 2 * 16_000);
});

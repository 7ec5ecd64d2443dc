// `npm run screenshots [-- GUIDE…]`: does what each guide in docs/guides says, in the real window,
// and writes the pictures in docs/images. It needs Chromium and the Debian data of `.ci/run`.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, windowOf } from '../e2e/fixtures.js';
import { launchChromium, ROOT, startServer } from '../e2e/hosts.js';
import { GUIDE_DATA } from '../test/support/guide-data.js';
import { scratch, writeFiles } from '../test/support/run.js';

const VIEWPORT = { width: 1360, height: 800 };
const SETTLE_MS = 1500;

/** Writes a YAML file that a guide shows, so that the pictures are of the guide's own config. */
function writeYamlOf(guide, name, work) {
  const text = readFileSync(join(ROOT, 'docs', 'guides', `${guide}.md`), 'utf8');
  const [, yaml] = new RegExp(`^# ${name}\\n(.*?)^\`\`\``, 'ms').exec(text);
  writeFiles(work, { [name]: yaml });
}

async function lora({ page, ui, open, shoot }) {
  await open('landscapes');
  await ui.kept(44);
  await ui.field('Trainer').selectOption('sd-scripts');
  await ui.tab('Quality');
  await ui.button('Run the check').click();
  await ui.button('Drop the other copies').waitFor();
  await shoot('lora-quality');
  await ui.button('Drop the other copies').click();
  await ui.button('Blurry 1').click();
  await ui.button('Drop these').click();
  await ui.kept(41);

  await ui.button('No caption 2').click();
  await ui.tab('Captions');
  await ui.caption.fill('rolling hills at night lit from the left');
  await ui.caption.press('ControlOrMeta+Enter');
  await expect(ui.caption).toHaveValue('');
  await ui.caption.fill('jagged mountains at noon');
  await shoot('lora-captions');
  await ui.caption.press('ControlOrMeta+Enter');
  await ui.button('Everything 44').click();
  await ui.button('Trigger word…').click();
  await ui.field('Trigger word').fill('flatland');
  await ui.button('Change 44 rows').click();

  await ui.tab('Buckets');
  await ui.button('Clear the selection').click();
  await ui.tab('Rules');
  await ui.field('Batch size').fill('4');
  await shoot('lora-buckets');
  await page.getByRole('button', { name: /: 1 row/ }).click();
  await expect(ui.tiles).toHaveCount(1);
  await ui.tiles.click();
  await page.keyboard.press('x');
  await ui.kept(40);
  await ui.button('Everything 44').click();
  await ui.tab('Gallery');
  await ui.tiles.nth(5).click();
  await shoot('window');
  await ui.button('Clear the selection').click();
  await ui.button('Export…').click();
  await shoot('lora-export');
}

async function indexV2({ ui, work, open, shoot }) {
  writeYamlOf('index-v2', 'base.yaml', work);
  writeYamlOf('index-v2', 'base_multireso.yaml', work);
  await open('base.yaml');
  await ui.kept(239);
  await ui.field('Go to row').fill('329');
  await ui.field('Go to row').press('Enter');
  await shoot('index-rules');
  await ui.button('Clear the selection').click();
  await ui.tab('Buckets');
  await shoot('index-buckets');
}

async function speech({ page, ui, open, shoot }) {
  await open('prompts');
  await ui.kept(358);
  await ui.button('Sort').click();
  await page.getByRole('dialog').getByRole('button', { name: 'chars_per_second' }).click();
  await ui.button('Reverse the order').click();
  await shoot('speech-gallery');
  await ui.tiles.nth(6).click();
  await ui.tab('Captions');
  await shoot('speech-captions');
}

async function parquet({ page, ui, work, open, shoot }) {
  await open('crawl');
  await ui.kept('1,000,000');
  await ui.tab('Features');
  await page.getByRole('treeitem', { name: 'score' }).click();
  const chart = page.getByRole('group', { name: /^Histogram of score/ });
  await chart.hover();
  const { x, y, width, height } = await chart.boundingBox();
  await page.mouse.move(x + width * 0.61, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width - 2, y + height / 2, { steps: 4 });
  await page.mouse.up();
  await ui.button('Make rule').waitFor();
  await shoot('parquet-features');

  writeYamlOf('parquet', 'keep.yaml', work);
  await open('keep.yaml');
  await ui.kept('162,493');
  await ui.button('Dropped').click();
  await page
    .getByRole('gridcell', { name: /watermark/ })
    .first()
    .click();
  await shoot('parquet-rows');
}

const WALKS = { lora, 'index-v2': indexV2, speech, parquet };

/** Runs in the page. Shows the scratch folders as a reader's own would look. */
function replacePaths(replacements) {
  const replaced = (text) =>
    replacements.reduce((all, [from, to]) => all.replaceAll(from, to), text);
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) texts.currentNode.data = replaced(texts.currentNode.data);
  for (const input of document.querySelectorAll('input')) input.value = replaced(input.value);
}

async function walk(browser, guide) {
  const work = scratch();
  const home = scratch();
  await GUIDE_DATA[guide](work);
  const page = await browser.newPage({ viewport: VIEWPORT, colorScheme: 'light' });
  const unanswered = new Set();
  page.on('request', (request) => request.url().endsWith('/calls') && unanswered.add(request));
  page.on('requestfinished', (request) => unanswered.delete(request));
  page.on('requestfailed', (request) => unanswered.delete(request));
  let server;

  async function open(path) {
    await server?.stop();
    server = await startServer([path], { home, cwd: work });
    await page.goto(server.url);
  }

  async function shoot(name) {
    await page.mouse.move(VIEWPORT.width / 2, 20);
    await page.waitForTimeout(SETTLE_MS);
    await expect.poll(() => unanswered.size, { timeout: 60_000 }).toBe(0);
    await expect(page.locator('.status-bar')).toHaveText('Ready', { timeout: 60_000 });
    for (const note of await page.getByRole('button', { name: 'Dismiss' }).all())
      await note.dispatchEvent('click', {}, { timeout: 500 }).catch(() => undefined);
    await page.evaluate(replacePaths, [
      [join(home, 'data', 'datasets'), '~/Quiver'],
      [work, '~/data'],
    ]);
    await sharp(await page.screenshot())
      .png({ compressionLevel: 9, adaptiveFiltering: true })
      .toFile(join(ROOT, 'docs', 'images', `${name}.png`));
    console.log(`docs/images/${name}.png`);
  }

  try {
    await WALKS[guide]({ page, ui: windowOf(page), work, open, shoot });
  } finally {
    await page.close();
    await server?.stop();
  }
}

const guides = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(WALKS);
const browser = await launchChromium();
try {
  for (const guide of guides) await walk(browser, guide);
} finally {
  await browser.close();
}

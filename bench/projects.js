// Folders in place: how soon they show, what they cost on disk, and what a change costs.
import assert from 'node:assert/strict';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { drop, findElectron, launchChromium, startElectron } from '../e2e/hosts.js';
import { corpus, manyPhotos } from './corpora.js';
import { report } from './measure.js';
import { changing, installProbes, repeated, stalls, timed, withHome, withWindow } from './page.js';

const RUNS = Array.from({ length: Number(process.env.BENCH_RUNS ?? 3) });
const SLOW = { timeout: 600_000 };

function bytesUnder(folder, isCounted = () => true) {
  return readdirSync(folder, { recursive: true })
    .filter(isCounted)
    .map((name) => statSync(join(folder, name)))
    .reduce((sum, stats) => sum + (stats.isFile() ? stats.size : 0), 0);
}

/** How long it takes from now until every file has been read. */
async function untilRead({ page }) {
  const started = performance.now();
  const reading = page.getByRole('button', { name: 'Cancel: Reading files' });
  await reading.waitFor(SLOW);
  await reading.waitFor({ state: 'detached', ...SLOW });
  return `${((performance.now() - started) / 1000).toFixed(1)} s`;
}

async function firstScreen(browser, cwd, home) {
  let took;
  await withWindow(
    browser,
    cwd,
    async ({ button, open }) => {
      took = await open('photos', 'isScreenFull()');
      await button('Close dataset').click();
    },
    home,
  );
  return took;
}

async function dropOnElectron(cwd) {
  let took;
  await withHome(async (home) => {
    const { page, inMain, quit } = await startElectron([], { home, cwd });
    await inMain(({ BrowserWindow }) =>
      BrowserWindow.getAllWindows()[0].setContentSize(1920, 1080),
    );
    await page.getByText('Drop a folder').waitFor();
    await page.evaluate(installProbes);
    await page.waitForTimeout(4000);
    took = await timed(page, () => drop(page, join(cwd, 'photos')), 'isScreenFull()');
    await quit();
  });
  return took;
}

/** Opens the first row's detail, and types a caption. Gives the action that saves it. */
async function typeCaption({ page }, text) {
  if (!(await page.getByRole('dialog').isVisible())) await page.locator('.tile').first().dblclick();
  await page.getByRole('textbox', { name: 'text_zh' }).fill(text);
  await page.waitForTimeout(300);
  return () => page.keyboard.press('ControlOrMeta+Enter');
}

async function editCaption(window, text) {
  await typeCaption(window, text);
  await window.button('Close').click();
  await window.page.locator('.tile').getByText(text).waitFor();
}

async function exportTo({ page, button }, folder) {
  await button('Export…').click();
  await page.getByLabel('Folder', { exact: true }).fill(folder);
  await button('Export').click({ trial: true, ...SLOW });
  const started = performance.now();
  await button('Export').click();
  await button('Done').click(SLOW);
  const shards = join(folder, 'index_shards');
  const files = readdirSync(shards).map((name) => statSync(join(shards, name)));
  return {
    seconds: ((performance.now() - started) / 1000).toFixed(1),
    written: files.map(({ ino, mtimeMs }) => `${ino} ${mtimeMs}`),
  };
}

async function benchWork(window, media) {
  const { page, button, open, tab, home } = window;
  await open('photos', 'isScreenFull()');
  await stalls('reading the files', window, async () =>
    report('  then reading their sizes and MD5s', await untilRead(window)),
  );
  await button('Add rule').click();
  await page.locator('.tile').nth(1).click();
  await button('Exclude selected').click();
  await editCaption(window, 'one caption');
  for (const name of ['Rows', 'Features', 'Buckets', 'Gallery']) {
    await tab(name);
    await page.waitForTimeout(1000);
  }
  const used = bytesUnder(home, (name) => !name.includes('thumbnails'));
  report(
    'disk used by looking, editing and rules',
    `${(used / 1e6).toFixed(1)} MB, ${((100 * used) / bytesUnder(media)).toFixed(2)}% of the media`,
  );

  const first = await exportTo(window, join(home, 'export'));
  report('the first export', `${first.written.length} shards, ${first.seconds} s`);
  await editCaption(window, 'another caption');
  const second = await exportTo(window, join(home, 'export'));
  const rewritten = second.written.filter((each) => !first.written.includes(each));
  assert.equal(second.written.length, first.written.length);
  report('again, after one caption changed', `${rewritten.length} rewritten, ${second.seconds} s`);
}

async function benchMany(browser, cwd) {
  await repeated('300,000 files: the first screen', RUNS, () => firstScreen(browser, cwd));
  await withHome(async (home) => {
    await withWindow(
      browser,
      cwd,
      async (window) => {
        await window.open('photos', 'isScreenFull()');
        report('  then reading their sizes and MD5s', await untilRead(window));
        await window.button('Close dataset').click();
      },
      home,
    );
    await repeated('opening them again, in a new process', RUNS, () =>
      firstScreen(browser, cwd, home),
    );
  });
}

/** The rules drop "watermark", and the search is for "ight", so each edit changes both counts. */
async function benchEdits(window) {
  const { page, open } = window;
  await open('base.yaml', "textOf('.tile-caption')");
  await page.getByText(/\d kept$/).waitFor();
  await page.getByRole('button', { name: 'Kept', exact: true }).click();
  await changing(page, () => page.getByLabel('Search').fill('ight'), '[aria-label="Rows shown"]');
  const captions = Array.from({ length: 7 }, (_, i) => (i % 2 ? 'a bright light' : 'a watermark'));
  await repeated('2M rows: an edit, to new counts and search results', captions, async (text) =>
    changing(page, await typeCaption(window, text), '.total strong', '[aria-label="Rows shown"]'),
  );
}

export async function benchProjects() {
  const browser = await launchChromium();
  const photos = await corpus('photos', 1);
  const many = await manyPhotos();
  await repeated('5,000 photos: the first screen', RUNS, () => firstScreen(browser, photos));
  await withWindow(browser, photos, (window) => benchWork(window, join(photos, 'photos')));
  await benchMany(browser, many);
  await withWindow(browser, await corpus('rows', 1), benchEdits);
  await browser.close();
  if (!findElectron() || (process.platform === 'linux' && !process.env.DISPLAY))
    return report('dropped on Electron', 'NOT RUN: it needs Electron and a display');
  await repeated('5,000 photos, dropped on Electron', RUNS, () => dropOnElectron(photos));
  await repeated('300,000 files, dropped on Electron', RUNS, () => dropOnElectron(many));
}

// The window in a real browser. Times are taken inside the page, from the input to the frame that shows its effect.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { launchChromium, startServer } from '../e2e/hosts.js';
import { corpus } from './corpora.js';
import { median, OURS, report, timeProcess } from './measure.js';

/** Runs in the page. */
function installProbes() {
  window.lastInput = 0;
  window.longestTask = 0;
  for (const type of ['input', 'click', 'keydown'])
    addEventListener(type, () => (window.lastInput = performance.now()), true);
  new PerformanceObserver((list) =>
    list
      .getEntries()
      .forEach(({ duration }) => (window.longestTask = Math.max(window.longestTask, duration))),
  ).observe({ entryTypes: ['longtask'] });
  window.textOf = (selector) =>
    [...document.querySelectorAll(selector)]
      .map((element) => element.ariaLabel + element.textContent)
      .join();
  window.isScreenFull = () => {
    const tiles = [...document.querySelectorAll('.tile')].filter(
      (tile) => tile.getBoundingClientRect().top < innerHeight - 26,
    );
    return tiles.length > 0 && tiles.every((tile) => tile.querySelector('img')?.naturalWidth > 0);
  };
}

/** Milliseconds from the last input of `act` to the first frame in which `condition`, an expression, holds. */
async function timed(page, act, condition) {
  await page.evaluate(`void (window.took = new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error('The window never showed it')), 60_000);
    const since = window.lastInput;
    const check = () => window.lastInput !== since && (${condition}) ? finish(performance.now() - window.lastInput) : requestAnimationFrame(check);
    // A timer that is set within a frame fires once that frame is laid out and painted.
    const finish = (shown) => setTimeout(() => resolve({ shown, painted: performance.now() - window.lastInput }));
    check();
  }))`);
  await act();
  const took = await page.evaluate(() => window.took);
  await page.waitForTimeout(300);
  return took;
}

async function changing(page, act, ...selectors) {
  const before = await page.evaluate((all) => all.map(window.textOf), selectors);
  return timed(
    page,
    act,
    selectors
      .map(
        (selector, i) =>
          `![${JSON.stringify(before[i])}, ''].includes(textOf(${JSON.stringify(selector)}))`,
      )
      .join(' && '),
  );
}

async function repeated(what, values, measure) {
  const times = [];
  for (const value of values) times.push(await measure(value));
  const [shown, painted] = ['shown', 'painted'].map((key) =>
    times.map((each) => Math.round(each[key])),
  );
  const worst = times.length > 1 ? ` (worst ${Math.max(...shown)})` : '';
  report(what, `${median(shown)} ms${worst}, painted by ${median(painted)}`);
}

async function withWindow(browser, cwd, use) {
  const home = mkdtempSync(join(tmpdir(), 'quiver-bench-'));
  const server = await startServer([], { home, cwd });
  const page = await browser.newPage({ viewport: { width: 1920, height: 1080 } });
  await page.addInitScript(installProbes);
  await page.goto(server.url);
  const button = (name) => page.getByRole('button', { name, exact: true });
  async function open(path, condition) {
    await button('Open…').click();
    await page.getByLabel('Path', { exact: true }).fill(path);
    await page.waitForTimeout(500);
    return timed(page, () => button('Open').click(), condition);
  }
  try {
    await use({
      page,
      button,
      open,
      server,
      tab: (name) => page.getByRole('tab', { name }).click(),
    });
  } finally {
    await page.close();
    await server.stop();
    rmSync(home, { recursive: true });
  }
}

/** The slowest answer of the server's own thread, and the page's longest task, while `work` runs. */
async function stalls(what, { page, server }, work) {
  await page.evaluate(() => (window.longestTask = 0));
  let [slowest, isDone] = [0, false];
  const pinging = (async () => {
    while (!isDone) {
      const started = performance.now();
      await (await fetch(server.url.replace('/?', '/api/cancel/none?'), { method: 'POST' })).text();
      slowest = Math.max(slowest, performance.now() - started);
      await new Promise((resume) => setTimeout(resume, 25));
    }
  })();
  await work();
  const longest = await page.evaluate(() => window.longestTask);
  isDone = true;
  await pinging;
  report(
    `longest stall during ${what}`,
    `main process ${Math.round(slowest)} ms, window ${longest ? `${Math.round(longest)} ms` : 'under 50 ms'}`,
  );
}

const BLOCKLIST = [
  'swan',
  ...Array.from({ length: 300 }, (_, i) => (i * 7919 + 1e6).toString(36)),
].join('|');
const CAPTIONS = '[role=gridcell][col-id="0"]';

async function jump({ page }, row) {
  await page.getByLabel('Go to row').fill(String(row));
  await page.waitForTimeout(200);
  return timed(
    page,
    () => page.keyboard.press('Enter'),
    `textOf('.row-id').includes('${row.toLocaleString('en')}')`,
  );
}

async function benchRows(window) {
  const { page, button, open, tab } = window;
  await repeated('2M rows: first rows after opening', [0], () =>
    open('base.yaml', "textOf('.tile-caption')"),
  );
  await page.getByText(/\d kept$/).waitFor();
  await tab('Buckets');
  await page.getByText('current').waitFor();
  const edit = (column, value) => () =>
    page
      .getByRole('group', { name: `rule on ${column}` })
      .getByLabel('Target')
      .fill(value);
  const recount = (column) => (value) =>
    changing(page, edit(column, value), '.total strong', '.bucket');
  await repeated(
    'counts and histogram after a numeric rule',
    ['640', '720', '1000', '1100', '300', '700', '512'],
    recount('height'),
  );
  await repeated(
    '…after a text rule of words',
    ['duck', 'fox|city', '(?i)NIGHT|Moss|茶杯|cloud', 'glass|light'],
    recount('text_zh'),
  );
  await repeated(
    '…after a text rule with a pattern',
    ['\\b(tea|old)\\b', '^\\w{4} ', '[tr]\\w+e$', '(?=.*tea)(?=.*cup)', `\\b(${BLOCKLIST})\\b`],
    recount('text_zh'),
  );
  await repeated('…after a pattern that refers back', ['\\b(\\w+) \\1\\b'], recount('text_zh'));
  await tab('Rows');
  await page.locator(CAPTIONS).first().waitFor();
  await repeated('jump to a row', [1_999_999, 1_000_000, 123_456, 1_500_001, 700_000], (row) =>
    jump(window, row),
  );
  await repeated('search', ['blue glaze', 'river', 'abc'], (text) =>
    changing(page, () => page.getByLabel('Search').fill(text), '[aria-label="Rows shown"]'),
  );
  await page.getByLabel('Search').fill('');
  await page.waitForTimeout(500);
  const sort = (column) => changing(page, () => button(`Sort by ${column}`).click(), CAPTIONS);
  await repeated('sort by a number', ['score', 'height'], sort);
  await repeated('sort by text', ['text_zh', 'md5'], sort);
  await stalls('a sort', window, () => sort('text_zh'));
  await sort('md5');
  await button('Sort by md5').click();
  await repeated('cancelling a sort', [0], () =>
    timed(page, () => button('Cancel: Sorting').click(), "textOf('.status-bar').endsWith('Ready')"),
  );
}

async function benchLongTable(window) {
  const { page, open, tab } = window;
  await repeated('20M rows: first rows after opening', [0], () =>
    open('base.yaml', "textOf('.tile-caption')"),
  );
  await stalls('the first count', window, () =>
    page.getByText(/\d kept$/).waitFor({ timeout: 120_000 }),
  );
  await tab('Rows');
  await page.locator(CAPTIONS).first().waitFor();
  await repeated('jump to a row', [19_999_999, 3_333_333, 10_000_000], (row) => jump(window, row));
  const top = async () => (await page.getByText('10,000,005', { exact: true }).boundingBox()).y;
  const before = await top();
  await page.mouse.move(800, 500);
  await page.mouse.wheel(0, 48);
  await page.waitForTimeout(500);
  report('a wheel step of one row, 48 px, moves', `${before - (await top())} px`);
}

async function benchThumbnails(window) {
  const { page, button, open } = window;
  await repeated('photos: a cold screen of thumbnails, with opening', [0], () =>
    open('shown', 'isScreenFull()'),
  );
  await page.locator('.tile').first().click();
  const go = (key, row) =>
    timed(
      page,
      () => page.keyboard.press(key),
      `document.querySelector('img[alt="Row ${row}"]') && isScreenFull()`,
    );
  await repeated('a cold screen, by jumping', [0], () => go('End', 4999));
  await repeated(
    'a screen cached in memory',
    [
      ['Home', 0],
      ['End', 4999],
      ['Home', 0],
    ],
    (target) => go(...target),
  );
  await button('Close dataset').click();
  await open('shown', 'isScreenFull()');
  await page.locator('.tile').first().click();
  await repeated('a screen cached on disk', [0], () => go('End', 4999));
  await open('photos', "textOf('.plan-cards')");
  await stalls('an import', window, async () => {
    await button('Import').click();
    await page.getByText('5,000 kept').waitFor();
  });
}

export async function benchWindow() {
  const [browser, photos] = [await launchChromium(), await corpus('photos', 1)];
  await timeProcess(`${OURS} import photos -t shown --overwrite`, photos);
  await withWindow(browser, await corpus('rows', 1), benchRows);
  await withWindow(browser, photos, benchThumbnails);
  await withWindow(browser, await corpus('rows', 10), benchLongTable);
  await browser.close();
}

// The window in a real browser, over shards.
import { join } from 'node:path';
import { launchChromium } from '../e2e/hosts.js';
import { corpus } from './corpora.js';
import { OURS, report, timeProcess } from './measure.js';
import { changing, repeated, stalls, timed, withWindow } from './page.js';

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
  await button('Export…').click();
  await button('Pack').click();
  await page.getByLabel('Folder', { exact: true }).fill(join(window.home, 'packed'));
  await stalls('packing', window, async () => {
    await button('Pack').last().click();
    await button('Open the dataset').waitFor();
  });
}

export async function benchWindow() {
  const browser = await launchChromium();
  const photos = await corpus('photos', 1);
  await timeProcess(`${OURS} import photos -t shown --overwrite`, photos);
  await withWindow(browser, await corpus('rows', 1), benchRows);
  await withWindow(browser, photos, benchThumbnails);
  await withWindow(browser, await corpus('rows', 10), benchLongTable);
  await browser.close();
}

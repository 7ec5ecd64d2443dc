// Going from caption to caption, and the tags of a large set.
import assert from 'node:assert/strict';
import { launchChromium } from '../e2e/hosts.js';
import { corpus, taggedRows } from './corpora.js';
import { repeated, timed, withWindow } from './page.js';

const RUNS = Array.from({ length: Number(process.env.BENCH_RUNS ?? 3) });
/** Rows, and tags in each. */
const SETS = [
  [100_000, 10],
  [2_000_000, 10],
  [2_000_000, 30],
];
const LARGE_PICTURE = '.large-picture[data-shown=true][aria-busy=false] img';

async function benchWalk({ page, open, tab }) {
  await open('photos', 'isScreenFull()');
  await page.getByText(/5,000 kept$/).waitFor({ timeout: 60_000 });
  await tab('Captions');
  await page.locator(LARGE_PICTURE).waitFor();
  const rows = Array.from({ length: 31 }, (_, i) => i + 1);
  await repeated('saving, to the next picture and its caption', rows, async (row) => {
    await page.keyboard.type(' edited');
    const name = `${String(row).padStart(7, '0')}.jpg`;
    return timed(
      page,
      () => page.keyboard.press('ControlOrMeta+Enter'),
      `document.querySelector('${LARGE_PICTURE}[alt="${name}"]')?.naturalWidth > 0 &&
        /\\S$(?<!edited)/.test(document.querySelector('.caption-box textarea').value)`,
    );
  });
}

async function countAndRename({ page, button, open, tab }) {
  await open('base.yaml', "textOf('[role=gridcell]')");
  await page.getByText(/\d kept$/).waitFor();
  await page.getByRole('tab', { name: 'Tags' }).waitFor();
  await page.waitForTimeout(1000);
  const counting = await timed(page, () => tab('Captions'), "textOf('.term')");
  await page.getByLabel('Find a tag').fill('kit');
  await button('Change kitty').click();
  await button('Rename or merge…').click();
  await page.keyboard.type('kitten');
  const apply = button('Change 100,000 rows');
  await apply.click({ trial: true });
  await page.waitForTimeout(1000);
  const renaming = await timed(page, () => apply.click(), "textOf('.toast').includes('Changed')");
  await button('kitten 100,000').waitFor();
  assert.equal(await button('Change kitty').count(), 0);
  return { counting, renaming };
}

export async function benchCaptions() {
  const browser = await launchChromium();
  await withWindow(browser, await corpus('photos', 1), benchWalk);
  for (const [rows, perRow] of SETS) {
    const folder = taggedRows(rows, perRow);
    const runs = [];
    while (runs.length < RUNS.length)
      await withWindow(browser, folder, async (window) => runs.push(await countAndRename(window)));
    await repeated(
      `${rows.toLocaleString('en')} rows of ${perRow} tags: counting them`,
      runs,
      (run) => run.counting,
    );
    await repeated('  renaming a tag in 100,000 of those rows', runs, (run) => run.renaming);
  }
  await browser.close();
}

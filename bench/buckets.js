// How soon the buckets of 2M rows follow a changed setting, for each trainer.
import assert from 'node:assert/strict';
import { launchChromium } from '../e2e/hosts.js';
import { corpus, variedSizes } from './corpora.js';
import { changing, repeated, withWindow } from './page.js';

const RESOLUTIONS = ['512', '768', '640', '896', '1280', '576', '1024'];
const FIELDS = {
  HunyuanDiT: 'Base size',
  'sd-scripts': 'Resolution',
  'musubi-tuner': 'Resolution',
  'ai-toolkit': 'Resolutions',
  OneTrainer: 'Resolution',
  'diffusion-pipe': 'Resolutions',
};

async function benchSettings({ page, open, tab }) {
  await open('base.yaml', "textOf('.tile-caption, .ag-cell')");
  await page.getByText(/\d kept$/).waitFor();
  await tab('Buckets');
  for (const [title, label] of Object.entries(FIELDS)) {
    await page.getByLabel('Trainer', { exact: true }).selectOption({ label: title });
    await page.getByText('current').waitFor();
    await page.waitForTimeout(2000);
    const field = page.getByLabel(label, { exact: true });
    await repeated(`  ${title}`, RESOLUTIONS, async (resolution) => {
      const took = await changing(page, () => field.fill(resolution), '.bucket');
      assert.match(await page.getByLabel('Epoch', { exact: true }).textContent(), /[1-9]/);
      await page.waitForTimeout(700);
      return took;
    });
  }
}

export async function benchBuckets() {
  const browser = await launchChromium();
  console.log('  2M rows of a few sizes');
  await withWindow(browser, await corpus('rows', 1), benchSettings);
  const { folder, distinct } = variedSizes();
  console.log(`  2M rows of ${distinct} sizes`);
  await withWindow(browser, folder, benchSettings);
  await browser.close();
}

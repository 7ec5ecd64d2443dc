import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../test/support/run.js';
import { seriousViolations } from './audit.js';
import { collectErrors, expect, lacksElectron, test, windowOf } from './fixtures.js';
import { startElectron } from './hosts.js';

function guideOf(page) {
  const region = page.getByRole('region', { name: 'Guide' });
  return {
    region,
    says: (text) => expect(region.getByRole('status')).toHaveText(text),
  };
}

/** What the Quality view lists, which must be the planted faults and nothing else. */
function expectFindings(page, findings) {
  const listed = page.getByRole('navigation', { name: 'Findings' }).locator('> button');
  return expect(listed).toHaveText(findings);
}

/** Painting the sample is seconds of work, and many more on a busy machine. */
async function openSample(page, button) {
  await windowOf(page).button(button).click();
  await guideOf(page).region.waitFor({ timeout: 90_000 });
}

async function mendPictures(page) {
  const ui = windowOf(page);
  const guide = guideOf(page);
  await openSample(page, 'Try sample images');
  await ui.kept(44);

  await ui.button('Show the first').click();
  await expectFindings(page, [
    'Near duplicates 2',
    'Blurry 1',
    'Missing caption 2',
    'Repeated caption 4',
  ]);
  await ui.button('Drop the other copies').click();
  await ui.kept(42);
  await guide.says(/^1 of 4 mended/);

  await ui.button('Show the next').click();
  await ui.button('Drop these').click();
  await ui.kept(41);
  await guide.says(/^2 of 4 mended/);

  await ui.button('Show the next').click();
  await ui.shown(2);
  for (const caption of ['first hills', 'second hills']) {
    await expect(ui.caption).toHaveValue('');
    await ui.caption.fill(caption);
    await ui.caption.press('ControlOrMeta+Enter');
  }
  await guide.says(/^3 of 4 mended/);

  await ui.button('Show the next').click();
  await expect(ui.tiles).toHaveCount(1);
  await ui.tiles.click();
  await page.keyboard.press('x');
  await ui.kept(40);
  await guide.says(/^All mended/);
}

test('the guide leads to each fault of the sample pictures, and follows Undo', async ({
  page,
  launch,
  ui,
}) => {
  const work = scratch();
  await launch(work);
  const guide = guideOf(page);
  await mendPictures(page);
  expect(await seriousViolations(page)).toEqual([]);

  await page.getByRole('banner').getByRole('button', { name: 'Undo' }).click();
  await guide.says(/^One panorama is alone/);
  await ui.button('Redo').click();
  await ui.button('Export the sample…').click();
  await page.getByLabel('Folder', { exact: true }).fill(join(work, 'out'));
  await ui.button('Export').click();
  await ui.button('Done').click();
  const index = JSON.parse(readFileSync(join(work, 'out', 'index_multireso.json'), 'utf8'));
  expect(index.group_length).toEqual({ '768x1280': [16], '1024x1024': [16], '1152x896': [8] });

  await ui.button('Close the guide').click();
  await expect(guide.region).toBeHidden();
});

test('the guide leads to each fault of the sample sounds, and only they have it', async ({
  page,
  launch,
  ui,
}) => {
  const { home } = await launch(scratch());
  const guide = guideOf(page);
  await openSample(page, 'Try sample audio');
  await ui.kept(12);
  await ui.button('Clipping').click();
  await expectFindings(page, ['Silent 1', 'Clipped 1', 'Missing caption 1']);
  await ui.button('Drop these').click();
  await guide.says(/^1 of 3 mended/);
  await ui.button('Show the next').click();
  await guide.says(/^One clip is silent/);
  await ui.button('Drop these').click();
  await ui.kept(10);
  await ui.button('Show the next').click();
  await ui.caption.fill('the notes E A D G');
  await ui.caption.press('ControlOrMeta+Enter');
  await guide.says(/^All mended/);

  const samples = readdirSync(join(home, 'cache')).find((name) => name.startsWith('sample-'));
  await ui.button('Open…').click();
  await ui.choose(join(home, 'cache', samples, 'landscapes'), 'Open');
  await ui.kept(44);
  await expect(guide.region).toBeHidden();
  await ui.button('Close dataset').click();
  await expect(page.getByRole('region', { name: 'Recent' }).getByRole('button')).toHaveText([
    /^landscapes/,
    /^tunes/,
  ]);
});

test('the sample pictures are mended in Electron too', async () => {
  test.skip(lacksElectron());
  const { page, quit } = await startElectron([], { home: scratch(), cwd: scratch() });
  const errors = collectErrors(page);
  try {
    await mendPictures(page);
    expect(errors).toEqual([]);
  } finally {
    await quit();
  }
});

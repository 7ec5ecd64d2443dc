import { readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { completion, gate, startModelServer } from '../test/support/model-server.js';
import { noise } from '../test/support/pictures.js';
import { writeFiles } from '../test/support/run.js';
import { seriousViolations } from './audit.js';
import { expect, holdCalls, test } from './fixtures.js';
import { findMirrorImage, mirroredPictures, tryModel } from './model-job.js';

test('a model captions after a trial, is cancelled, goes on, and is reviewed', async ({
  page,
  launch,
  ui,
}) => {
  const held = gate();
  const model = await startModelServer(({ width }) => {
    if (width === 67) return completion('');
    if (width === 69) return held;
  });
  const folder = await mirroredPictures();
  const { home } = await launch(dirname(folder), [folder]);
  await tryModel(page, model);
  await expect(ui.field('Destination')).toHaveText(
    /^5 pictures, .* to 127\.0\.0\.1:\d+, on the machine/,
  );
  expect(await seriousViolations(page)).toEqual([]);

  const endpoint = page.getByRole('combobox', { name: 'Endpoint' });
  await ui.field('Key').fill('for-the-first');
  await endpoint.fill('http://captions.invalid/v1');
  await expect(ui.field('Destination')).toContainText(
    'off this machine, to captions.invalid, unencrypted',
  );
  await expect(ui.field('Key')).toHaveValue('');
  await expect(ui.button('Try 3 rows')).toBeVisible();
  await endpoint.fill(model.url);

  await ui.button('Caption 5 rows').click();
  await expect(ui.button('Model-written 3')).toBeVisible();
  const record = join(home, 'data/datasets/in/layers/last-run.jsonl');
  await expect.poll(() => readFileSync(record, 'utf8')).toContain('67.png');
  await expect.poll(model.widths).toContain(69);
  await ui.button('Cancel: Asking the model').click();
  await expect(page.getByText('seer has not finished. It wrote 3 rows.')).toBeVisible();
  held.open();
  await ui.button('Go on…').click();
  await expect(ui.button('Try 1 row')).toBeEnabled();
  // Counting the rows again must not make the button miss a click.
  const counting = await holdCalls(page, 'countCaptions');
  await ui.field('Model').fill('seer ');
  await ui.button('Try 1 row').click();
  counting.release();
  await ui.button('Caption 1 row').click();
  await ui.button('Show 1 problem').click();
  await expect(page.getByRole('row', { name: '67.png the answer was empty' })).toBeVisible();
  await page.keyboard.press('Escape');
  await ui.button('Ask again…').click();
  await expect(ui.field('Destination')).toHaveText(/^1 picture, /);
  await page.keyboard.press('Escape');
  expect(model.widths()).toEqual([65, 66, 67, 68, 69, 69]);

  await ui.button('Model-written 4').click();
  await expect(ui.caption).toHaveValue('a picture 65 wide');
  expect(await seriousViolations(page)).toEqual([]);
  await ui.caption.press('Alt+a');
  await expect(ui.caption).toHaveValue('a picture 66 wide');
  await ui.caption.fill('mended');
  await ui.caption.press('ControlOrMeta+Enter');
  await expect(ui.button('Model-written 2')).toBeVisible();
  await ui.button('Accept all shown').click();
  await expect(page.getByText('Accepted 2 texts.')).toBeVisible();
  model.close();
});

test('a mirror image is found and dropped, and a new picture is embedded by itself', async ({
  page,
  launch,
  ui,
}) => {
  const folder = await mirroredPictures();
  await launch(dirname(folder), [folder]);
  const model = await findMirrorImage(page, async () =>
    expect(await seriousViolations(page)).toEqual([]),
  );

  await ui.tab('Gallery');
  writeFiles(folder, { 'new.png': await noise(1, 64).png().toBuffer() });
  await ui.focus();
  await ui.shown(7);
  await ui.tiles.nth(1).click();
  await ui.button('Find similar').click();
  await expect(page.getByTitle('Similarity').filter({ hasText: '1.00' })).toHaveCount(2);
  await ui.button('Show the other rows again').click();
  await ui.shown(7);

  await ui.button('Pick varied rows…').click();
  await ui.field('How many').fill('2');
  await ui.button('Pick 2').click();
  await ui.kept(2);
  await page.getByRole('status').getByRole('button', { name: 'Undo' }).click();
  await ui.kept(6);

  rmSync(model, { recursive: true });
  writeFiles(folder, { 'newer.png': await noise(9, 64).png().toBuffer() });
  await ui.focus();
  await expect(page.getByRole('alert')).toContainText(
    'is gone or has changed, so 1 picture has no embedding. Choose it again under Similarity.',
  );
  const banner = ui.field('Missing embeddings');
  await expect(banner.getByText('1 row has no embedding yet')).toBeVisible();
  await expect(banner.getByRole('button').first()).toHaveText('Embed it');
});

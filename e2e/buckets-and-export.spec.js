import { readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { filesUnder } from '../src/main/system/folders.ts';
import { startHub, TOKEN } from '../test/support/hub.js';
import { quiver, readJson, rowsOf, writeFiles } from '../test/support/run.js';
import { expect, photoSet, test } from './fixtures.js';
import { drop } from './hosts.js';

test('buckets show their crops and padding, and a candidate is applied', async ({
  page,
  launch,
  ui,
}) => {
  const work = await photoSet();
  await launch(work, ['set']);
  await ui.tab('Buckets');
  await ui.field('Min size').fill('100');
  await ui.field('Batch size').fill('2');
  await expect(
    page.getByRole('button', { name: /^1024 high × 1024 wide: 2 rows, 0 of padding,/ }),
  ).toBeVisible();
  await page
    .getByRole('button', { name: /^704 high × 1344 wide: 1 row, 1 of padding \(thin\)/ })
    .click();
  await expect(ui.tiles).toHaveText(['−4.5%↑1.2×a wide picture']);
  const whole = await ui.tiles.getByRole('img').boundingBox();
  const kept = await ui.tiles.locator('.crop').boundingBox();
  expect(kept.width / whole.width).toBeCloseTo(1344 / 704 / 2);
  await ui.button('1 under min_size').click();
  await expect(ui.tiles).toHaveText([/a tiny picture/]);
  await ui.button('5 will be upscaled').click();
  await ui.shown(5);
  await page.getByRole('button', { name: /worst first/ }).click();
  await expect(ui.tiles.first()).toContainText('a wide picture');
  await ui.button('Show the other rows again').click();

  await ui.button('Apply Ratios 1:1 3:4 4:3 9:16 16:9').click();
  await expect(
    page.getByRole('row', { name: /^Ratios 1:1 3:4 4:3 9:16 16:9 .* current/ }),
  ).toBeVisible();
  await ui.exportIndex();
  expect(readJson(work, 'set/indexes/index_multireso.json').group_length).toEqual({
    '720x1280': [2],
    '1024x1024': [2],
    '1152x864': [1],
  });
});

test('an index opens after its shards have moved, and is compared with another', async ({
  page,
  launch,
  ui,
}) => {
  const work = await photoSet();
  const rule = (name) =>
    `filter: {column: [{name: ${name}, type: int, action: ge, target: 640, default: 0}]}`;
  writeFiles(work, {
    'a.yaml': `source: [${work}/set/train/*.arrow]\n${rule('width')}`,
    'b.yaml': `source: [{${work}/set/train/*.arrow: {repeat: 2}}]\n${rule('height')}`,
  });
  for (const name of ['a', 'b']) await quiver(work, 'base', '-c', `${name}.yaml`, '-t', name);
  renameSync(join(work, 'set'), join(work, 'moved'));
  await launch(work);
  await expect(ui.button('Open…')).toBeVisible();
  await drop(page, join(work, 'b.json'));
  await page.getByLabel('Folder that now holds 00000.arrow').fill(join(work, 'moved', 'train'));
  await ui.button('Open').click();
  await expect(page.getByLabel('Rows kept')).toHaveText('3 kept 6 with repeats');

  await ui.button('Compare with…').click();
  await ui.choose(join(work, 'a.json'));
  const changes = page.getByRole('region', { name: 'Comparison' });
  await expect(changes.locator('.list-item')).toHaveText([
    'Added1',
    'Removed2',
    'Repeats differ2',
    'Unchanged0',
  ]);
  await changes.getByRole('button', { name: /^Removed/ }).click();
  await expect(ui.tiles).toHaveText([/a wide picture/, /a short picture/]);
});

test('the kept rows are exported as a dataset, and published', async ({ page, launch, ui }) => {
  const work = await photoSet();
  const hub = await startHub();
  const { home } = await launch(work, ['set'], {
    HF_ENDPOINT: hub.url,
    HF_TOKEN: '',
    HF_HOME: work,
  });
  await ui.button('Add rule').click();
  await ui.kept(4);
  await ui.button('Export…').click();
  await ui.button('Dataset').click();
  await ui.field('Licence').fill('cc0-1.0');
  await ui.button('JAX').click();
  await expect(page.getByText(".with_format('jax')")).toBeVisible();
  await ui.button('Export').click();
  await expect(page.getByText('croissant.json lacks its description')).toBeVisible();
  await ui.button('Done').click();
  expect(await rowsOf(work, 'set-parquet')).toHaveLength(4);
  expect(readJson(work, 'set-parquet/croissant.json').license).toBe('cc0-1.0');

  await ui.button('Export…').click();
  await ui.button('Publish').click();
  await ui.field('Repository').fill('me/photos');
  await ui.field('Token').fill(TOKEN);
  await ui.button('Publish privately').click();
  await expect(page.getByText(`${hub.url}/datasets/me/photos`)).toBeVisible();
  hub.close();
  expect(String(hub.repos.get('me/photos').files.get('README.md'))).toMatch(/^ +num_examples: 4$/m);
  expect(filesUnder(home).filter((path) => readFileSync(join(home, path)).includes(TOKEN))).toEqual(
    [],
  );
});

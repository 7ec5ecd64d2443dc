import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, rowsOf, writeFiles } from '../test/support/run.js';
import { expect, holdCalls, photoSet, test } from './fixtures.js';

const CONFIG = `# my notes
source:
  - set/train/*.arrow   # the shards
filter:
  column:
    - name: height   # not too short
      type: int
      action: ge
      target: 512
      default: 0
`;

async function withConfig(launch) {
  const work = await photoSet();
  writeFiles(work, { 'c.yaml': CONFIG });
  return { work, file: join(work, 'c.yaml'), server: await launch(work, ['c.yaml']) };
}

test('the form and the YAML are one document, which is saved and reloaded', async ({
  page,
  launch,
  ui,
}) => {
  const { file } = await withConfig(launch);
  await ui.kept(4);
  await expect(page.getByText('1 shard')).toBeVisible();
  await ui.field('Target').fill('620');
  await ui.kept(3);
  await page.keyboard.press('ControlOrMeta+s');
  await expect.poll(() => readFileSync(file, 'utf8')).toBe(CONFIG.replace('512', '620'));

  await ui.tab('YAML');
  await page.locator('.view-lines').click();
  await page.keyboard.press('ControlOrMeta+End');
  await page.keyboard.insertText('remove_md5_dup: true');
  await ui.kept(2);
  await page.keyboard.press('ControlOrMeta+z');
  await ui.kept(3);
  await page.keyboard.press('ControlOrMeta+z');
  await ui.kept(4);
  await expect(page.locator('.view-lines')).toContainText(/target:\s512/);
  await ui.button('Redo').click();
  await ui.kept(3);

  writeFileSync(file, CONFIG.replace('512', '1'));
  await ui.kept(6);
  await ui.tab('Rules');
  await ui.field('Target').fill('900');
  writeFileSync(file, CONFIG);
  await expect(page.getByText('changed on disk')).toBeVisible();
  await ui.kept(1);
  await ui.button('Load the file').click();
  await ui.kept(4);
});

test('every kind of rule can be made in the form', async ({ page, launch, ui }) => {
  const { work } = await withConfig(launch);
  const md5s = (await rowsOf(work, 'set')).map(({ md5 }) => md5);
  writeFiles(work, { 'bad.txt': md5s[4], 'good.txt': md5s[1] });
  await ui.button('Remove rule on height').click();
  await ui.kept(6);

  await ui.button('Add or group').click();
  await ui.button('Add alternative').click();
  const second = page.getByRole('group', { name: 'OR group' }).getByRole('group').last();
  await expect(second.getByLabel('Column').locator('option')).toHaveText([
    'text_zh',
    'score',
    'file_name',
    'md5',
    'width',
    'height',
    'orientation',
    'aspect',
    'megapixels',
    'file_size',
    'format',
    'colour_mode',
    'clip_tokens',
  ]);
  await expect(second.getByLabel('Action').locator('option')).toHaveCount(6);
  await second.getByLabel('Column').selectOption('text_zh');
  await second.getByLabel('Target').fill('tiny$|tiny ');
  await ui.kept(5);
  await ui.button('Add md5 list').click();
  await ui.choose(join(work, 'bad.txt'));
  await ui.kept(4);
  await ui.button('Add by list').click();
  await ui.choose(join(work, 'good.txt'));
  const repeater = page.getByRole('group', { name: 'MD5 repeater good' });
  await repeater.getByLabel('More settings').click();
  await repeater.getByLabel('Repeat', { exact: true }).fill('6');
  await expect(repeater).toContainText('The pictures in good.txt, ×6');
  await ui.button('Add by path').click();
  await ui.field('Paths with').fill('train');
  await expect(page.getByLabel('Rows kept')).toHaveText('4 kept 12 with repeats');
  await ui.tiles.nth(1).click();
  await expect(ui.field('Verdict')).toHaveText('×6: listed in good.txt');
  await ui.button('By ratio').click();
  await ui.field('Ratios').fill('1:1, 1:2');
  await ui.exportIndex();
  expect(readJson(work, 'indexes/index.json').indices).toEqual([
    0, 0, 1, 1, 1, 1, 1, 1, 2, 2, 5, 5,
  ]);
  expect(readJson(work, 'indexes/index_multireso.json').group_length).toEqual({
    '720x1440': [6],
    '1024x1024': [6],
  });

  await ui.field('Keep one of each exact duplicate').check();
  await expect(page.getByText('undoes the repeats')).toBeVisible();
});

test('the funnel shows its rows, and each row its verdict', async ({ page, launch, ui }) => {
  await withConfig(launch);
  await ui.button('Add rule').click();
  await ui.field('Keep one of each exact duplicate').check();
  await ui.kept(3);
  const funnel = page.getByRole('region', { name: 'Funnel' });
  await expect(funnel.getByRole('listitem')).toHaveText([
    'height ≥ 512−21',
    'width ≥ 51200',
    'duplicates−1',
  ]);
  await funnel.getByRole('button', { name: /^height/ }).click();
  await expect(ui.tiles).toHaveText([/a short picture/, /a tiny picture/]);
  await ui.button('1 dropped only by height ≥ 512').click();
  await expect(ui.tiles).toHaveCount(1);
  await ui.tiles.click();
  await expect(ui.field('Verdict')).toHaveText('dropped: height 480 < 512');
  await funnel.getByRole('button', { name: /^duplicates/ }).click();
  await ui.tiles.filter({ hasText: 'copy' }).click();
  await expect(ui.field('Verdict')).toHaveText('duplicate of row 0');
  await ui.button('Show the other rows again').click();
  await ui.button('Dropped').click();
  await ui.shown(3);
  await ui.tab('Features');
  const height = page.getByRole('treeitem', { name: 'height' });
  await height.scrollIntoViewIfNeeded();
  await expect(height).toContainText('64 – 640');
});

test('the editor completes, explains, and warns of what the data shows', async ({
  page,
  launch,
  ui,
}) => {
  await withConfig(launch);
  await ui.tab('YAML');
  await page.locator('.view-line').getByText('action', { exact: true }).hover();
  await expect(page.getByText('The test that a row must pass')).toBeVisible();
  await page.mouse.move(0, 0);
  await expect(page.getByText('The test that a row must pass')).toBeHidden();
  await page.locator('.view-line').getByText('height', { exact: true }).dblclick();
  await page.keyboard.type('sco');
  await expect(page.getByRole('option', { name: /^score/ })).toBeVisible();
  await expect(page.getByText('No shard has a column named sco')).toBeVisible();
  await page.keyboard.press('Tab');
  await expect(page.getByText('This rule drops every row.')).toBeVisible();
  await page.locator('.view-line').getByText('int', { exact: true }).dblclick();
  await page.keyboard.type('float');
  await expect(page.getByText('The original idk needs 512.0')).toBeVisible();
  await page.keyboard.press('Escape');
  await page
    .locator('.view-line')
    .getByText('set/train')
    .dblclick({ position: { x: 4, y: 6 } });
  await page.keyboard.type('nowhere');
  await expect(page.getByText('matches no file').first()).toBeVisible();
});

test('what is typed while the project is being saved stays', async ({ page, launch, ui }) => {
  await withConfig(launch);
  await ui.kept(4);
  const { release, isHeld } = await holdCalls(page, 'saveDraft');
  await Promise.all([page.waitForRequest(isHeld), ui.field('Target').fill('620')]);
  await ui.button('Refresh').click();
  await ui.field('Target').fill('900');
  release();
  await expect(page.getByText('Nothing has changed on disk.')).toBeVisible();
  await expect(ui.field('Target')).toHaveValue('900');
  await ui.kept(1);
});

test('unsaved text survives a killed process, and the workspace is restored', async ({
  page,
  launch,
  ui,
}) => {
  const { work, file, server } = await withConfig(launch);
  await ui.field('Target').fill('900');
  const kept = join(server.home, 'data', 'datasets', 'c', 'base.yaml');
  await expect
    .poll(() => (existsSync(kept) ? readFileSync(kept, 'utf8') : ''))
    .toContain('target: 900');
  await page.goto('about:blank');
  await server.stop('SIGKILL');
  await launch(work);
  await ui.kept(1);
  expect(readFileSync(file, 'utf8')).toBe(CONFIG);
});

// Captioning, tagging and culling by keyboard alone, up to the files that a trainer reads.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { filesUnder } from '../src/main/system/folders.ts';
import { png, scratch } from '../test/support/run.js';
import { expect, windowOf } from './fixtures.js';

export const CAPTIONS = {
  a: 'cat, grass, day',
  b: 'kitty, sofa, indoors',
  c: undefined,
  d: 'cat, blurry, night',
  e: 'kitty, cat, grass',
  f: 'dog, watermark',
  g: 'dog, grass, day',
};

/** A folder `pets` of pictures with those captions. */
export async function pets() {
  const files = {};
  for (const [name, caption] of Object.entries(CAPTIONS)) {
    files[`pets/${name}.png`] = await png(640, 512);
    if (caption) files[`pets/${name}.txt`] = caption;
  }
  return scratch(files);
}

export function captionFilesIn(folder) {
  const files = filesUnder(folder).filter((name) => name.endsWith('.txt'));
  return Object.fromEntries(
    files.map((name) => [basename(name, '.txt'), readFileSync(join(folder, name), 'utf8').trim()]),
  );
}

export function keysOf(page) {
  async function press(...keys) {
    for (const key of keys) await page.keyboard.press(key.replace('Ctrl', 'ControlOrMeta'));
  }
  async function tabTo(target, key = 'Tab') {
    await expect(target).toBeEnabled();
    const hasFocus = () => target.evaluate((element) => element === document.activeElement);
    for (let presses = 0; presses < 100 && !(await hasFocus()); presses++) await press(key);
    await expect(target).toBeFocused();
  }
  return { press, tabTo, type: (text) => page.keyboard.type(text) };
}

async function captionAll(page) {
  const ui = windowOf(page);
  const { press, type } = keysOf(page);
  await press('Ctrl+2');
  await expect(ui.caption).toBeFocused();
  await expect(ui.caption).toHaveValue(CAPTIONS.a);
  await expect(ui.field('CLIP tokens')).toHaveText('5 / 75 tokens');
  await expect(page.getByRole('list', { name: 'Tags', exact: true })).toContainText('grass 3');
  await type(', ind');
  await expect(page.getByRole('option', { name: /^indoors/ })).toBeVisible();
  await press('Tab', 'Alt+ArrowUp');
  await expect(ui.caption).toHaveValue('cat, grass, indoors, day');
  await press('Ctrl+Enter', 'Ctrl+Enter');
  await type('bird, sky');
  await press('Ctrl+Enter', 'Alt+x');
  await expect(ui.field('Position')).toHaveText('5 of 7');
  await expect(ui.caption).toBeFocused();
  await ui.kept(6);
}

async function changeTags(page) {
  const ui = windowOf(page);
  const { press, tabTo, type } = keysOf(page);
  async function confirm(name) {
    await expect(ui.button(name)).toBeEnabled();
    await press('Enter');
    await expect(page.getByRole('dialog')).toBeHidden();
  }
  await press('Ctrl+Shift+L');
  await type('kitty');
  await expect(page.getByText('1 tag', { exact: true })).toBeVisible();
  await press('ArrowDown', 'Enter');
  await ui.shown(2);
  await press('Enter');
  await ui.shown(7);
  await tabTo(ui.button('Change kitty'));
  await press('Enter');
  await tabTo(ui.button('Rename or merge…'));
  await press('Enter');
  await expect(ui.field('New name, or the tag to merge it with')).toBeFocused();
  await type('cat');
  await confirm('Change 2 rows');

  await press('Ctrl+Shift+L');
  await tabTo(ui.button('Trigger word…'));
  await press('Enter');
  await expect(ui.field('Trigger word')).toBeFocused();
  await type('ohwx');
  await confirm('Change 7 rows');
  await expect(ui.button('Trigger word…')).toBeFocused();
}

async function cull(page) {
  const ui = windowOf(page);
  const { press } = keysOf(page);
  await press('Ctrl+1', 'Home', 'x', 'x');
  await ui.kept(4);
  await press('ArrowLeft', 'r', 'ArrowLeft', 'r');
  await ui.kept(6);
  await press('End', 'Enter');
  await expect(page.getByRole('dialog', { name: 'Row 6' })).toBeFocused();
  await press('ArrowLeft', 'x');
  await ui.kept(5);
  await expect(page.getByRole('dialog', { name: 'Row 6' })).toBeVisible();
  await press('Escape');
  await expect(page.getByRole('grid', { name: 'Gallery' })).toBeFocused();
  await expect(page.getByRole('group', { name: 'MD5 rule excluded' })).toHaveText(
    'Drop 2 excluded pictures',
  );
}

/** `pets` must be open. */
export async function doCaptionJob(page, work) {
  const ui = windowOf(page);
  const { press, tabTo, type } = keysOf(page);
  const originals = captionFilesIn(join(work, 'pets'));
  await ui.kept(7);
  await expect(ui.tiles.nth(2)).toHaveText('No caption');
  await captionAll(page);
  await changeTags(page);
  await cull(page);

  await tabTo(ui.field('Trainer'));
  await type('sd-');
  await expect(ui.field('Trainer')).toHaveValue('sd-scripts');
  await press('Ctrl+e');
  await tabTo(ui.field('Folder'));
  await type(join(work, 'out'));
  await expect(ui.button('Export')).toBeEnabled();
  await press('Enter');
  await expect(ui.button('Done')).toBeVisible();
  await press('Escape');
  const kept = {
    a: 'ohwx, cat, grass, indoors, day',
    b: 'ohwx, cat, sofa, indoors',
    c: 'ohwx, bird, sky',
    e: 'ohwx, cat, grass',
    g: 'ohwx, dog, grass, day',
  };
  expect(captionFilesIn(join(work, 'out'))).toEqual(kept);
  expect(captionFilesIn(join(work, 'pets'))).toEqual(originals);

  await press('Ctrl+Shift+B');
  await tabTo(ui.button('Write 7 files'));
  await press('Enter');
  await expect(page.getByText('Wrote 7 caption files.')).toBeVisible();
  expect(captionFilesIn(join(work, 'pets'))).toMatchObject(kept);
  await press('Ctrl+z');
  await expect(page.getByText('Undid the writing of 7 caption files.')).toBeVisible();
  expect(captionFilesIn(join(work, 'pets'))).toEqual(originals);
}

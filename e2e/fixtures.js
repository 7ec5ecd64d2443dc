import { test as base, expect } from '@playwright/test';
import { lacks } from '../test/support/needs.js';
import { png, quiver, scratch } from '../test/support/run.js';
import { findElectron, startServer } from './hosts.js';

export { expect };

export function lacksElectron() {
  const hasDisplay = process.platform !== 'linux' || process.env.DISPLAY;
  return lacks(
    findElectron() && hasDisplay,
    'Electron (ELECTRON_PATH, or its downloaded runtime) and a display',
  );
}

/** Width and height, by name. `copy.png` repeats `square.png`. */
const SHAPES = {
  square: [640, 640],
  wide: [1200, 600],
  tall: [600, 900],
  short: [800, 480],
  tiny: [64, 64],
};

/** A folder `photos` of six pictures with captions and scores, and one file that is none. */
export async function photos() {
  const files = { 'photos/notes.pdf': '%PDF' };
  for (const [name, size] of Object.entries(SHAPES))
    files[`photos/${name}.png`] = await png(...size);
  files['photos/copy.png'] = files['photos/square.png'];
  const rows = [...Object.keys(SHAPES), 'copy'].map(
    (name, i) => `${name}.png,a ${name} picture,0.${i + 1}`,
  );
  return scratch({
    ...files,
    'photos/metadata.csv': ['file_name,text_zh,score', ...rows].join('\n'),
  });
}

/** The same, imported as `set`. */
export async function photoSet() {
  const work = await photos();
  await quiver(work, 'import', 'photos', '-t', 'set', '-w', '1');
  return work;
}

/** The parts of the window that tests reach for. */
export function windowOf(page) {
  const button = (name) => page.getByRole('button', { name, exact: true });
  return {
    button,
    tab: (name) => page.getByRole('tab', { name, exact: true }).click(),
    field: (name) => page.getByLabel(name, { exact: true }),
    caption: page.getByRole('textbox', { name: 'Caption', exact: true }),
    tiles: page.getByRole('grid', { name: 'Gallery' }).getByRole('gridcell'),
    kept: (count) =>
      expect(page.getByLabel('Rows kept')).toHaveText(new RegExp(`^${count} kept(?! before)`)),
    shown: (count) => expect(page.getByLabel('Rows shown')).toHaveText(`${count} shown`),
    async exportIndex(folder) {
      await button('Export…').last().click();
      if (folder) await page.getByLabel('Folder', { exact: true }).fill(folder);
      await button('Export').click();
      await button('Done').click();
    },
    async editCaption(tile, column, text) {
      await tile.dblclick();
      await page.getByRole('textbox', { name: column, exact: true }).fill(text);
      await button('Close').click();
      await expect(page.getByRole('gridcell', { selected: true })).toContainText(text);
      await expect(page.getByRole('button', { name: /^Edits \d/ })).toBeVisible();
    },
    /** As when the user comes back from another program. */
    focus: () => page.evaluate(() => window.dispatchEvent(new Event('focus'))),
    /** Picks a path in the browser's stand-in for a file dialog. */
    async choose(path, confirm = 'Choose') {
      await page.getByLabel('Path', { exact: true }).fill(path);
      await page
        .getByRole('dialog')
        .last()
        .getByRole('button', { name: confirm, exact: true })
        .click();
    },
  };
}

/** Keeps the requests with a call of one of these names from the engine, until `release`. */
export async function holdCalls(page, ...names) {
  let release;
  const held = new Promise((resolve) => (release = resolve));
  const isHeld = (request) =>
    request.url().endsWith('/calls') &&
    request.postDataJSON().some(({ name }) => names.includes(name));
  await page.route('**/api/calls', async (route) => {
    if (isHeld(route.request())) await held;
    await route.continue();
  });
  return { release, isHeld };
}

export function collectErrors(page) {
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.stack));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  return errors;
}

export const test = base.extend({
  ui: ({ page }, use) => use(windowOf(page)),
  /** Serves the window from `cwd`. Any error in the console fails the test. */
  async launch({ page }, use) {
    const errors = collectErrors(page);
    const servers = [];
    const home = scratch();
    await use(async (cwd, paths = [], env = {}) => {
      const server = await startServer(paths, { home, cwd, env });
      servers.push(server);
      await page.goto(server.url);
      return { ...server, home };
    });
    const found = [...errors];
    await page.close();
    await Promise.all(servers.map((server) => server.stop()));
    expect(found).toEqual([]);
  },
});

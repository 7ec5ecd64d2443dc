import { copyFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { test } from '@playwright/test';
import { startModelServer } from '../test/support/model-server.js';
import { run, scratch } from '../test/support/run.js';
import { collectErrors, expect, lacksElectron, photos, photoSet, windowOf } from './fixtures.js';
import { findElectron, ROOT, startElectron } from './hosts.js';
import { convertTable, doMainJob, showHeicAndJxl } from './main-job.js';
import { findMirrorImage, mirroredPictures, tryModel } from './model-job.js';

test.skip(() => lacksElectron());

const running = [];
const start = async (...args) => running[running.push(await startElectron(...args)) - 1];
test.afterEach(() => Promise.all(running.splice(0).map(({ quit }) => quit())));

test('the main job, in Electron', async () => {
  const work = await photos();
  const { page, log, quit } = await start([], { home: scratch(), cwd: work });
  const errors = collectErrors(page);
  await doMainJob(page, work);
  await showHeicAndJxl(page);
  await convertTable(page);
  await quit();
  expect(log()).not.toMatch(/GLib.*(CRITICAL|assertion)|SharpElectronLinux/);
  expect(errors).toEqual([]);
});

test('a model captions and another embeds, in Electron', async () => {
  const model = await startModelServer();
  const folder = await mirroredPictures();
  const { page } = await start([folder], { home: scratch(), cwd: folder });
  const errors = collectErrors(page);
  await tryModel(page, model);
  await windowOf(page).button('Caption 5 rows').click();
  await expect(page.getByText('The model wrote 5 rows.')).toBeVisible();
  await findMirrorImage(page);
  expect(errors).toEqual([]);
  model.close();
});

test('the shell is locked down, has menus, and runs once', async () => {
  const work = await photoSet();
  const home = scratch();
  const { page, inMain } = await start([], { home, cwd: work });
  const ui = windowOf(page);
  await expect(ui.button('Open folder…')).toBeVisible();
  const preferences = await inMain(({ BrowserWindow }) =>
    BrowserWindow.getAllWindows()[0].webContents.getLastWebPreferences(),
  );
  expect(preferences).toMatchObject({
    contextIsolation: true,
    sandbox: true,
    nodeIntegration: false,
  });
  const reach = await page.evaluate(() => {
    document.body.append(
      Object.assign(document.createElement('script'), { textContent: 'window.ran = true' }),
    );
    return [
      typeof window.require,
      Object.keys(window.desktop),
      window.ran,
      window.open('about:blank'),
    ];
  });
  expect(reach).toEqual([
    'undefined',
    ['pathOf', 'pick', 'showInFolder', 'listen', 'takePaths', 'ready'],
    undefined,
    null,
  ]);

  const flags = process.getuid?.() === 0 || process.env.CI ? ['--no-sandbox'] : [];
  expect(
    (await run(findElectron(), [...flags, ROOT, 'set'], work, { QUIVER_HOME: home })).code,
  ).toBe(0);
  await ui.kept(6);
  await inMain(({ Menu }) => Menu.getApplicationMenu().getMenuItemById('features').click());
  await expect(page.getByRole('tree')).toBeVisible();

  await inMain(
    ({ dialog }, path) => (dialog.showOpenDialog = async () => ({ filePaths: [path] })),
    join(work, 'photos'),
  );
  await ui.button('Open…').click();
  await expect(page.getByRole('heading', { name: 'photos' })).toBeVisible();

  // The development mode needs a page that may load itself again, with scripts that were not kept.
  const caching = await page.evaluate(async () =>
    (await fetch('main.js')).headers.get('Cache-Control'),
  );
  expect(caching).toBe('no-store');
  await Promise.all([
    page.waitForEvent('load'),
    page.evaluate(() => setTimeout(() => location.reload())),
  ]);
  await expect(page.getByRole('heading', { name: 'photos' })).toBeVisible();

  const wasStopped = inMain(
    ({ BrowserWindow }) =>
      new Promise((resolve) => {
        const { webContents } = BrowserWindow.getAllWindows()[0];
        webContents.once('will-navigate', (event) => resolve(event.defaultPrevented));
        void webContents.executeJavaScript('location.href = "app://elsewhere/"');
      }),
  );
  expect(await wasStopped).toBe(true);
});

/** An app that outlives its window, as on macOS. `reopen` closes the window and runs `action`. */
async function startAsOnMac(paths, work) {
  const { page, inMain } = await start(paths, { home: scratch(), cwd: work });
  await inMain(({ app }) => {
    app.removeAllListeners('window-all-closed');
    app.on('window-all-closed', () => undefined);
  });
  async function reopen(action, argument) {
    await inMain(
      ({ BrowserWindow }) =>
        new Promise((resolve) => {
          const [window] = BrowserWindow.getAllWindows();
          window.once('closed', () => resolve());
          window.close();
        }),
    );
    const opened = page.context().waitForEvent('page');
    await inMain(action, argument);
    const next = await opened;
    expect(await inMain(({ BrowserWindow }) => BrowserWindow.getAllWindows().length)).toBe(1);
    return next;
  }
  return { page, reopen };
}

test('with no window, files and a second instance open one', async () => {
  const work = await photoSet();
  const { page, reopen } = await startAsOnMac(['set'], work);
  await windowOf(page).kept(6);

  const shard = join(work, 'set', 'train', '00000.arrow');
  copyFileSync(shard, join(work, 'copy.arrow'));
  const forFiles = await reopen(
    ({ app }, paths) =>
      paths.forEach((path) => app.emit('open-file', { preventDefault() {} }, path)),
    [shard, join(work, 'copy.arrow')],
  );
  await windowOf(forFiles).kept(12);

  const bare = await reopen(({ app }, cwd) => app.emit('second-instance', {}, ['q'], cwd), work);
  await windowOf(bare).kept(12);

  const forFolder = await reopen(
    ({ app }, cwd) => app.emit('second-instance', {}, ['q', 'photos'], cwd),
    work,
  );
  await expect(forFolder.getByRole('heading', { name: 'photos' })).toBeVisible();
});

test('with no window, the dock and the menus open one on the last dataset', async () => {
  const { page, reopen } = await startAsOnMac(['set'], await photoSet());
  await windowOf(page).kept(6);
  await windowOf(await reopen(({ app }) => app.emit('activate'))).kept(6);

  const click = ({ Menu }, id) => Menu.getApplicationMenu().getMenuItemById(id).click();
  await expect((await reopen(click, 'features')).getByRole('tree')).toBeVisible();
  await expect((await reopen(click, 'shortcuts')).getByRole('dialog')).toContainText('Go to Row');
});

test('dialogs start where the user has been working', async () => {
  const work = await photoSet();
  const { page, inMain } = await start([], { home: scratch(), cwd: work });
  /** Runs a menu command, answers its dialog with `paths`, and gives where that started. */
  const startOf = (id, paths = []) =>
    inMain(
      ({ dialog, Menu }, given) =>
        new Promise((resolve) => {
          dialog.showOpenDialog = dialog.showSaveDialog = async (_, { defaultPath }) => {
            resolve(defaultPath);
            return { filePaths: given.paths };
          };
          Menu.getApplicationMenu().getMenuItemById(given.id).click();
        }),
      { id, paths },
    );

  expect(await startOf('open', [join(work, 'photos')])).toBe(homedir());
  await expect(page.getByRole('heading', { name: 'photos' })).toBeVisible();
  expect(await startOf('open', [join(work, 'set')])).toBe(join(work, 'photos'));
  await expect(page.getByRole('heading', { name: 'set' })).toBeVisible();
  expect(await startOf('openFiles')).toBe(join(work, 'set'));
  expect(await startOf('saveAs')).toBe(join(work, 'set', 'config.yaml'));
});

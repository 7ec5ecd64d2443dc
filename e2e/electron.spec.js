import { join } from 'node:path';
import { test } from '@playwright/test';
import { lacks } from '../test/support/needs.js';
import { run, scratch } from '../test/support/run.js';
import { collectErrors, expect, photos, photoSet, windowOf } from './fixtures.js';
import { findElectron, ROOT, startElectron } from './hosts.js';
import { doMainJob } from './main-job.js';

const hasDisplay = process.platform !== 'linux' || process.env.DISPLAY;
test.skip(() =>
  lacks(
    findElectron() && hasDisplay,
    'Electron (ELECTRON_PATH, or its downloaded runtime) and a display',
  ),
);

const running = [];
const start = async (...args) => running[running.push(await startElectron(...args)) - 1];
test.afterEach(() => Promise.all(running.splice(0).map(({ quit }) => quit())));

test('the main job, in Electron', async () => {
  const work = await photos();
  const { page, log, quit } = await start([], { home: scratch(), cwd: work });
  const errors = collectErrors(page);
  await doMainJob(page, work);
  await quit();
  expect(log()).not.toMatch(/GLib.*(CRITICAL|assertion)|SharpElectronLinux/);
  expect(errors).toEqual([]);
});

test('the shell is locked down, has menus, and runs once', async () => {
  const [work, home] = [await photoSet(), scratch()];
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
  expect(reach).toEqual(['undefined', ['pathOf', 'pick', 'listen'], undefined, null]);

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
  await expect(page.getByRole('heading', { name: 'Import photos' })).toBeVisible();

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

/** The entry of the desktop app. It opens no port: the window reaches the router through `app://`. */
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import {
  app,
  ipcMain,
  Menu,
  protocol,
  safeStorage,
  session,
  type IpcMainInvokeEvent,
} from 'electron';
import { Engine } from '../api/engine.ts';
import { createRouter } from '../api/router.ts';
import { Vault } from '../api/vault.ts';
import { ROOT, userFolder } from '../system/installation.ts';
import { isSamePath } from '../system/paths.ts';
import { pick, showInFolder } from './dialogs.ts';
import { keychainOf } from './keychain.ts';
import { menuTemplate } from './menu.ts';
import { AppWindow, ORIGIN } from './window.ts';

const window = new AppWindow();

/**
 * Returns the existing paths among the arguments. It leaves out the app's own folder, which is the
 * first argument when the app is not packaged.
 */
function pathsIn(argv: string[], folder: string): string[] {
  const given = argv.slice(1).filter((argument) => !argument.startsWith('-'));
  return given
    .map((path) => resolve(folder, path))
    .filter((path) => !isSamePath(path, ROOT) && existsSync(path));
}

/** Answers the calls of `preload.ts`, but only from the app's own page. */
function handleBridgeCalls(): void {
  const isFromPage = (event: IpcMainInvokeEvent) => event.senderFrame?.url.startsWith(`${ORIGIN}/`);
  ipcMain.handle('pick', (event, request) =>
    isFromPage(event) && window.current ? pick(window.current, request) : [],
  );
  ipcMain.handle('showInFolder', (event, path) => {
    if (isFromPage(event)) showInFolder(String(path));
  });
  ipcMain.handle('takePaths', (event) => (isFromPage(event) ? window.takePaths() : []));
  ipcMain.handle('ready', (event) => {
    if (isFromPage(event)) window.markReady();
  });
}

function start(): void {
  const vault = new Vault(keychainOf(safeStorage));
  const engine = new Engine(pathsIn(process.argv, process.cwd()), vault);
  const router = createRouter(engine);
  protocol.handle('app', (request) => router.fetch(request));
  session.defaultSession.setPermissionRequestHandler((_, permission, answer) =>
    answer(permission === 'clipboard-sanitized-write'),
  );
  handleBridgeCalls();
  const menu = menuTemplate((command) => window.send({ command }));
  Menu.setApplicationMenu(Menu.buildFromTemplate(menu));
  app.on('activate', () => window.show());
  app.once('will-quit', (event) => {
    event.preventDefault();
    void engine.shutDown().finally(() => app.exit());
  });
  window.start();
}

// A thread that is ending waits for V8's background compiler, which may be waiting for that thread to
// collect garbage (nodejs/node#47452). Node turns this compiler off for that reason; Electron does not.
setFlagsFromString('--no-concurrent-sparkplug');

app.setPath('userData', join(userFolder('data'), 'electron'));
if (app.requestSingleInstanceLock()) {
  protocol.registerSchemesAsPrivileged([
    {
      scheme: 'app',
      privileges: { standard: true, secure: true, supportFetchAPI: true, stream: true },
    },
  ]);
  app.on('second-instance', (_, argv, folder) => {
    const paths = pathsIn(argv, folder);
    if (paths.length > 0) window.send({ open: paths });
    else window.show();
  });
  app.on('open-file', (event, path) => {
    event.preventDefault();
    window.send({ open: [path] });
  });
  app.on('window-all-closed', () => {
    if (process.platform !== 'darwin') app.quit();
  });
  void app.whenReady().then(start);
} else {
  app.quit();
}

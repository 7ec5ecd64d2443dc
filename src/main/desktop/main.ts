/** The entry of the desktop app. It opens no port: the window reaches the router through `app://`. */
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { app, BrowserWindow, ipcMain, Menu, nativeTheme, protocol, session } from 'electron';
import type { ShellMessage } from '../../shared/api/desktop.ts';
import { Engine } from '../api/engine.ts';
import { createRouter } from '../api/router.ts';
import { Vault } from '../api/vault.ts';
import { ROOT, userFolder } from '../system/installation.ts';
import { keychain } from './keychain.ts';
import { pick } from './dialogs.ts';
import { menuTemplate } from './menu.ts';

const ORIGIN = 'app://quiver';

let window: BrowserWindow | undefined;
/** What macOS asks to open before there is a window. */
const early: string[] = [];

function send(message: ShellMessage): void {
  window?.webContents.send('shell', message);
}

/** Unpackaged, the first argument that is no flag is the app's own folder. */
function pathsIn(argv: string[], folder: string): string[] {
  const given = argv.slice(1).filter((argument) => !argument.startsWith('-'));
  return given
    .map((path) => resolve(folder, path))
    .filter((path) => path !== ROOT && existsSync(path));
}

function bringForward(paths: string[]): void {
  if (window?.isMinimized()) window.restore();
  window?.focus();
  if (paths.length > 0) send({ open: paths });
}

function createWindow(): void {
  window = new BrowserWindow({
    width: 1440,
    height: 900,
    minWidth: 960,
    minHeight: 600,
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#15161a' : '#f6f6f8',
    icon: join(ROOT, 'assets', 'icon.png'),
    webPreferences: {
      preload: join(ROOT, 'dist', 'preload.cjs'),
      contextIsolation: true,
      sandbox: true,
      nodeIntegration: false,
      // It would download dictionaries.
      spellcheck: false,
    },
  });
  window.webContents.on('will-navigate', (event) => event.preventDefault());
  window.webContents.setWindowOpenHandler(() => ({ action: 'deny' }));
  window.webContents.on(
    'render-process-gone',
    (_, { reason }) => reason !== 'clean-exit' && window?.reload(),
  );
  window.on('closed', () => (window = undefined));
  void window.loadURL(`${ORIGIN}/`);
}

function start(): void {
  const engine = new Engine(
    [...early, ...pathsIn(process.argv, process.cwd())],
    new Vault(keychain),
  );
  const router = createRouter(engine);
  protocol.handle('app', (request) => router.fetch(request));
  session.defaultSession.setPermissionRequestHandler((_, permission, answer) =>
    answer(permission === 'clipboard-sanitized-write'),
  );
  ipcMain.handle('pick', (event, request) =>
    window && event.senderFrame?.url.startsWith(`${ORIGIN}/`) ? pick(window, request) : [],
  );
  Menu.setApplicationMenu(Menu.buildFromTemplate(menuTemplate((command) => send({ command }))));
  app.on('activate', () => window ?? createWindow());
  app.once('will-quit', (event) => {
    event.preventDefault();
    void engine.shutDown().finally(() => app.exit());
  });
  createWindow();
}

app.setPath('userData', join(userFolder('data'), 'electron'));
if (app.requestSingleInstanceLock()) {
  protocol.registerSchemesAsPrivileged([
    {
      scheme: 'app',
      privileges: { standard: true, secure: true, supportFetchAPI: true, stream: true },
    },
  ]);
  app.on('second-instance', (_, argv, folder) => bringForward(pathsIn(argv, folder)));
  app.on('open-file', (event, path) => {
    event.preventDefault();
    if (window) bringForward([path]);
    else early.push(path);
  });
  app.on('window-all-closed', () => process.platform === 'darwin' || app.quit());
  void app.whenReady().then(start);
} else {
  app.quit();
}

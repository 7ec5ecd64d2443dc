/** The app's one window. On macOS the app outlives it, so whatever needs it opens it again. */
import { join } from 'node:path';
import { BrowserWindow, nativeTheme } from 'electron';
import type { ShellMessage } from '../../shared/api/desktop.ts';
import { ROOT } from '../system/installation.ts';

export const ORIGIN = 'app://quiver';

function createWindow(): BrowserWindow {
  const window = new BrowserWindow({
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
  // The page may load itself again, as the development mode has it do, and may go nowhere else.
  window.webContents.on('will-navigate', (event, url) => {
    if (url !== `${ORIGIN}/`) event.preventDefault();
  });
  window.webContents.setWindowOpenHandler(() => ({ action: 'deny' }));
  void window.loadURL(`${ORIGIN}/`);
  return window;
}

export class AppWindow {
  current: BrowserWindow | undefined;
  private hasStarted = false;
  private isPageReady = false;
  /** Messages for a page that would lose them: it is not there yet, or is still starting. */
  private waiting: ShellMessage[] = [];

  /** Opens the window for the first time. Until then, messages only wait. */
  start(): void {
    this.hasStarted = true;
    this.show();
  }

  show(): void {
    if (!this.hasStarted) return;
    this.current ??= this.open();
    if (this.current.isMinimized()) this.current.restore();
    this.current.focus();
  }

  send(message: ShellMessage): void {
    this.show();
    if (this.isPageReady) this.current?.webContents.send('shell', message);
    else this.waiting.push(message);
  }

  /** Removes and returns all paths that wait to be opened. macOS asks for several one at a time. */
  takePaths(): string[] {
    const paths = this.waiting.flatMap((message) => ('open' in message ? message.open : []));
    this.waiting = this.waiting.filter((message) => !('open' in message));
    return [...new Set(paths)];
  }

  markReady(): void {
    this.isPageReady = true;
    this.waiting.splice(0).forEach((message) => this.send(message));
  }

  private open(): BrowserWindow {
    const window = createWindow();
    window.webContents.on('did-navigate', () => {
      this.isPageReady = false;
    });
    window.webContents.on('render-process-gone', (_, { reason }) => {
      if (reason === 'clean-exit') return;
      this.isPageReady = false;
      window.reload();
    });
    window.on('closed', () => {
      this.current = undefined;
      this.isPageReady = false;
      this.waiting = [];
    });
    return window;
  }
}

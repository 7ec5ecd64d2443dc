// Starts the window in each of its two hosts. The benchmark uses this too.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { _electron, chromium } from '@playwright/test';

export const ROOT = fileURLToPath(new URL('..', import.meta.url)).replace(/[\\/]$/, '');
export const QUIVER = join(ROOT, 'bin', 'quiver.js');

/** CHROMIUM_PATH, Playwright's own browser, or one on the PATH. */
export function findChromium() {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    names.map((name) => join(folder, name)),
  );
  return [process.env.CHROMIUM_PATH, chromium.executablePath(), ...onPath].find(
    (path) => path && existsSync(path),
  );
}

/** ELECTRON_PATH, or the runtime that the `electron` package has downloaded. */
export function findElectron() {
  const record = join(ROOT, 'node_modules', 'electron', 'path.txt');
  const installed =
    existsSync(record) &&
    join(ROOT, 'node_modules', 'electron', 'dist', readFileSync(record, 'utf8'));
  return [process.env.ELECTRON_PATH, installed].find((path) => path && existsSync(path));
}

export function launchChromium() {
  return chromium.launch({
    executablePath: findChromium(),
    args: ['--disable-background-networking', '--disable-component-update'],
  });
}

export async function startServer(paths, { home, cwd, env, command = [process.execPath, QUIVER] }) {
  const child = spawn(command[0], [...command.slice(1), 'serve', ...paths], {
    cwd,
    env: { ...process.env, QUIVER_HOME: home, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  const [url] = await Promise.race([
    once(createInterface(child.stdout), 'line'),
    exited.then(() => Promise.reject(new Error('The server did not start'))),
  ]);
  const stop = (signal) => {
    child.kill(signal);
    return exited;
  };
  return { url, stop, pid: child.pid };
}

const LAUNCH_ATTEMPTS = 15;
const DEBUGGER_CRASH = /Debugger attached.*(without a HandleScope|signal=SIGSEGV)/s;

/**
 * Electron 25 can crash if the debugger, by which Playwright drives it, attaches while it is starting,
 * and may do so several times running.
 */
async function launchElectron(options) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await _electron.launch(options);
    } catch (error) {
      const isDebuggerCrash = DEBUGGER_CRASH.test(error.message);
      if (!isDebuggerCrash || attempt === LAUNCH_ATTEMPTS) throw error;
      console.warn('Electron crashed as the debugger attached, and is started again.');
    }
  }
}

export async function startElectron(
  paths,
  { home, cwd, executablePath = findElectron(), args = [ROOT] },
) {
  const sandbox = process.getuid?.() === 0 || process.env.CI ? ['--no-sandbox'] : [];
  const app = await launchElectron({
    executablePath,
    args: [...sandbox, ...args, ...paths],
    cwd,
    env: { ...process.env, QUIVER_HOME: home },
  });
  let log = '';
  app.process().stderr.on('data', (text) => (log += text));
  const exited = once(app.process(), 'exit');
  // Playwright's own handle on the `electron` module needs a newer Node than older runtimes have.
  const inMain = (action, argument) =>
    app.evaluate(
      `(${action})(process.mainModule.require('electron'), ${JSON.stringify(argument)})`,
    );
  async function quit() {
    await inMain(({ app: own }) => void setTimeout(() => own.quit())).catch(() => undefined);
    await Promise.all([exited, app.close()]);
  }
  return { page: await app.firstWindow(), inMain, quit, log: () => log };
}

/** A real drop, as the operating system would deliver it: folders too. */
export async function drop(page, ...files) {
  const session = await page.context().newCDPSession(page);
  for (const type of ['dragEnter', 'dragOver', 'drop']) {
    await session.send('Input.dispatchDragEvent', {
      type,
      x: 400,
      y: 300,
      data: { items: [], files, dragOperationsMask: 1 },
    });
  }
}

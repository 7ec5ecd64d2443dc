/** Opens the desktop app, or serves the window where there can be none. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { dirname, join, resolve } from 'node:path';
import { finished } from 'node:stream/promises';
import { ROOT } from '../system/installation.ts';
import { canonical } from '../system/paths.ts';
import { findElectron, type NoDesktop } from './electron-runtime.ts';
import { print, tell } from './terminal.ts';

/** What Chromium says when it may neither make a user namespace nor use its setuid helper. */
const SANDBOX_REFUSED = /SUID sandbox helper binary|No usable sandbox/;
const MAX_LOG_LENGTH = 20_000;
/** A process that Electron started may hold its standard error open after it has gone. */
const LOG_WAIT_MS = 2000;

export async function serveWindow(paths: string[], port?: number): Promise<void> {
  const { serve } = await import('../api/serve.ts');
  const server = await serve(paths, port);
  print(server.url);
  await Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
  await server.close();
}

function sandboxFlags(): string[] {
  if (process.getuid?.() !== 0) return [];
  tell(
    "warning: Chromium's sandbox is off, since it cannot run as root. " +
      'Start Quiver as another user to have it.',
  );
  return ['--no-sandbox'];
}

function sandboxCure(executable: string): string {
  const beside = join(dirname(canonical(executable)), 'chrome-sandbox');
  const helper = `'${beside.replaceAll("'", "'\\''")}'`;
  return (
    "This system refuses Chromium's sandbox, as Ubuntu does from 24.04. To allow it, run:\n" +
    `  sudo chown root:root ${helper} && sudo chmod 4755 ${helper}`
  );
}

/** Runs the app until it ends. Returns why it failed, or undefined if the user ended it. */
async function runElectron(executable: string, paths: string[]): Promise<NoDesktop | undefined> {
  const args = [...sandboxFlags(), ROOT, ...paths.map((path) => resolve(path))];
  const child = spawn(executable, args, {
    env: { ...process.env, ELECTRON_RUN_AS_NODE: undefined },
    stdio: ['inherit', 'inherit', 'pipe'],
  });
  let log = '';
  child.stderr.on('data', (bytes: Buffer) => {
    process.stderr.write(bytes);
    log = (log + String(bytes)).slice(-MAX_LOG_LENGTH);
  });
  for (const signal of ['SIGINT', 'SIGTERM'] as const)
    process.once(signal, () => child.kill(signal));
  try {
    const [code, signal] = await once(child, 'exit');
    if (code === 0 || child.killed) return undefined;
    await finished(child.stderr, { signal: AbortSignal.timeout(LOG_WAIT_MS) }).catch(() => {});
    if (SANDBOX_REFUSED.test(log)) return { reason: sandboxCure(executable) };
    return { reason: `Electron (${executable}) stopped with ${signal ?? `exit code ${code}`}.` };
  } catch (error) {
    return {
      reason: `Electron could not be started (${error}). Name one that runs in ELECTRON_PATH.`,
    };
  } finally {
    child.stderr.destroy();
  }
}

async function runDesktopApp(paths: string[]): Promise<NoDesktop | undefined> {
  const { env, platform } = process;
  if (platform === 'linux' && !env.DISPLAY && !env.WAYLAND_DISPLAY)
    return { reason: 'There is no display.' };
  const electron = await findElectron();
  return 'reason' in electron ? electron : runElectron(electron.path, paths);
}

export async function openApp(paths: string[]): Promise<void> {
  const failure = await runDesktopApp(paths);
  if (!failure) return;
  tell(`${failure.reason}\nThe window is served instead. Open this address in a browser:`);
  await serveWindow(paths);
}

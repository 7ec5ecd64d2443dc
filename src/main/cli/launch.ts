/** Opens the desktop app, or serves the window where there can be none. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ROOT } from '../system/installation.ts';
import { print, tell } from './terminal.ts';

const DOWNLOAD_TIMEOUT_MS = 300_000;

export async function serveWindow(paths: string[], port?: number): Promise<void> {
  const { serve } = await import('../api/serve.ts');
  const server = await serve(paths, port);
  print(server.url);
  await Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
  await server.close();
}

/** The `electron` package fetches its runtime on first use. A child process keeps its failure quiet. */
function findElectron(): { path: string } | { lack: string } {
  const { env, platform } = process;
  if (platform === 'linux' && !env.DISPLAY && !env.WAYLAND_DISPLAY)
    return { lack: 'There is no display' };
  if (env.ELECTRON_PATH) return { path: env.ELECTRON_PATH };
  const found = spawnSync(process.execPath, ['-p', "require('electron')"], {
    cwd: ROOT,
    encoding: 'utf8',
    timeout: DOWNLOAD_TIMEOUT_MS,
  });
  const path = found.stdout.trim().split(/\r?\n/).at(-1) ?? '';
  if (found.status === 0 && existsSync(path)) return { path };
  const isInstalled = existsSync(join(ROOT, 'node_modules', 'electron'));
  return {
    lack: isInstalled ? "Electron's runtime could not be downloaded" : 'Electron is not installed',
  };
}

export async function openApp(paths: string[]): Promise<void> {
  const electron = findElectron();
  let lack = 'lack' in electron ? electron.lack : undefined;
  if ('path' in electron) {
    // Chromium will not start as root with its sandbox on.
    const flags = process.getuid?.() === 0 ? ['--no-sandbox'] : [];
    const env = { ...process.env, ELECTRON_RUN_AS_NODE: undefined };
    const child = spawn(electron.path, [...flags, ROOT, ...paths.map((path) => resolve(path))], {
      env,
      stdio: 'inherit',
    });
    for (const signal of ['SIGINT', 'SIGTERM'] as const)
      process.once(signal, () => child.kill(signal));
    const [code] = await once(child, 'exit').catch(() => [1]);
    if (code === 0 || child.killed) return;
    lack = 'Electron did not run';
  }
  tell(`${lack}, so the window is served instead. Open this address in a browser:`);
  await serveWindow(paths);
}

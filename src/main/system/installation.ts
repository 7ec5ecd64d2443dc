/** Where Quiver is installed, what it runs in, and where it keeps the user's files. */
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';

function findRoot(folder: string): string {
  return existsSync(join(folder, 'package.json')) ? folder : findRoot(dirname(folder));
}

/** Quiver's own folder, whether this runs from the source, the bundle or a packaged app. */
export const ROOT = findRoot(dirname(fileURLToPath(import.meta.url)));

/**
 * The path of a file that the build made. A packaged app keeps those outside its archive, where
 * Node can load them.
 */
export function bundledFile(name: string): string {
  return join(ROOT, 'dist', name).replace(/app\.asar(?=[\\/])/, '$&.unpacked');
}

// A worker's `process.versions` may not name Electron, but it inherits this.
if (process.versions.electron) setEnvironmentData('isInElectron', true);

export function isInElectron(): boolean {
  return getEnvironmentData('isInElectron') === true;
}

export function version(): string {
  const manifest: { version: string } = JSON.parse(
    readFileSync(join(ROOT, 'package.json'), 'utf8'),
  );
  return manifest.version;
}

/**
 * The folder for `data` (settings, drafts and imported datasets), or for the `cache`, which may be
 * deleted.
 */
export function userFolder(kind: 'data' | 'cache'): string {
  const { env, platform } = process;
  if (env.QUIVER_HOME) return join(env.QUIVER_HOME, kind);
  if (platform === 'win32') {
    return join(env.LOCALAPPDATA ?? join(homedir(), 'AppData', 'Local'), 'Quiver', kind);
  }
  if (platform === 'darwin') {
    return join(homedir(), 'Library', kind === 'data' ? 'Application Support' : 'Caches', 'Quiver');
  }
  const base = kind === 'data' ? env.XDG_DATA_HOME : env.XDG_CACHE_HOME;
  return join(base || join(homedir(), kind === 'data' ? '.local/share' : '.cache'), 'quiver');
}

/**
 * The default folder for projects and datasets. It is in plain sight, since a trainer has to be
 * pointed there.
 */
export function outputsFolder(): string {
  return process.env.QUIVER_HOME ? join(userFolder('data'), 'datasets') : join(homedir(), 'Quiver');
}

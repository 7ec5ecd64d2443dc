/** Finds Electron's executable. The `electron` package does not hold it, but downloads it once. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { ROOT } from '../system/installation.ts';
import { isFile } from '../system/paths.ts';
import { tell } from './terminal.ts';

/** Why there can be no desktop window, in whole sentences. */
export interface NoDesktop {
  reason: string;
}

/** Of a failed connection the installer says only "fetch failed", so this adds the cause. */
const RUN_INSTALLER = `
  require('node:diagnostics_channel').subscribe('undici:request:error', ({ request, error }) => {
    console.error('The request to ' + request.origin + ' failed: ' + (error.message || error.code));
  });
  require(process.argv[1]);`;

const requireFromRoot = createRequire(join(ROOT, 'package.json'));

function packageFolder(): string | undefined {
  try {
    return dirname(requireFromRoot.resolve('electron/package.json'));
  } catch {
    return undefined;
  }
}

/** The installer writes the executable's name to `path.txt` as its last step. */
function isDownloaded(folder: string): boolean {
  const record = join(folder, 'path.txt');
  return isFile(record) && isFile(join(folder, 'dist', readFileSync(record, 'utf8')));
}

async function download(folder: string): Promise<NoDesktop | undefined> {
  // The installer loads ES modules with `require`, which came in Node 20.19 and 22.12.
  if (!process.features.require_module) {
    return {
      reason:
        `Node ${process.versions.node} is too old to download Electron's runtime. ` +
        'Install Node 22.12 or later (or 20.19) from https://nodejs.org.',
    };
  }
  tell("Downloading Electron's runtime. This happens once, and may take a few minutes.");
  const installer = spawn(process.execPath, ['-e', RUN_INSTALLER, join(folder, 'install.js')], {
    stdio: ['ignore', process.stderr, process.stderr],
  });
  await once(installer, 'exit');
  if (isDownloaded(folder)) return undefined;
  return {
    reason:
      "Electron's runtime could not be downloaded, for the reason above. Run this again, or name " +
      'a mirror in ELECTRON_MIRROR. Behind a proxy, set HTTPS_PROXY and ELECTRON_GET_USE_PROXY=true.',
  };
}

export async function findElectron(): Promise<{ path: string } | NoDesktop> {
  const { env } = process;
  if (env.ELECTRON_PATH) return { path: env.ELECTRON_PATH };
  const folder = packageFolder();
  if (!folder) return { reason: 'Electron is not installed.' };
  const isThere = env.ELECTRON_OVERRIDE_DIST_PATH || isDownloaded(folder);
  const failure = isThere ? undefined : await download(folder);
  // Outside Electron, the package exports the executable's path.
  return failure ?? { path: String(requireFromRoot(folder)) };
}

// Preloaded on Linux, this imposes Windows' rule: nothing that any thread has open is renamed,
// replaced or deleted with its folder. Wine does not impose all of it.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { resolve } from 'node:path';

/** Another thread closes its files when its event loop turns. The calling thread never will. */
const PATIENCE_MS = 10_000;
const POLL_MS = 20;

function openFiles() {
  return fs.readdirSync('/proc/self/fd').flatMap((descriptor) => {
    try {
      return fs.readlinkSync(`/proc/self/fd/${descriptor}`).replace(/ \(deleted\)$/, '');
    } catch {
      // It was closed after the listing.
      return [];
    }
  });
}

function requireClosed(path) {
  const findHeld = () => openFiles().find((file) => `${file}/`.startsWith(`${resolve(path)}/`));
  for (let waited = 0; findHeld(); waited += POLL_MS) {
    if (waited > PATIENCE_MS) throw new Error(`${findHeld()} is still open`);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, POLL_MS);
  }
}

const { renameSync, rmSync } = fs;
fs.renameSync = (from, to) => {
  requireClosed(from);
  requireClosed(to);
  renameSync(from, to);
};
fs.rmSync = (path, options) => {
  if (options?.recursive) requireClosed(path);
  rmSync(path, options);
};
syncBuiltinESMExports();

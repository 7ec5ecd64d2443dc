import { renameSync } from 'node:fs';
import { isFolder, refuseRoot } from './paths.ts';
import { whenFree } from './when-free.ts';

/** Moves a file or a folder, even if it was read a moment ago or is briefly held. */
export function rename(from: string, to: string): void {
  refuseRoot(from);
  // Windows never replaces a folder, and says so with the code that it gives for a held one.
  if (process.platform === 'win32' && isFolder(to)) renameSync(from, to);
  else whenFree(() => renameSync(from, to));
}

/** Deletes what is there, even if it was read a moment ago or is briefly held. */
import { rmSync } from 'node:fs';
import { whenFree } from './when-free.ts';

export function removeFile(path: string): void {
  whenFree(() => rmSync(path, { force: true }));
}

/** With all that it holds. */
export function removeFolder(path: string): void {
  whenFree(() => rmSync(path, { recursive: true, force: true }));
}

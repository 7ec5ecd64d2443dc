/**
 * Deletes files and folders, even if they were read a moment ago or are briefly held. A path that
 * does not exist is no error.
 */
import { rmSync } from 'node:fs';
import { whenFree } from './when-free.ts';

export function removeFile(path: string): void {
  whenFree(() => rmSync(path, { force: true }));
}

/** Deletes a folder with all that it holds. */
export function removeFolder(path: string): void {
  whenFree(() => rmSync(path, { recursive: true, force: true }));
}

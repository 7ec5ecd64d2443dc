import { mkdirSync } from 'node:fs';
import { isFolder } from './paths.ts';

/** Makes a folder and those above it. Windows refuses to make a drive's root, though it is there. */
export function makeFolder(path: string): void {
  if (!isFolder(path)) mkdirSync(path, { recursive: true });
}

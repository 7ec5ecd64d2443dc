/** Guesses which pictures a folder will show first, long before all of it has been listed. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { byCodePoint } from '../../shared/text.ts';
import type { FileRef } from '../formats/file-ref.ts';
import { kindByName } from '../media/kinds.ts';
import { statOf } from '../system/paths.ts';

/** About a large window's worth. */
const PICTURES = 42;
const MAX_FOLDERS = 50;

export function firstPictures(root: string): FileRef[] {
  const found: FileRef[] = [];
  let folders = 0;
  function look(prefix: string): void {
    folders++;
    if (folders > MAX_FOLDERS) return;
    const entries = readdirSync(join(root, prefix), { withFileTypes: true });
    for (const entry of entries.sort((a, b) => byCodePoint(a.name, b.name))) {
      if (found.length === PICTURES) return;
      if (entry.name.startsWith('.')) continue;
      const name = prefix + entry.name;
      const path = join(root, name);
      if (entry.isDirectory()) look(`${name}/`);
      const stats = kindByName(name) === 'image' ? statOf(path) : undefined;
      if (stats?.isFile()) found.push({ name, path, size: stats.size, modified: stats.mtimeMs });
    }
  }
  look('');
  return found;
}

/** Lists the server's folders, for a browser, which has no dialog that could. */
import { readdir, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { BrowsedFolder } from '../../shared/api/calls.ts';
import { isFolder } from '../system/paths.ts';

const MAX_ENTRIES = 1000;

/** Returns `path` if it is a folder, and otherwise the nearest folder above it. */
function nearestFolder(path: string): string {
  return isFolder(path) || dirname(path) === path ? path : nearestFolder(dirname(path));
}

export async function browse(wanted = '.'): Promise<BrowsedFolder> {
  const expanded = wanted.replace(/^~(?=$|[\\/])/, homedir());
  const path = nearestFolder(resolve(expanded));
  const all = await readdir(path, { withFileTypes: true });
  const visible = all.filter(({ name }) => !name.startsWith('.'));
  const foldersFirst = [
    ...visible.filter((entry) => !entry.isFile()),
    ...visible.filter((entry) => entry.isFile()),
  ];
  const entries = await Promise.all(
    foldersFirst.slice(0, MAX_ENTRIES).map(async (entry) => {
      const full = join(path, entry.name);
      const stats = entry.isSymbolicLink() ? await stat(full).catch(() => entry) : entry;
      return { name: entry.name, path: full, isFolder: stats.isDirectory() };
    }),
  );
  const { compare } = new Intl.Collator('en', { numeric: true });
  return {
    path,
    parent: dirname(path) === path ? undefined : dirname(path),
    places: [
      { name: 'Home', path: homedir() },
      { name: 'Working folder', path: process.cwd() },
    ],
    entries: entries.sort(
      (a, b) => Number(b.isFolder) - Number(a.isFolder) || compare(a.name, b.name),
    ),
    more: visible.length - entries.length,
  };
}

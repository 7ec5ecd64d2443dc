/** Opens what is dropped on the window. A browser has no paths, so it sends the files themselves. */
import { InputError } from '../../shared/errors.ts';
import { call, type CallOptions } from '../engine/call.ts';
import { desktop } from '../engine/desktop.ts';
import { getState } from '../store/store.ts';
import { addOrOpen } from './open.ts';

const AT_ONCE = 4;

interface Dropped {
  name: string;
  file: File;
}

function isFolder(entry: FileSystemEntry): entry is FileSystemDirectoryEntry {
  return entry.isDirectory;
}

function isFile(entry: FileSystemEntry): entry is FileSystemFileEntry {
  return entry.isFile;
}

async function gather(
  entry: FileSystemEntry,
  into: Dropped[],
  options: Required<CallOptions>,
): Promise<void> {
  const name = entry.fullPath.slice(1);
  const unreadable = (reject: (error: Error) => void) => () =>
    reject(
      new InputError(
        `The browser cannot read ${name}. Use Open, which reads the folder on the server.`,
      ),
    );
  options.signal.throwIfAborted();
  if (isFile(entry))
    into.push({
      name,
      file: await new Promise((resolve, reject) => entry.file(resolve, unreadable(reject))),
    });
  if (!isFolder(entry)) return;
  // A reader gives a hundred entries at a time, and then none.
  for (const reader = entry.createReader(); ;) {
    const entries = await new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, unreadable(reject)),
    );
    if (entries.length === 0) return;
    await Promise.all(entries.map((child) => gather(child, into, options)));
    options.onProgress({ label: 'Listing files', done: into.length, total: 0, unit: 'files' });
  }
}

async function upload(
  items: (FileSystemEntry | File)[],
  options: Required<CallOptions>,
): Promise<string[]> {
  const files: Dropped[] = [];
  for (const item of items) {
    if (item instanceof File) files.push({ name: item.name, file: item });
    else await gather(item, files, options);
  }
  if (files.length === 0) throw new InputError('What was dropped holds no files.');
  const drop = crypto.randomUUID();
  const tops = new Set<string>();
  const total = files.reduce((sum, { file }) => sum + file.size, 0);
  let done = 0;
  async function send(): Promise<void> {
    for (let next; (next = files.pop());) {
      const query = new URLSearchParams({
        name: next.name,
        modified: String(next.file.lastModified),
      });
      const response = await fetch(`api/upload/${drop}?${query}`, {
        method: 'PUT',
        body: next.file,
        signal: options.signal,
      });
      if (!response.ok) throw new InputError(await response.text());
      tops.add(await response.text());
      options.onProgress({
        label: 'Copying to the server',
        done: (done += next.file.size),
        total,
        unit: 'bytes',
      });
    }
  }
  try {
    await Promise.all(Array.from({ length: AT_ONCE }, send));
    return [...tops].sort();
  } catch (error) {
    files.length = 0;
    if (tops.size > 0) await call('discardUpload', { paths: [...tops] });
    throw error;
  }
}

export async function openDropped({ items, files }: DataTransfer): Promise<void> {
  const { track, fail } = getState();
  const paths = [...files].flatMap((file) => desktop?.pathOf(file) || []);
  if (paths.length > 0) return addOrOpen(paths);
  // Taken now: the list is empty once the event is over.
  const dropped = [...items].flatMap((item) => item.webkitGetAsEntry() ?? item.getAsFile() ?? []);
  await track('Receiving the drop', (options) => upload(dropped, options)).then(addOrOpen, fail);
}

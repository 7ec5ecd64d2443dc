/** Opens what is dropped on the window. A browser has no paths, so it sends the files themselves. */
import { InputError } from '../../shared/errors.ts';
import { call, type CallOptions } from '../engine/call.ts';
import { desktop } from '../engine/desktop.ts';
import { getState } from '../store/store.ts';
import { addOrOpen } from './open.ts';

const PARALLEL_UPLOADS = 4;

interface DroppedFile {
  name: string;
  file: File;
}

function isFolder(entry: FileSystemEntry): entry is FileSystemDirectoryEntry {
  return entry.isDirectory;
}

function isFile(entry: FileSystemEntry): entry is FileSystemFileEntry {
  return entry.isFile;
}

async function collectFiles(
  entry: FileSystemEntry,
  into: DroppedFile[],
  options: Required<CallOptions>,
): Promise<void> {
  const name = entry.fullPath.slice(1);
  const unreadable = () =>
    new InputError(
      `The browser cannot read ${name}. Use Open, which reads the folder on the server.`,
    );
  options.signal.throwIfAborted();
  if (isFile(entry)) {
    const file = await new Promise<File>((resolve, reject) =>
      entry.file(resolve, () => reject(unreadable())),
    );
    into.push({ name, file });
  }
  if (!isFolder(entry)) return;
  // A reader gives a hundred entries at a time, and then none.
  const reader = entry.createReader();
  for (;;) {
    const entries = await new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, () => reject(unreadable())),
    );
    if (entries.length === 0) return;
    await Promise.all(entries.map((child) => collectFiles(child, into, options)));
    options.onProgress({ label: 'Listing files', done: into.length, total: 0, unit: 'files' });
  }
}

/** Copies the files to the server, and returns the paths there of what was dropped. */
async function upload(
  items: (FileSystemEntry | File)[],
  options: Required<CallOptions>,
): Promise<string[]> {
  const files: DroppedFile[] = [];
  for (const item of items) {
    if (item instanceof File) files.push({ name: item.name, file: item });
    else await collectFiles(item, files, options);
  }
  if (files.length === 0) throw new InputError('What was dropped holds no files.');
  const drop = crypto.randomUUID();
  const topPaths = new Set<string>();
  const total = files.reduce((sum, { file }) => sum + file.size, 0);
  let done = 0;
  async function send(): Promise<void> {
    for (let next = files.pop(); next; next = files.pop()) {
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
      topPaths.add(await response.text());
      done += next.file.size;
      options.onProgress({ label: 'Copying to the server', done, total, unit: 'bytes' });
    }
  }
  try {
    await Promise.all(Array.from({ length: PARALLEL_UPLOADS }, send));
    return [...topPaths].sort();
  } catch (error) {
    // The other senders then find nothing left to send.
    files.length = 0;
    if (topPaths.size > 0) await call('discardUpload', { paths: [...topPaths] });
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

/** Caption files: `a.txt` for `a.png`. */
import type { ImportOptions } from '../../../shared/api/import.ts';
import { TEXT } from '../../../shared/features.ts';
import { freeName } from '../../../shared/text.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { say } from '../listing.ts';
import { asColumnName } from '../names.ts';
import { FolderFiles, shareOf, type FileColumn } from './folder-files.ts';
import { describeCompanions, type Companions } from './stems.ts';

/** The first that a file has is its `text`. */
const EXTENSIONS = ['txt', 'caption', 'lab', 'tags'];

function rankOf({ extension }: Companions): number {
  const rank = EXTENSIONS.indexOf(extension);
  return rank < 0 ? EXTENSIONS.length : rank;
}

export function chosenExtension({ captionExtension }: ImportOptions): string | undefined {
  return captionExtension?.replace(/^\./, '').toLowerCase();
}

export function isCaptions({ extension }: Companions): boolean {
  return EXTENSIONS.includes(extension.slice(extension.lastIndexOf('.') + 1));
}

function columnNameOf({ extension, folder }: Companions, first: Companions): string {
  const isToldByFolder = extension === first.extension && folder;
  return asColumnName(isToldByFolder ? folder : extension.split('.')[0]);
}

/** The column `main`, and one for each further kind that some file has beside an earlier one. */
export function captionColumnsOf(
  all: Companions[],
  folder: FolderFiles,
  main = 'text',
): FileColumn[] {
  const wanted = chosenExtension(folder.context.options);
  const groups = all
    .filter((group) => isCaptions(group) || group.extension === wanted)
    .sort(
      (a, b) =>
        Number(b.extension === wanted) - Number(a.extension === wanted) || rankOf(a) - rankOf(b),
    );
  const text = new Map<FileRef, FileRef>();
  const columns = groups.length > 0 ? [{ name: main, files: text }] : [];
  for (const group of groups) {
    const { files } = group;
    const isFurther =
      [...files.keys()].some((media) => text.has(media)) ||
      (wanted !== undefined && group.extension !== wanted);
    const isTaken = (name: string) => columns.some((column) => column.name === name);
    const name = isFurther ? freeName(columnNameOf(group, groups[0]), isTaken) : main;
    if (isFurther) columns.push({ name, files });
    const fillsText = wanted === undefined || group.extension === wanted;
    for (const [media, caption] of files) {
      folder.settled.add(caption);
      if (fillsText && !text.has(media)) text.set(media, caption);
    }
    const share = shareOf(files.size, folder.count(folder.media.length));
    const isUsual = group.folder === undefined && !isFurther;
    const message = `Read the ${describeCompanions(group)} as ${name}, for ${share}.`;
    say(folder.context, 'captions', message, isUsual ? 'usual' : 'guess');
  }
  return columns.map(({ name, files }) => ({
    field: { name, feature: TEXT },
    cellOf: (file) => files.get(file) ?? null,
  }));
}

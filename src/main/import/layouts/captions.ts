/** Caption files: `a.txt` for `a.png`. */
import { isLayoutRuleOn, type ImportOptions } from '../../../shared/api/import.ts';
import { captionColumn, columnIndex, isText, TEXT } from '../../../shared/features.ts';
import { freeName } from '../../../shared/text.ts';
import { listSome } from '../../../shared/wording.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { addLayoutNote } from '../listing.ts';
import { asColumnName } from '../names.ts';
import { describeCompanions, leaveOutCompanions, type CompanionGroup } from './companion-groups.ts';
import { FolderFiles, shareOf, TURNED_OFF, type FileColumn } from './folder-files.ts';
import type { JoinedTables } from './joined.ts';

/** In order of preference: the first that a picture or sound has becomes its `text`. */
const CAPTION_EXTENSIONS = ['txt', 'caption', 'lab', 'tags'];

function rankOf({ extension }: CompanionGroup): number {
  const rank = CAPTION_EXTENSIONS.indexOf(extension);
  return rank < 0 ? CAPTION_EXTENSIONS.length : rank;
}

export function chosenCaptionExtension({ captionExtension }: ImportOptions): string | undefined {
  return captionExtension?.replace(/^\./, '').toLowerCase();
}

export function isCaptionGroup({ extension }: CompanionGroup): boolean {
  return CAPTION_EXTENSIONS.includes(extension.slice(extension.lastIndexOf('.') + 1));
}

/** Names the column of a further kind of caption after what sets it apart from the `first`. */
function columnNameOf({ extension, folder }: CompanionGroup, first: CompanionGroup): string {
  const differsByFolder = extension === first.extension && folder;
  return asColumnName(differsByFolder ? folder : extension.split('.')[0]);
}

/**
 * Returns the column `main`, and one more for each kind of caption that some file has beside an
 * earlier kind.
 */
function captionColumnsOf(all: CompanionGroup[], folder: FolderFiles, main: string): FileColumn[] {
  const wanted = chosenCaptionExtension(folder.context.options);
  const groups = all
    .filter((group) => isCaptionGroup(group) || group.extension === wanted)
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
      folder.handled.add(caption);
      if (fillsText && !text.has(media)) text.set(media, caption);
    }
    const share = shareOf(files.size, folder.describeCount(folder.media.length));
    const isUsual = group.folder === undefined && !isFurther;
    const message = `Read the ${describeCompanions(group)} as ${name}, for ${share}.`;
    addLayoutNote(folder.context, 'captions', message, isUsual ? 'usual' : 'guess');
  }
  return columns.map(({ name, files }) => ({
    field: { name, feature: TEXT },
    cellOf: (file) => files.get(file) ?? null,
  }));
}

/** Adds the columns of caption files to the rows, unless a metadata file gives the captions. */
export function addCaptions(
  groups: CompanionGroup[],
  { rowSet, isMetadata, tableNames }: JoinedTables,
  folder: FolderFiles,
): void {
  const { options } = folder.context;
  if (!isLayoutRuleOn(options, 'captions')) return leaveOutCompanions(groups, TURNED_OFF, folder);
  if (groups.length === 0) return;
  if (isMetadata && captionColumn(rowSet.fields) >= 0 && !options.captionExtension) {
    const why = `${tableNames[0]} gives the captions; to read this too, choose --caption-extension`;
    return leaveOutCompanions(groups, why, folder);
  }
  // The files' text goes before a table's only where their extension was chosen.
  const textColumn = columnIndex(rowSet.fields, 'text');
  if (textColumn >= 0 && options.captionExtension)
    rowSet.fields[textColumn] = { ...rowSet.fields[textColumn], name: 'text_original' };
  const main = textColumn >= 0 && !options.captionExtension ? 'txt' : 'text';
  for (const column of captionColumnsOf(groups, folder, main)) rowSet.addColumn(column);
}

/** Where no column holds captions, tells the user why, and what might find them. */
export function reportWhyNoCaptions(
  { rowSet, tableNames }: JoinedTables,
  { context }: FolderFiles,
): void {
  const { options } = context;
  const renames = new Map(options.rename);
  const renamed = rowSet.fields.map((field) => ({
    ...field,
    name: renames.get(field.name) ?? field.name,
  }));
  if (captionColumn(renamed) >= 0) return;
  const texts = rowSet.fields
    .filter(({ feature }) => isText(feature))
    .map(({ name }) => name)
    .filter((name) => name !== 'id');
  const others = context.layout.captionExtensions.filter((extension) => extension !== 'txt');
  let why = 'no text file has the name of a picture or sound, and no table names them';
  if (options.dropMetadata || !isLayoutRuleOn(options, 'captions')) why = 'as asked';
  else if (others.length > 0)
    why = `choose .${others[0]} as their extension if those files hold them`;
  else if (texts.length > 0)
    why = `no column is called text or caption; if one holds them, rename it (${listSome(texts, 4)})`;
  else if (tableNames.length > 0) why = `${tableNames[0]} has no column of text`;
  addLayoutNote(context, 'captions', `No captions: ${why}.`, 'lack');
}

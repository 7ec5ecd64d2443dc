/** `a.json` for `a.png`, whose fields become columns. */
import { parseJson, type JsonObject } from '../../../shared/json.ts';
import { listSome } from '../../../shared/wording.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { toListed } from '../../shards/listing.ts';
import { collectRows } from '../link.ts';
import { addLayoutNote } from '../listing.ts';
import type { TableFile } from '../tables/table-file.ts';
import { readTable } from '../tables/table.ts';
import { describeCompanions, type CompanionGroup } from './companion-groups.ts';
import { FolderFiles, shareOf, type FileColumn } from './folder-files.ts';
import { forEachText } from './small-files.ts';

/** More keys than this are data, such as tags, and not the names of columns. */
const MAX_FIELDS = 500;

function parseObject(text: string): JsonObject {
  const value = parseJson(text);
  return value instanceof Map ? value : new Map([['json', value]]);
}

/**
 * Returns a column for each key of the JSON files. Media that is in several of `groups` has the
 * JSON of the first.
 */
export async function jsonColumnsOf(
  groups: CompanionGroup[],
  folder: FolderFiles,
): Promise<FileColumn[]> {
  const group = {
    ...groups[0],
    files: new Map(groups.toReversed().flatMap(({ files }) => [...files])),
  };
  const refs = [...new Set(group.files.values())];
  const objects = new Map<FileRef, JsonObject>();
  await forEachText(refs, 'Reading JSON files', folder, (ref, text) =>
    objects.set(ref, parseObject(text)),
  );
  const names = new Set<string>();
  for (const object of objects.values()) object.forEach((_, name) => names.add(name));
  if (names.size > MAX_FIELDS) {
    const message = `these JSON files have more than the limit of ${MAX_FIELDS} fields between them; put those that vary under one`;
    for (const ref of objects.keys()) folder.leaveOut(ref, 'unjoined', message);
    return [];
  }
  const read = refs.filter((ref) => objects.has(ref));
  const file: TableFile = {
    name: `the ${describeCompanions(group)}`,
    async *records() {
      yield read.map((ref, i) => ({ line: i + 1, values: objects.get(ref) ?? new Map() }));
    },
  };
  const table = await readTable([file], folder.context, []);
  const [rows] = await collectRows(table);
  const cells = new Map(read.map((ref, i) => [ref, rows[i].cells]));
  read.forEach((ref) => folder.handled.add(ref));
  const share = shareOf(group.files.size, folder.describeCount(folder.media.length));
  const columns = listSome([...names], 4);
  if (names.size > 0)
    addLayoutNote(
      folder.context,
      'json-files',
      `Read the ${describeCompanions(group)} for ${share}: ${columns}.`,
    );
  return table.fields.map((field, column) => ({
    field,
    cellOf(media) {
      const ref = group.files.get(media);
      return toListed((ref && cells.get(ref)?.[column]) ?? null);
    },
  }));
}

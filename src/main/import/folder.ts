/** A folder of images or audio, with labels, captions or metadata. */
import { InputError } from '../../shared/errors.ts';
import { TEXT, type Field, type MediaKind } from '../../shared/features.ts';
import { listSome } from '../../shared/wording.ts';
import type { FileRef } from '../formats/file-ref.ts';
import { kindByName } from '../media/kinds.ts';
import { refsIn } from '../shards/listing.ts';
import { assignLabels } from './labels.ts';
import { linkTable, type MediaName, type Resolve } from './link.ts';
import { listedRow, splitsOf, type Context, type ListedRow, type Listing } from './listing.ts';
import { folderOf, METADATA_NAME } from './names.ts';
import { assignSplits } from './splits.ts';
import { openTableFile, readTable, type TableFormat } from './tables/table.ts';
import { confine } from './walk.ts';

interface Rows {
  fields: Field[];
  /** Each with the name of the file that decides its split and label. */
  rows: [name: string, row: ListedRow][];
  /** Without metadata all media is used, and is not listed here. */
  used: Set<FileRef>;
}

const mediaName: MediaName = (column, kind) => {
  if (column === 'file_name') return kind;
  return column === 'file_names' ? `${kind}s` : /^(.+)_file_names?$/.exec(column)?.[1];
};

function resolverFor(files: FileRef[], tables: FileRef[], archives: string[]): Resolve {
  const exact = new Map(files.map((ref) => [ref.name, ref]));
  let normalized: Map<string, FileRef> | undefined;
  const find = (name: string) =>
    exact.get(name) ??
    (normalized ??= new Map(files.map((ref) => [ref.name.normalize(), ref]))).get(name.normalize());
  const roots = tables.map(({ name }) => [
    folderOf(name),
    ...archives.filter((a) => folderOf(a) === folderOf(name)),
  ]);
  return (path, table) => {
    if (/^([\\/]|[a-z]:[\\/]|\w+:\/\/)/i.test(path)) return 'outside';
    for (const root of roots[table]) {
      const joined = root ? `${root}/${path}` : path;
      const name = exact.has(joined) ? joined : confine(joined);
      const found = name === undefined ? 'outside' : find(name);
      if (found) return found;
    }
    return undefined;
  };
}

function formatOf({ name }: FileRef): TableFormat {
  return /\.parquet$/i.test(name) ? 'parquet' : /\.jsonl$/i.test(name) ? 'json' : 'csv';
}

async function fromMetadata(
  files: FileRef[],
  tables: FileRef[],
  kind: MediaKind,
  context: Context,
): Promise<Rows> {
  const twin = tables.find(
    (ref, i) => i > 0 && folderOf(ref.name) === folderOf(tables[i - 1].name),
  );
  if (twin) {
    throw new InputError(
      `${tables[tables.indexOf(twin) - 1].name} and ${twin.name} describe the same folder. Keep one.`,
    );
  }
  const opened = [];
  for (const ref of tables) opened.push(await openTableFile(ref, formatOf(ref), context));
  const table = await readTable(opened, context);
  if (!table.fields.some(({ name }) => mediaName(name, kind))) {
    const columns = listSome(table.fields.map(({ name }) => name)) || 'none';
    throw new InputError(
      `${tables[0].name} has no file_name column; its columns are ${columns}. ` +
        'Name the column of paths file_name, or use --drop-metadata.',
    );
  }
  const resolve = resolverFor(files, tables, context.archives);
  const { fields, rows, named } = await linkTable(table, { resolve, mediaName, kind }, context);
  const nameOf = ({ row, table: index }: (typeof rows)[number]) =>
    (refsIn(row.cells)[0] ?? tables[index]).name;
  return {
    fields,
    rows: rows.map((each) => [nameOf(each), each.row]),
    used: new Set([...named, ...tables]),
  };
}

function fromFiles(files: FileRef[], media: FileRef[], kind: MediaKind): Rows {
  const stemOf = (name: string) => name.slice(0, name.lastIndexOf('.')).normalize();
  // `.txt` sorts after `.caption`, so it wins where both exist.
  const captions = new Map(
    files
      .filter(({ name }) => /\.(txt|caption)$/i.test(name))
      .map((ref) => [stemOf(ref.name), ref]),
  );
  const captionOf = ({ name }: FileRef) =>
    captions.get(stemOf(name)) ?? captions.get(name.normalize()) ?? null;
  const found = captions.size > 0 ? media.map(captionOf) : [];
  const hasCaptions = found.some(Boolean);
  return {
    fields: [
      { name: kind, feature: { kind } },
      ...(hasCaptions ? [{ name: 'text', feature: TEXT }] : []),
    ],
    rows: media.map((ref, i) => [ref.name, listedRow(hasCaptions ? [ref, found[i]] : [ref])]),
    used: new Set(found.filter((ref) => ref !== null)),
  };
}

function reportUnused(ref: FileRef, kind: MediaKind, { problems }: Context): void {
  const own = kindByName(ref.name);
  const file = ref.name;
  if (own === kind) problems.push({ reason: 'no-row', file, message: 'no metadata row names it' });
  else if (own)
    problems.push({
      reason: 'other-kind',
      file,
      message: `this is ${own}, and the import takes ${kind}`,
    });
  else
    problems.push({
      reason: 'not-media',
      file,
      message: `its name is not that of ${kind === 'image' ? 'an image' : 'audio'}, or of a caption in use`,
    });
}

export async function planFolder(
  files: FileRef[],
  kind: MediaKind,
  context: Context,
): Promise<Listing> {
  const { options } = context;
  const media: FileRef[] = [];
  const others: FileRef[] = [];
  for (const ref of files) (kindByName(ref.name) === kind ? media : others).push(ref);
  const metadata = others.filter(({ name }) => METADATA_NAME.test(name));
  const hasMetadata = metadata.length > 0 && !options.dropMetadata;
  const { fields, rows, used } = hasMetadata
    ? await fromMetadata(files, metadata, kind, context)
    : fromFiles(options.dropMetadata ? [] : others, media, kind);
  const isDropped = ({ name }: FileRef) =>
    options.dropMetadata && (METADATA_NAME.test(name) || /\.(txt|caption)$/i.test(name));
  for (const ref of hasMetadata ? files : others)
    if (!used.has(ref) && !isDropped(ref)) reportUnused(ref, kind, context);

  const names = rows.map(([name]) => name);
  const splitting = context.splitting ?? assignSplits(names, options.splits);
  const labelling = assignLabels(names, splitting, context.archives, options.labels, hasMetadata);
  [...splitting.notes, ...labelling.notes].forEach(context.note);
  if (labelling.names) {
    fields.push({ name: 'label', feature: { kind: 'label', names: labelling.names } });
    rows.forEach(([name, row]) => row.cells.push(labelling.labelOf(name)));
  }
  return {
    fields,
    splits: splitsOf(rows, splitting),
    labelRule: labelling.rule,
    hasCaptions: !hasMetadata,
  };
}

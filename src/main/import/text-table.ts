/** CSV, JSON and text files as a dataset, with the files that a column of paths names packed in. */
import { dirname, resolve } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { mediaKind } from '../../shared/features.ts';
import { groupBySplit } from '../../shared/split-names.ts';
import { listSome } from '../../shared/wording.ts';
import type { FileRef } from '../formats/file-ref.ts';
import { toListed } from '../shards/listing.ts';
import { statOf } from '../system/paths.ts';
import { linkTable, type MediaName, type Resolve } from './link.ts';
import { listedRow, splitsOf, splitTables, type Context, type Listing } from './listing.ts';
import type { Splitting } from './splits.ts';
import { openTableFile, readTable, type Table, type TableFormat } from './tables/table.ts';

function resolverFor(files: FileRef[]): Resolve {
  return (name, table) => {
    const spellings = new Set(
      [name, name.replaceAll('\\', '/')].flatMap((s) => [
        s,
        s.normalize('NFC'),
        s.normalize('NFD'),
      ]),
    );
    for (const folder of [dirname(files[table].path), '.']) {
      for (const path of [...spellings].map((spelling) => resolve(folder, spelling))) {
        const stats = statOf(path);
        if (stats?.isFile()) return { name, path, size: stats.size, modified: stats.mtimeMs };
      }
    }
    return undefined;
  };
}

/** Rows are read again as they are written, so a table of any length takes bounded memory. */
function streamed(table: Table, files: FileRef[], splitting: Splitting): Listing {
  const groups = groupBySplit([...files.keys()], (i) => splitting.splitOf(files[i].name));
  const splits = groups.map(([name, members]) => ({
    name,
    rule: splitting.ruleOf(name),
    rows: members.reduce((sum, i) => sum + table.counts[i], 0),
    bytes: members.reduce((sum, i) => sum + files[i].size, 0),
    async *parts() {
      for (const i of members) {
        for await (const rows of table.rows(i))
          yield rows.map(({ cells }) => listedRow(cells.map(toListed)));
      }
    },
  }));
  return { fields: table.fields, splits, isStreamed: true };
}

export async function planTable(
  files: FileRef[],
  format: TableFormat,
  context: Context,
): Promise<Listing> {
  const { options } = context;
  const opened = [];
  for (const ref of files) opened.push(await openTableFile(ref, format, context));
  const table = await readTable(opened, context);
  const splitting = splitTables(files, context);

  const columns = table.fields.map(({ name }) => name);
  const main =
    options.mediaColumn ??
    columns.find(
      (name) => !context.record && !options.isPlainTable && /^(img|image)_path$/.test(name),
    );
  if (main !== undefined && !columns.includes(main)) {
    throw new InputError(
      `${files[0].name} has no column ${main}. Its columns are ${listSome(columns, 12)}.`,
    );
  }
  const declared =
    options.features?.filter(({ feature }) => mediaKind(feature)).map(({ name }) => name) ?? [];
  if (main === undefined && !declared.some((name) => columns.includes(name)))
    return streamed(table, files, splitting);

  const mediaName: MediaName = (column, kind) =>
    declared.includes(column) ? column : column === main ? kind : undefined;
  const { fields, rows, named } = await linkTable(
    table,
    { resolve: resolverFor(files), mediaName },
    context,
  );
  const splits = splitsOf(
    rows.map(({ row, table: i }) => [files[i].name, row]),
    splitting,
  );
  return { fields, splits, linked: [...named] };
}

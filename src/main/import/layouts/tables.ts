/** Decides which tables describe a folder, and joins them. */
import { isLayoutRuleOn, mediaColumnsOf } from '../../../shared/api/import.ts';
import { InputError } from '../../../shared/errors.ts';
import { listSome } from '../../../shared/wording.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import type { ImportContext } from '../listing.ts';
import { METADATA_NAME } from '../names.ts';
import { classifyTables } from './classify-tables.ts';
import { isChosenTable, mayBeTable, probeTables, type TableGroup } from './find-tables.ts';
import type { FolderFiles } from './folder-files.ts';
import { joinMetadata } from './join-metadata.ts';
import { joinTableGroups } from './join-table-groups.ts';
import { emptyJoin, type JoinedTables } from './joined.ts';
import type { ProbedTable } from './key-column.ts';
import { mediaNameOf } from './link-table-group.ts';

/** The user is offered at most this many tables, or columns, to choose from. */
const TABLES_OFFERED = 50;

/** Throws if the user chose a table that is not there. */
function requireChosen(candidates: FileRef[], { options }: ImportContext): void {
  const unknown = options.tables?.find(
    (name) => !candidates.some((ref) => isChosenTable(ref, { tables: [name] })),
  );
  if (unknown === undefined) return;
  const names = candidates.map(({ name }) => name);
  const known =
    names.length > 0 ? `The tables here are ${listSome(names, 8)}` : 'There is no table here';
  throw new InputError(`There is no table ${unknown} in this source. ${known}.`);
}

/** Throws if a table or a column that the user chose, or a metadata file, could not be joined. */
function requireJoined(probes: ProbedTable[], groups: TableGroup[], folder: FolderFiles): void {
  const { options } = folder.context;
  const joined = groups.flat();
  const asked = probes.filter(({ table, ref }) =>
    options.tables ? isChosenTable(table, options) : METADATA_NAME.test(ref.name),
  );
  const columns = (from: ProbedTable[]) =>
    listSome([...new Set(from.flatMap((probe) => probe.columns))], 12) || 'none';
  const unknown = mediaColumnsOf(options).find(
    (name) => !probes.some((probe) => probe.columns.includes(name)),
  );
  if (unknown !== undefined)
    throw new InputError(
      `No table here has the column ${unknown}. Their columns are ${columns(probes)}.`,
    );
  if (options.mediaColumn && joined.length === 0)
    throw new InputError(
      `No value of the column ${mediaColumnsOf(options)[0]} names a file here. The columns are ${columns(probes)}.`,
    );
  const unjoined = asked.find(({ ref }) => !joined.some((probe) => probe.ref === ref));
  if (unjoined && (options.tables || (joined.length === 0 && isLayoutRuleOn(options, 'tables'))))
    throw new InputError(
      `${unjoined.table.name} has no file_name column, nor another that names the files; its columns are ${columns([unjoined])}. ` +
        'Choose the column of paths with --media-column, or use --drop-metadata.',
    );
}

/**
 * Drops and reports the tables whose columns all come from each row's own JSON file too, as a
 * downloader's log does.
 */
function withoutLogs(
  probes: ProbedTable[],
  annotationNames: string[],
  folder: FolderFiles,
): ProbedTable[] {
  return probes.filter(({ ref, columns, key }) => {
    const isLog =
      key &&
      columns.length > 1 &&
      !isChosenTable(ref, folder.context.options) &&
      columns.every((name) => annotationNames.includes(name));
    if (isLog) folder.leaveOut(ref, 'unjoined', 'it only repeats the JSON file of each row');
    return !isLog;
  });
}

/** Records the tables, and the columns for a key, that the user could choose instead. */
function offerChoices(
  names: string[],
  probes: ProbedTable[],
  { tableNames }: JoinedTables,
  { layout }: ImportContext,
): void {
  const joined = new Set(tableNames);
  const offered = names.length > TABLES_OFFERED ? [] : names;
  layout.tables = offered.map((name) => ({ name, isJoined: joined.has(name) }));
  const columns = probes
    .filter(({ table }) => joined.size === 0 || joined.has(table.name))
    .flatMap((probe) => probe.columns);
  layout.keyColumns = [...new Set([...layout.keyColumns, ...columns])].slice(0, TABLES_OFFERED);
}

/**
 * Returns the rows that the folder's tables give, and its lists of the files in a split.
 * `annotationNames` are the columns that each row has from its own files.
 */
export async function joinTables(
  folder: FolderFiles,
  captionFiles: Set<FileRef>,
  annotationNames: string[],
): Promise<{ joined: JoinedTables; lists: TableGroup }> {
  const { context } = folder;
  const { options, record } = context;
  if (options.dropMetadata) return { joined: emptyJoin(), lists: [] };
  const candidates = folder.others.filter(
    (ref) =>
      !captionFiles.has(ref) &&
      !folder.handled.has(ref) &&
      (mayBeTable(ref) || METADATA_NAME.test(ref.name) || isChosenTable(ref, options)),
  );
  requireChosen(candidates, context);

  const allMetadata = candidates.filter(({ name }) => METADATA_NAME.test(name));
  const metadata = allMetadata.filter((ref) => !options.tables || isChosenTable(ref, options));
  const [chosenKey] = mediaColumnsOf(options);
  const isOn = isLayoutRuleOn(options, 'tables') || options.tables;
  const mayReadMetadata =
    isOn && metadata.length > 0 && (chosenKey === undefined || mediaNameOf(chosenKey, folder.kind));
  const fromMetadata = mayReadMetadata ? await joinMetadata(metadata, folder) : undefined;
  const joined = fromMetadata ?? emptyJoin();

  const rest = record ? [] : candidates.filter((ref) => !folder.handled.has(ref));
  const probes = withoutLogs(await probeTables(rest, folder), annotationNames, folder);
  const { tables, lists } = classifyTables(probes, folder);
  if (!fromMetadata) requireJoined(probes, tables, folder);
  if (fromMetadata && !options.tables) {
    const message = `${metadata[0].name} describes the files; to join this too, choose both with --table`;
    for (const { table } of tables.flat())
      context.problems.push({ reason: 'unjoined', file: table.name, message });
  } else {
    await joinTableGroups(tables, joined, folder);
  }

  const opened = [
    ...(fromMetadata ? metadata.map(({ name }) => name) : []),
    ...probes.filter(({ columns }) => columns.length > 1).map(({ table }) => table.name),
  ];
  const otherMetadata = allMetadata
    .map(({ name }) => name)
    .filter((name) => !opened.includes(name));
  offerChoices([...opened, ...otherMetadata], probes, joined, context);
  return { joined, lists };
}

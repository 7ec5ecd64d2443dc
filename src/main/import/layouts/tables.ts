/** Decides which tables describe a folder, and joins them. */
import { isRuleOn, mediaColumnsOf } from '../../../shared/api/import.ts';
import { InputError } from '../../../shared/errors.ts';
import { listSome } from '../../../shared/wording.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import type { ImportContext } from '../listing.ts';
import { METADATA_NAME } from '../names.ts';
import { isChosenTable, mayBeTable, probeTables, type TableGroup } from './find-tables.ts';
import { FolderFiles } from './folder-files.ts';
import { joinMetadata } from './join-metadata.ts';
import { joinTableGroups } from './join-table-groups.ts';
import { emptyJoin } from './joined.ts';
import type { ProbedTable } from './key-column.ts';
import { mediaNameOf } from './link-table-group.ts';
import { classifyTables } from './classify-tables.ts';

const TABLES_OFFERED = 50;

function requireChosen(candidates: FileRef[], { options }: ImportContext): void {
  const unknown = options.tables?.find(
    (name) => !candidates.some((ref) => isChosenTable(ref, { tables: [name] })),
  );
  if (unknown === undefined) return;
  const known =
    candidates.length > 0
      ? `The tables here are ${listSome(
          candidates.map(({ name }) => name),
          8,
        )}`
      : 'There is no table here';
  throw new InputError(`There is no table ${unknown} in this source. ${known}.`);
}

function requireJoined(probes: ProbedTable[], families: TableGroup[], folder: FolderFiles): void {
  const { options } = folder.context;
  const joined = families.flat();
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
  const vain = asked.find(({ ref }) => !joined.some((probe) => probe.ref === ref));
  if (vain && (options.tables || (joined.length === 0 && isRuleOn(options, 'tables'))))
    throw new InputError(
      `${vain.table.name} has no file_name column, nor another that names the files; its columns are ${columns([vain])}. ` +
        'Choose the column of paths with --media-column, or use --drop-metadata.',
    );
}

/** `described` are the columns that each file has from its own JSON. A table of just those is a log. */
export async function joinTables(
  folder: FolderFiles,
  companions: Set<FileRef>,
  described: string[],
) {
  const { context } = folder;
  const { options, layout, record } = context;
  const candidates = folder.others.filter(
    (ref) =>
      !companions.has(ref) &&
      !folder.handled.has(ref) &&
      (mayBeTable(ref) || METADATA_NAME.test(ref.name) || isChosenTable(ref, options)),
  );
  if (options.dropMetadata) return { joined: emptyJoin(), lists: [] };
  requireChosen(candidates, context);
  const metadata = candidates.filter(
    (ref) => METADATA_NAME.test(ref.name) && (!options.tables || isChosenTable(ref, options)),
  );
  const [chosenKey] = mediaColumnsOf(options);
  const isOn = isRuleOn(options, 'tables') || options.tables;
  const mayBeTidy =
    isOn && metadata.length > 0 && (chosenKey === undefined || mediaNameOf(chosenKey, folder.kind));
  const tidy = mayBeTidy ? await joinMetadata(metadata, folder) : undefined;
  const joined = tidy ?? emptyJoin();
  const rest = record ? [] : candidates.filter((ref) => !folder.handled.has(ref));
  const probes = (await probeTables(rest, folder)).filter(({ ref, columns, key }) => {
    const isLog =
      key &&
      columns.length > 1 &&
      !isChosenTable(ref, options) &&
      columns.every((name) => described.includes(name));
    if (isLog) folder.leaveOut(ref, 'unjoined', 'it only repeats the JSON file of each row');
    return !isLog;
  });
  const { tables, lists } = classifyTables(probes, folder);
  if (tidy && !options.tables) {
    const message = `${metadata[0].name} describes the files; to join this too, choose both with --table`;
    for (const { table } of tables.splice(0).flat())
      context.problems.push({ reason: 'unjoined', file: table.name, message });
  }
  if (!tidy) requireJoined(probes, tables, folder);
  await joinTableGroups(tables, joined, folder);

  const isJoined = new Set(joined.tableNames);
  const offered = [
    ...(tidy ? metadata : []),
    ...probes.filter(({ columns }) => columns.length > 1).map(({ table }) => table),
  ];
  const left = candidates.filter(
    (ref) => METADATA_NAME.test(ref.name) && !offered.some(({ name }) => name === ref.name),
  );
  const names = [...offered, ...left].map(({ name }) => name);
  layout.tables =
    names.length > TABLES_OFFERED
      ? []
      : names.map((name) => ({ name, isJoined: isJoined.has(name) }));
  const keyed = probes.filter(({ table }) => isJoined.size === 0 || isJoined.has(table.name));
  layout.keyColumns = [
    ...new Set([...layout.keyColumns, ...keyed.flatMap(({ columns }) => columns)]),
  ].slice(0, TABLES_OFFERED);
  return { joined, lists };
}

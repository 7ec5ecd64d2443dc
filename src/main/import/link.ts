/** Replaces the paths in a table's rows with the files that they name. */
import type { Problem } from '../../shared/api/import.ts';
import { isText, type Feature, type Field, type MediaKind } from '../../shared/features.ts';
import type { Cell } from '../formats/cell.ts';
import type { FileRef } from '../formats/file-ref.ts';
import { kindByName } from '../media/kinds.ts';
import { refsIn, toListed, type ListedCell } from '../shards/listing.ts';
import { collect } from '../workers/pool.ts';
import { arrayFeature } from './arrays.ts';
import { listedRow, type ImportContext, type ListedRow } from './listing.ts';
import type { TypedRow, TypedTable } from './tables/table.ts';

/** Why a path leads to no file. It has `candidates` where it fits several. */
export type LinkFailure = Pick<Problem, 'reason' | 'message'> & { candidates?: FileRef[] };

export function missingFile(path: string): LinkFailure {
  return { reason: 'no-file', message: `${path} does not exist` };
}

/** Finds the file that a path in a table names. */
export type FileFinder = (path: string) => FileRef | LinkFailure;

/** Tells `linkTables` which columns hold paths, and how to follow them. */
export interface FileLinker {
  /**
   * Returns the finder for one column of the `table`-th table. `paths` gives all of that column's
   * paths.
   */
  finderFor(table: number, column: string, paths: () => string[]): FileFinder;
  /**
   * Returns the name that a column of paths takes once it holds media of `kind`, and undefined for
   * other columns.
   */
  mediaName(column: string, kind: MediaKind): string | undefined;
  /** The kind of the source's own media. */
  kind?: MediaKind;
}

/** A table's rows, with files in place of paths. */
export interface LinkedTable {
  rows: ListedRow[];
  /** One for each row that is left out. */
  problems: Problem[];
  /** Every file that a row names, even one that was left out. */
  namedFiles: Set<FileRef>;
  /** The files that a name could mean, where it fits several. */
  ambiguousFiles: Set<FileRef>;
}

/** Reads all the rows into memory, as a list for each of the table's files. */
export async function collectRows(table: TypedTable): Promise<TypedRow[][]> {
  const byTable: TypedRow[][] = [];
  for (const index of table.counts.keys()) byTable.push((await collect(table.rows(index))).flat());
  return byTable;
}

/** Returns the texts of a column that are not empty, including those in lists. */
export function pathsIn(rows: TypedRow[], column: number): string[] {
  const cells = rows.flatMap(({ cells }) => cells[column]);
  return cells.filter((cell) => typeof cell === 'string').filter((path) => path !== '');
}

/** True if the column's values are all paths of `.npy` files. */
function isArrayColumn(rows: TypedRow[], column: number): boolean {
  const isPath = ({ cells }: TypedRow) =>
    typeof cells[column] === 'string' && /\.npy$/i.test(cells[column].trim());
  return rows.every((row) => row.cells[column] === null || isPath(row)) && rows.some(isPath);
}

/** Returns the kind of media that more of a column's paths name, or `usual` on a tie. */
function commonerKind(rows: TypedRow[], column: number, usual: MediaKind): MediaKind {
  const counts = { image: 0, audio: 0 };
  for (const { cells } of rows) {
    const cell = cells[column];
    const path = Array.isArray(cell) ? cell[0] : cell;
    const kind = typeof path === 'string' && kindByName(path.trim());
    if (kind) counts[kind]++;
  }
  if (counts.image === counts.audio) return usual;
  return counts.image > counts.audio ? 'image' : 'audio';
}

const NO_FILE: LinkFailure = { reason: 'no-file', message: 'the row names no file' };

/**
 * Links the rows of one table. `finders` has one for each column of paths. A row is left out if a
 * path of it leads nowhere, or if it has none and `needsFile` is set.
 */
function linkRows(rows: TypedRow[], finders: (FileFinder | undefined)[], needsFile: boolean) {
  const linked: LinkedTable = {
    rows: [],
    problems: [],
    namedFiles: new Set(),
    ambiguousFiles: new Set(),
  };
  const seenCandidates = new Set<FileRef[]>();
  /** What has been found in the row that is being linked. */
  const state: { failure?: LinkFailure; namesFile?: boolean } = {};
  function link(cell: Cell, find: FileFinder): ListedCell {
    state.namesFile ||= cell !== null && cell !== '';
    if (Array.isArray(cell)) return cell.map((item) => link(item, find));
    if (typeof cell !== 'string' || cell === '') return null;
    const found = find(cell);
    if ('path' in found) {
      linked.namedFiles.add(found);
      return found;
    }
    if (found.candidates) seenCandidates.add(found.candidates);
    state.failure ??= found;
    return null;
  }
  function linkCell(cell: Cell, column: number): ListedCell {
    const find = finders[column];
    return find ? link(cell, find) : toListed(cell);
  }
  for (const { cells, origin } of rows) {
    const listed = cells.map(linkCell);
    const failure = state.failure ?? (needsFile && !state.namesFile ? NO_FILE : undefined);
    if (failure)
      linked.problems.push({ ...origin, reason: failure.reason, message: failure.message });
    else linked.rows.push(listedRow(listed, origin));
    state.failure = undefined;
    state.namesFile = false;
  }
  for (const candidates of seenCandidates)
    candidates.forEach((ref) => linked.ambiguousFiles.add(ref));
  return linked;
}

/**
 * Turns the columns of paths into columns of media or arrays, in tables that share the fields
 * `given`.
 */
export async function linkTables(
  given: Field[],
  byTable: TypedRow[][],
  { finderFor, mediaName, kind }: FileLinker,
  { record }: ImportContext,
): Promise<{ fields: Field[]; tables: LinkedTable[] }> {
  const all = byTable.flat();
  /** What each column's paths name. Undefined for a column that holds none. */
  const roles = given.map(({ name, feature }, column) => {
    if (!record && isText(feature) && isArrayColumn(all, column)) return 'array';
    if (mediaName(name, 'image') === undefined) return undefined;
    return kind && /^file_names?$/.test(name) ? kind : commonerKind(all, column, kind ?? 'image');
  });
  const tables = byTable.map((rows, index) => {
    const finders = roles.map(
      (role, column) => role && finderFor(index, given[column].name, () => pathsIn(rows, column)),
    );
    return linkRows(rows, finders, roles.some(Boolean) && !record);
  });
  const fields: Field[] = [];
  for (const [column, field] of given.entries()) {
    const role = roles[column];
    if (role === 'array') {
      const refs = tables.flatMap(({ rows }) => rows.flatMap(({ cells }) => refsIn(cells[column])));
      const name = field.name === 'file_name' ? 'array' : field.name.replace(/_file_name$/, '');
      fields.push({ name, feature: await arrayFeature(field.name, refs) });
    } else if (role) {
      const media: Feature = { kind: role };
      const feature: Feature =
        field.feature.kind === 'list' ? { kind: 'list', item: media } : media;
      fields.push({ name: mediaName(field.name, role) ?? field.name, feature });
    } else {
      fields.push(field);
    }
  }
  return { fields, tables };
}

export function moveToFront(items: unknown[], at: number): void {
  items.unshift(...items.splice(at, 1));
}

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
import type { TypedTable, TypedRow } from './tables/table.ts';

/** Why a path leads to no file. */
export type LinkFailure = Pick<Problem, 'reason' | 'message'> & { candidates?: FileRef[] };

export function missingFile(path: string): LinkFailure {
  return { reason: 'no-file', message: `${path} does not exist` };
}

export interface FileLinker {
  /** Gives what finds the files of one column of the `table`-th table. `paths` are all of that column's. */
  finderFor(
    table: number,
    column: string,
    paths: () => string[],
  ): (path: string) => FileRef | LinkFailure;
  /** The name that a column of paths takes once it holds media of `kind`; undefined for other columns. */
  mediaName(column: string, kind: MediaKind): string | undefined;
  /** Of the source's own media. */
  kind?: MediaKind;
}

export interface LinkedTable {
  rows: ListedRow[];
  /** Of the rows that are left out. */
  problems: Problem[];
  /** Every file that a row names, even one that was left out. */
  namedFiles: Set<FileRef>;
  /** The files that a name could mean, where it fits several. */
  ambiguousFiles: Set<FileRef>;
}

/** All rows, by table. */
export async function collectRows(table: TypedTable): Promise<TypedRow[][]> {
  const byTable: TypedRow[][] = [];
  for (const index of table.counts.keys()) byTable.push((await collect(table.rows(index))).flat());
  return byTable;
}

/** The texts of a column, through any lists. */
export function pathsIn(rows: TypedRow[], column: number): string[] {
  const cells = rows.flatMap(({ cells }) => cells[column]);
  return cells.filter((cell) => typeof cell === 'string').filter((path) => path !== '');
}

function isArrayColumn(rows: TypedRow[], column: number): boolean {
  const isPath = ({ cells }: TypedRow) =>
    typeof cells[column] === 'string' && /\.npy$/i.test(cells[column].trim());
  return rows.every((row) => row.cells[column] === null || isPath(row)) && rows.some(isPath);
}

function commonerKind(rows: TypedRow[], column: number, usual: MediaKind): MediaKind {
  const counts = { image: 0, audio: 0 };
  for (const { cells } of rows) {
    const cell = cells[column];
    const path = Array.isArray(cell) ? cell[0] : cell;
    const kind = typeof path === 'string' && kindByName(path.trim());
    if (kind) counts[kind]++;
  }
  return counts.image === counts.audio ? usual : counts.image > counts.audio ? 'image' : 'audio';
}

const NO_FILE: LinkFailure = { reason: 'no-file', message: 'the row names no file' };

type Finder = ReturnType<FileLinker['finderFor']>;

/** `finders` has one for each column of paths. */
function linkRows(rows: TypedRow[], finders: (Finder | undefined)[], needsFile: boolean) {
  const linked: LinkedTable = {
    rows: [],
    problems: [],
    namedFiles: new Set(),
    ambiguousFiles: new Set(),
  };
  const seenCandidates = new Set<FileRef[]>();
  /** Of the row in hand. */
  const state: { fault?: LinkFailure; namesFile?: boolean } = {};
  function link(cell: Cell, find: Finder): ListedCell {
    state.namesFile ||= cell !== null && cell !== '';
    if (Array.isArray(cell)) return cell.map((item) => link(item, find));
    if (typeof cell !== 'string' || cell === '') return null;
    const found = find(cell);
    if ('path' in found) {
      linked.namedFiles.add(found);
      return found;
    }
    if (found.candidates) seenCandidates.add(found.candidates);
    state.fault ??= found;
    return null;
  }
  function linkCell(cell: Cell, column: number): ListedCell {
    const find = finders[column];
    return find ? link(cell, find) : toListed(cell);
  }
  for (const { cells, origin } of rows) {
    const listed = cells.map(linkCell);
    const fault = state.fault ?? (needsFile && !state.namesFile ? NO_FILE : undefined);
    if (fault) linked.problems.push({ ...origin, reason: fault.reason, message: fault.message });
    else linked.rows.push(listedRow(listed, origin));
    state.fault = state.namesFile = undefined;
  }
  for (const candidates of seenCandidates)
    candidates.forEach((ref) => linked.ambiguousFiles.add(ref));
  return linked;
}

export async function linkTables(
  given: Field[],
  byTable: TypedRow[][],
  { finderFor, mediaName, kind }: FileLinker,
  { record }: ImportContext,
): Promise<{ fields: Field[]; tables: LinkedTable[] }> {
  const all = byTable.flat();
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

/**
 * A listing holds the rows of a folder, an archive or a text table, as an Arrow file in the cache.
 * Where a cell is a file, such as a picture or its caption, it holds only where that file is.
 */
import { join, sep } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import {
  isBinary,
  isText,
  mediaKind,
  TEXT,
  type Feature,
  type Field,
} from '../../shared/features.ts';
import type { PythonScalar } from '../../shared/python.ts';
import { openArrow } from '../formats/arrow/read.ts';
import { ArrowWriter } from '../formats/arrow/write.ts';
import { fileSource, memorySource, type FileSource } from '../formats/bytes.ts';
import { isBytes, type Cell } from '../formats/cell.ts';
import { sourceOfRef, type FileRef } from '../formats/file-ref.ts';
import { readNpy } from '../formats/npy.ts';
import type { Shard } from '../formats/shard.ts';
import { readWholeText, textInMemory, type DecodeOptions } from '../formats/text/decode.ts';
import { lengthOf, type FixedChunk, type TextChunk } from '../formats/values.ts';
import { withErrorPlace } from '../system/failure.ts';
import { nullColumn, columnsOf, withColumns, type ShardColumn } from './column.ts';

export const LISTING_ENDING = '.quiver-listing';

/**
 * A cell of a listing, in which a `FileRef` may stand for a file's contents: media, a caption or an
 * array, as the column's feature says.
 */
export type ListedCell = PythonScalar | Uint8Array | FileRef | ListedCell[];

/** A whole column of a listing, as cells or in buffers. */
export type ListedColumn = ListedCell[] | TextChunk | FixedChunk;

/** How the text files that a listing names are read. */
export interface ListedTextOptions {
  /** The encoding of those that are not UTF-8. */
  encoding?: string;
  /** True if they are captions, whose final line break is dropped. */
  hasCaptions?: boolean;
}

/** What a listing says of itself. It is stored as JSON in the Arrow file's `origin`. */
interface ListingHeader extends ListedTextOptions {
  fields: Field[];
  /** The folder that the names of its files start from. */
  root: string;
  /** The columns whose cells are files, which are stored as `encodeFileCell` gives them. */
  fileColumns: number[];
  /** The total size of the files that it names. */
  bytes: number;
}

export function isRef(cell: ListedCell | undefined): cell is FileRef {
  return typeof cell === 'object' && cell !== null && 'path' in cell;
}

/** Adds the files in a cell, at any depth, to `found`, and returns that list. */
export function refsIn(cell: ListedCell, found: FileRef[] = []): FileRef[] {
  if (Array.isArray(cell)) for (const item of cell) refsIn(item, found);
  else if (isRef(cell)) found.push(cell);
  return found;
}

function hasRef(cell: ListedCell): boolean {
  return Array.isArray(cell) ? cell.some(hasRef) : isRef(cell);
}

/**
 * A listed cell as an ordinary one, in which each file is its bytes, read when they are asked for.
 */
function plainCell(cell: ListedCell): Cell {
  if (Array.isArray(cell)) return cell.map(plainCell);
  if (isRef(cell)) return sourceOfRef(cell);
  return cell instanceof Uint8Array ? memorySource(cell) : cell;
}

/**
 * A cell of files as the text that is stored: JSON, or for the usual cell of one file under `root`
 * the much shorter `=SIZE DATE NAME`.
 */
function encodeFileCell(cell: ListedCell, root: string): string {
  const isUsual = isRef(cell) && !cell.member && cell.path === pathUnder(root, cell.name);
  return isUsual ? `=${cell.size} ${cell.modified} ${cell.name}` : JSON.stringify(cell);
}

function pathUnder(root: string, name: string): string {
  return root + sep + (sep === '/' ? name : name.replaceAll('/', sep));
}

function decodeFileCell(text: string, root: string): ListedCell {
  const [, size, modified, name] = /^=(\S+) (\S+) (.*)$/s.exec(text) ?? [];
  if (name === undefined) return JSON.parse(text);
  return { name, path: pathUnder(root, name), size: Number(size), modified: Number(modified) };
}

/**
 * Writes a listing into `folder`, named by the digest of its contents, and returns its path. Fields
 * past the last of `columns` are null.
 */
export function writeListing(
  folder: string,
  columns: ListedColumn[],
  header: Omit<ListingHeader, 'fileColumns'>,
): string {
  const holdsFiles = columns.map((cells) => Array.isArray(cells) && cells.some(hasRef));
  const fileColumns = [...holdsFiles.keys()].filter((column) => holdsFiles[column]);
  const stored = header.fields.slice(0, columns.length).map(({ feature }, column) => ({
    name: String(column),
    feature: holdsFiles[column] ? TEXT : feature,
  }));
  const origin = JSON.stringify({ ...header, fileColumns } satisfies ListingHeader);
  const writer = new ArrowWriter(join(folder, 'listing'), stored, { origin });
  try {
    const values = columns.map((cells, i) => {
      if (!Array.isArray(cells)) return cells;
      return holdsFiles[i]
        ? cells.map((cell) => encodeFileCell(cell, header.root))
        : cells.map(plainCell);
    });
    writer.addColumns({ rows: lengthOf(values[0]), columns: values });
    return writer.finishAs((digest) => join(folder, digest + LISTING_ENDING));
  } finally {
    writer.output.discard();
  }
}

/**
 * Decodes a text file for a cell. A caption's line ends become LF, and those at its end are
 * dropped.
 */
export async function textOfFile(
  name: string,
  bytes: Buffer,
  { hasCaptions, ...decoding }: ListedTextOptions & DecodeOptions,
): Promise<string> {
  const text = await readWholeText(textInMemory(name, bytes), decoding);
  return hasCaptions ? text.replace(/\r\n?/g, '\n').replace(/\n\s*$/, '') : text;
}

/**
 * Reads a listed cell as its feature says: a file becomes its bytes, its text or its NumPy array.
 */
async function readCell(
  cell: ListedCell,
  feature: Feature,
  textOptions: ListedTextOptions,
): Promise<Cell> {
  if (mediaKind(feature) || isBinary(feature) || !isRef(cell)) return plainCell(cell);
  if (!isText(feature)) return withErrorPlace(cell.name, () => readNpy(sourceOfRef(cell).read()));
  try {
    return await textOfFile(cell.name, sourceOfRef(cell).read(), textOptions);
  } catch (error) {
    // This serves only until `project/read-files.ts` has read the files, which reports the problem.
    if (error instanceof InputError) return null;
    throw error;
  }
}

function openStored(file: string, source: FileSource) {
  const stored = openArrow(file, source);
  const header: ListingHeader = JSON.parse(stored.origin ?? '');
  return { stored, header };
}

function decodeFileCells(cells: Cell[], { root }: ListingHeader): ListedCell[] {
  return cells.map((cell) => decodeFileCell(String(cell), root));
}

export function openListing(file: string, source: FileSource): Shard {
  const { stored, header } = openStored(file, source);
  const { fields, fileColumns, bytes, encoding, hasCaptions } = header;
  const textOptions = { encoding, hasCaptions };
  const storedColumns = columnsOf(stored);
  const columns = fields.map((field, at): ShardColumn => {
    const column = storedColumns.at(at);
    if (!column) return nullColumn(field);
    if (!fileColumns.includes(at)) return { ...column, field };
    return {
      field,
      async cells(from, to) {
        const refs = decodeFileCells(await column.cells(from, to), header);
        return Promise.all(refs.map((cell) => readCell(cell, field.feature, textOptions)));
      },
    };
  });
  return { ...withColumns(stored, columns), format: 'listing', bytes, origin: undefined };
}

/** An ordinary cell as a listed one, with any bytes read into memory. */
export function toListed(cell: Cell): ListedCell {
  if (Array.isArray(cell)) return cell.map(toListed);
  return isBytes(cell) ? new Uint8Array(cell.read()) : cell;
}

/** Reads a listing back as it was written, with files still as `FileRef`s. */
export async function readListing(file: string): Promise<ListingHeader & { rows: ListedCell[][] }> {
  const { stored, header } = openStored(file, fileSource(file));
  const columns: ListedCell[][] = [];
  for (const at of stored.fields.keys()) {
    const cells = await stored.cells(at, 0, stored.rows);
    columns.push(
      header.fileColumns.includes(at) ? decodeFileCells(cells, header) : cells.map(toListed),
    );
  }
  const rows = Array.from({ length: stored.rows }, (_, row) =>
    header.fields.map((_, at) => columns.at(at)?.[row] ?? null),
  );
  return { ...header, rows };
}

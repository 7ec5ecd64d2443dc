/** Turns a listed row into cells: reads its files, checks its media, and adds what describes it. */
import type { Problem } from '../../shared/api/import.ts';
import { InputError } from '../../shared/errors.ts';
import {
  isBinary,
  isText,
  mediaKind,
  type Feature,
  type Field,
  type MediaKind,
} from '../../shared/features.ts';
import { memorySource, type ByteSource } from '../formats/bytes.ts';
import { firstBytes, isBytes, type Cell } from '../formats/cell.ts';
import type { FileRef } from '../formats/file-ref.ts';
import { readNpy } from '../formats/npy.ts';
import type { DecodeOptions } from '../formats/text/decode.ts';
import { readAudioHeader } from '../media/audio-header.ts';
import { describeForeign } from '../media/foreign.ts';
import { readImageHeader } from '../media/image-header.ts';
import { isRef, textOfFile, type ListedCell, type ListedTextOptions } from '../shards/listing.ts';
import { md5 } from '../system/fingerprint.ts';
import { whyUnreadable } from './walk.ts';

/** Thrown for a row that cannot be used. The row is left out, and the import carries on. */
export class UnusableRowError extends Error {
  constructor(
    readonly problem: Problem,
    readonly column?: string,
  ) {
    super(problem.message);
  }
}

/** How the files of a row are read, and how those that hold text are decoded. */
export interface FileLoader {
  read(ref: FileRef): Promise<Buffer>;
  textOptions: ListedTextOptions & DecodeOptions;
}

async function loadFile(ref: FileRef, feature: Feature, loader: FileLoader): Promise<Cell> {
  const unreadable = (error: unknown) =>
    new UnusableRowError({ reason: 'unreadable', file: ref.name, message: whyUnreadable(error) });
  const bytes = await loader.read(ref).catch((error: unknown) => Promise.reject(unreadable(error)));
  if (mediaKind(feature) || isBinary(feature)) return { ...memorySource(bytes), path: ref.name };
  if (isText(feature)) return textOfFile(ref.name, bytes, loader.textOptions);
  try {
    return readNpy(bytes);
  } catch (error) {
    throw error instanceof InputError ? unreadable(error) : error;
  }
}

async function loadCell(cell: ListedCell, feature: Feature, loader: FileLoader): Promise<Cell> {
  if (isRef(cell)) return loadFile(cell, feature, loader);
  if (cell instanceof Uint8Array) return memorySource(cell);
  if (!Array.isArray(cell)) return cell;
  const itemFeature = feature.kind === 'list' ? feature.item : feature;
  const items: Cell[] = [];
  for (const item of cell) {
    const isPlain = typeof item !== 'object' || item === null;
    items.push(isPlain ? item : await loadCell(item, itemFeature, loader));
  }
  return items;
}

/** Returns a row's cells, with each file replaced by its contents. */
export async function loadCells(listed: ListedCell[], fields: Field[], loader: FileLoader) {
  const cells: Cell[] = [];
  for (const cell of listed) cells.push(await loadCell(cell, fields[cells.length].feature, loader));
  return cells;
}

/**
 * Returns the values of the added columns that follow `file_name` and `md5`, or undefined if the
 * bytes are not media of this kind.
 */
export async function measureMedia(bytes: Buffer, kind: MediaKind): Promise<Cell[] | undefined> {
  if (kind === 'image') {
    const header = readImageHeader(memorySource(bytes));
    return header && [header.width, header.height, header.orientation];
  }
  const header = await readAudioHeader(bytes);
  return header && [header.duration, header.samplingRate, header.channels];
}

/** Returns every piece of binary data in a cell, including those in lists. */
export function byteSourcesIn(cell: Cell): ByteSource[] {
  if (Array.isArray(cell)) return cell.flatMap(byteSourcesIn);
  return isBytes(cell) ? [cell] : [];
}

/**
 * Checks every piece of media in a row, and returns the added columns for the first that is of the
 * kind `described`. A problem names `place` where the media has no path of its own.
 */
export async function describeRow(
  cells: Cell[],
  fields: Field[],
  described: MediaKind | undefined,
  place: string,
): Promise<Cell[]> {
  let first: { path: string | null; bytes: Buffer; measured: Cell[] } | undefined;
  for (const [column, { name, feature }] of fields.entries()) {
    const kind = mediaKind(feature);
    if (!kind) continue;
    for (const source of byteSourcesIn(cells[column])) {
      const bytes = source.read();
      const file = source.path ?? place;
      if (bytes.length === 0)
        throw new UnusableRowError({ reason: 'empty', file, message: 'it is empty' }, name);
      const measured = await measureMedia(bytes, kind);
      if (!measured) {
        const message =
          describeForeign(source, file) ??
          `its bytes are not ${kind === 'image' ? 'an image' : 'audio'} of a known format`;
        throw new UnusableRowError({ reason: 'not-media', file, message }, name);
      }
      const isFirst = !first && kind === described && source === firstBytes(cells[column]);
      if (isFirst) first = { path: source.path ?? null, bytes, measured };
    }
  }
  if (first) return [first.path, md5(first.bytes), ...first.measured];
  return described ? [null, null, null, null, null] : [];
}

/**
 * Loads the common rows, of plain values and at most one image file on disk, without waiting for
 * anything. The general way, in `load-row.ts`, costs more than reading a small photo does.
 */
import { mediaKind, type Field, type MediaKind } from '../../shared/features.ts';
import { memorySource } from '../formats/bytes.ts';
import type { Cell } from '../formats/cell.ts';
import { MAX_FILE_BYTES, readFromDisk } from '../formats/file-ref.ts';
import { readImageHeader } from '../media/image-header.ts';
import { isRef, type ListedCell } from '../shards/listing.ts';
import type { BatchMemory } from '../system/batch-memory.ts';
import { md5 } from '../system/fingerprint.ts';

/**
 * Copies a row of plain values, with null for a file in the column `except`. Returns undefined if
 * another column holds more than a plain value.
 */
function plainCells(listed: ListedCell[], except = -1): Cell[] | undefined {
  const cells: Cell[] = [];
  for (let i = 0; i < listed.length; i++) {
    const cell = listed[i];
    if (typeof cell !== 'object' || cell === null) cells.push(cell);
    else if (i === except) cells.push(null);
    else return undefined;
  }
  return cells;
}

function loadPhotoRow(listed: ListedCell[], column: number, memory: BatchMemory) {
  const ref = listed[column];
  const cells = plainCells(listed, column);
  if (!cells || !isRef(ref) || ref.member || ref.size > MAX_FILE_BYTES) return undefined;
  let file: Buffer;
  try {
    file = readFromDisk(ref, memory);
  } catch {
    return undefined;
  }
  const source = memorySource(file);
  const header = readImageHeader(source);
  if (!header) return undefined;
  source.path = ref.name;
  cells[column] = source;
  cells.push(ref.name, md5(file), header.width, header.height, header.orientation);
  return cells;
}

/**
 * Returns a function that loads a row with its added columns. That gives undefined for a row that
 * is not of the common sort, and for one with a problem to explain.
 */
export function quickLoader(
  fields: Field[],
  described: MediaKind | undefined,
  memory: BatchMemory,
): (listed: ListedCell[]) => Cell[] | undefined {
  if (!described) return plainCells;
  const [first, ...others] = fields.filter(({ feature }) => mediaKind(feature));
  const column =
    first?.feature.kind === 'image' && described === 'image' ? fields.indexOf(first) : -1;
  if (column < 0 || others.length > 0) return () => undefined;
  return (listed) => loadPhotoRow(listed, column, memory);
}

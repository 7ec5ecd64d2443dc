/**
 * The common rows, of plain values and at most one image file on disk, loaded without waiting for
 * anything. The general way costs more than reading a small photo does.
 */
import { mediaKind, type Field, type MediaKind } from '../../shared/features.ts';
import { memorySource } from '../formats/bytes.ts';
import type { Cell } from '../formats/cell.ts';
import { MAX_FILE_BYTES, readFromDisk } from '../formats/file-ref.ts';
import { readImageHeader } from '../media/image-header.ts';
import { isRef, type ListedCell } from '../shards/listing.ts';
import type { BatchMemory } from '../system/batch-memory.ts';
import { md5 } from '../system/fingerprint.ts';

/** With null in the column `except`. Undefined if another holds more than a plain value. */
function plainCells(planned: ListedCell[], except = -1): Cell[] | undefined {
  const cells: Cell[] = [];
  for (let i = 0; i < planned.length; i++) {
    const cell = planned[i];
    if (typeof cell !== 'object' || cell === null) cells.push(cell);
    else if (i === except) cells.push(null);
    else return undefined;
  }
  return cells;
}

function loadPhotoRow(planned: ListedCell[], column: number, memory: BatchMemory) {
  const ref = planned[column];
  const cells = plainCells(planned, column);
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

/** Gives a row with its added columns; undefined for any other row, and for one with a fault to explain. */
export function quickLoader(
  fields: Field[],
  described: MediaKind | undefined,
  memory: BatchMemory,
): (planned: ListedCell[]) => Cell[] | undefined {
  if (!described) return plainCells;
  const [first, ...others] = fields.filter(({ feature }) => mediaKind(feature));
  const column =
    first?.feature.kind === 'image' && described === 'image' ? fields.indexOf(first) : -1;
  if (column < 0 || others.length > 0) return () => undefined;
  return (planned) => loadPhotoRow(planned, column, memory);
}

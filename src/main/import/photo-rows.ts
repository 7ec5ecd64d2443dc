/**
 * The common row, of one image file on disk and plain values, loaded without waiting for anything.
 * The general way costs more than reading a small photo does.
 */
import { mediaKind, type Field } from '../../shared/features.ts';
import { memorySource } from '../formats/bytes.ts';
import type { Cell } from '../formats/cell.ts';
import { readImageHeader } from '../media/image-header.ts';
import type { BatchMemory } from './batch-memory.ts';
import { MAX_FILE_BYTES, readFromDisk } from './file-ref.ts';
import { isRef, type PlannedCell } from './source.ts';

/** The one column of media, if it has an image per row; else -1. */
export function photoColumn(fields: Field[]): number {
  const media = fields.filter(({ feature }) => mediaKind(feature));
  return media.length === 1 && media[0].feature.kind === 'image' ? fields.indexOf(media[0]) : -1;
}

/** With its added columns. Undefined for any other row, and for one with a fault to explain. */
export function loadPhotoRow(
  planned: PlannedCell[],
  column: number,
  memory: BatchMemory,
): Cell[] | undefined {
  const ref = planned[column];
  if (!isRef(ref) || ref.member || ref.size > MAX_FILE_BYTES) return undefined;
  const cells: Cell[] = [];
  for (let i = 0; i < planned.length; i++) {
    const cell = planned[i];
    if (typeof cell !== 'object' || cell === null) cells.push(cell);
    else if (i === column) cells.push(null);
    else return undefined;
  }
  let file: Buffer;
  try {
    file = readFromDisk(ref, memory.arena);
  } catch {
    return undefined;
  }
  const source = memorySource(file);
  const header = readImageHeader(source);
  if (!header) return undefined;
  source.path = ref.name;
  cells[column] = source;
  cells.push(ref.name, memory.digestLater(file), header.width, header.height, header.orientation);
  return cells;
}

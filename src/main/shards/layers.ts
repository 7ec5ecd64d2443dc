/** Lays layers over a shard, so that whatever reads it sees them with no code of its own. */
import { InputError } from '../../shared/errors.ts';
import { describeFeature, type Field } from '../../shared/features.ts';
import type { Cell } from '../formats/cell.ts';
import { partOf, type Layer, type Shard } from '../formats/shard.ts';
import { castCell, toCell } from '../formats/to-cell.ts';
import type { TextChunk } from '../formats/values.ts';
import { withErrorPlace } from '../system/failure.ts';
import {
  columnNamed,
  columnsOf,
  nullColumn,
  overlay,
  positionsOf,
  withColumns,
  type ShardColumn,
} from './column.ts';
import { computedColumns } from './computed.ts';
import { shardName } from './shard-name.ts';

type LayerOf<Kind> = Extract<Layer, { kind: Kind }>;

/**
 * Returns `chunk` with `cells` in the place of its `edited` rows. The texts between those are
 * copied as bytes, and never decoded.
 */
function spliceText(chunk: TextChunk, edited: Uint32Array, cells: Cell[]): TextChunk {
  const rows = chunk.offsets.length - 1;
  const offsets = new Int32Array(rows + 1);
  const nulls = chunk.nulls ? new Uint8Array(chunk.nulls) : new Uint8Array(rows);
  const pieces: Buffer[] = [];
  let rowsDone = 0;
  function copyUpTo(end: number): void {
    pieces.push(chunk.bytes.subarray(chunk.offsets[rowsDone], chunk.offsets[end]));
    const shift = offsets[rowsDone] - chunk.offsets[rowsDone];
    for (; rowsDone < end; rowsDone++) offsets[rowsDone + 1] = chunk.offsets[rowsDone + 1] + shift;
  }
  edited.forEach((row, i) => {
    copyUpTo(row);
    const bytes = Buffer.from(String(cells[i] ?? ''));
    pieces.push(bytes);
    nulls[row] = Number(cells[i] === null);
    offsets[row + 1] = offsets[row] + bytes.length;
    rowsDone = row + 1;
  });
  copyUpTo(rows);
  return { offsets, bytes: Buffer.concat(pieces), nulls: nulls.includes(1) ? nulls : undefined };
}

function editedColumn(column: ShardColumn, layer: LayerOf<'edits'>): ShardColumn {
  /** The edits of the rows `from` to `to`, with their rows counted from `from`. */
  function editsIn(from: number, to: number) {
    const { rows, cells } = editsBetween(layer, from, to);
    return { rows: rows.map((row) => row - from), cells };
  }
  return {
    field: layer.field,
    async cells(from, to) {
      const cells = [...(await column.cells(from, to))];
      const edits = editsIn(from, to);
      edits.rows.forEach((row, i) => {
        cells[row] = edits.cells[i];
      });
      return cells;
    },
    fixed: (from, to) =>
      editsIn(from, to).rows.length === 0 ? column.fixed?.(from, to) : undefined,
    text(from, to) {
      const chunk = column.text?.(from, to);
      const { rows, cells } = editsIn(from, to);
      return chunk && rows.length > 0 ? spliceText(chunk, rows, cells) : chunk;
    },
  };
}

/** The layer with only the edits of the rows `from` to `to`. */
export function editsBetween(layer: LayerOf<'edits'>, from: number, to: number): LayerOf<'edits'> {
  const first = partOf(layer.rows, from - 1);
  const end = partOf(layer.rows, to - 1);
  return { ...layer, rows: layer.rows.slice(first, end), cells: layer.cells.slice(first, end) };
}

function castColumn(column: ShardColumn, field: Field, file: string): ShardColumn {
  function cast(cell: Cell): Cell {
    const result = castCell(cell, column.field.feature, field.feature);
    const isRounded =
      typeof cell === 'bigint' && typeof result === 'number' && BigInt(result) !== cell;
    if (isRounded)
      throw new InputError(
        `${cell} would be rounded as ${describeFeature(field.feature)}, which the column is in another source. Give it the type string in both.`,
      );
    return result;
  }
  const place = () => `${shardName({ file })}, column ${field.name}`;
  return {
    field,
    async cells(from, to) {
      const cells = await column.cells(from, to);
      return withErrorPlace(place, () => cells.map(cast));
    },
  };
}

function castColumns(columns: ShardColumn[], fields: Field[], file: string): ShardColumn[] {
  return fields.map((field) => {
    const column = columnNamed(columns, field.name);
    return column ? castColumn(column, field, file) : nullColumn(field);
  });
}

function renamed(column: ShardColumn, name: string): ShardColumn {
  return { ...column, field: { ...column.field, name } };
}

/** The columns that a stored layer takes from its file, under the names that it gives them. */
function storedColumns(stored: Shard, layer: LayerOf<'stored'>): ShardColumn[] {
  const namesInFile = layer.from ?? layer.columns;
  return columnsOf(stored).flatMap((column) => {
    const at = namesInFile.indexOf(column.field.name);
    return at < 0 ? [] : renamed(column, layer.columns[at]);
  });
}

function pickColumns(columns: ShardColumn[], layer: LayerOf<'pick'>): ShardColumn[] {
  const positions = positionsOf(
    columns.map(({ field }) => field.name),
    layer.from,
  );
  return layer.columns.flatMap(({ at, name }) => {
    const column = columns[positions[at]];
    return column ? renamed(column, name) : [];
  });
}

/** Returns `base` with `layers` applied in order. `openStored` opens the file of a stored layer. */
export async function withLayers(
  base: Shard,
  layers: Layer[],
  openStored: (file: string) => Promise<Shard>,
): Promise<Shard> {
  let columns = columnsOf(base);
  // A fast path reads within one batch, so a batch ends wherever that of any file does.
  const batchEnds = new Set(base.batchEnds);
  async function applyLayer(layer: Layer): Promise<ShardColumn[]> {
    switch (layer.kind) {
      case 'edits': {
        const column = columnNamed(columns, layer.field.name) ?? nullColumn(layer.field);
        return overlay(columns, [editedColumn(column, layer)]);
      }
      case 'stored': {
        const stored = await openStored(layer.file);
        stored.batchEnds.forEach((end) => batchEnds.add(end));
        return overlay(columns, storedColumns(stored, layer));
      }
      case 'cast':
        return overlay(columns, castColumns(columns, layer.fields, base.file));
      case 'constant': {
        const cell = toCell(layer.text, layer.field.feature);
        const cells: ShardColumn['cells'] = async (from, to) =>
          new Array<Cell>(to - from).fill(cell);
        return overlay(columns, [{ field: layer.field, cells }]);
      }
      case 'pick':
        return pickColumns(columns, layer);
      case 'crops':
        return (await import('./cropped.ts')).croppedColumns(columns, layer, base.file);
      case 'computed':
        return overlay(columns, computedColumns(columns, layer));
    }
  }
  for (const layer of layers) columns = await applyLayer(layer);
  return { ...withColumns(base, columns), layers, batchEnds: [...batchEnds].sort((a, b) => a - b) };
}

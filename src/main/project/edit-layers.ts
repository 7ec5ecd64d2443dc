/** Turns placed edits into what a shard needs of them: a layer for each column, and one of crops. */
import { parseCrop } from '../../shared/crops.ts';
import { InputError } from '../../shared/errors.ts';
import { columnIndex, TEXT, type Feature, type Field } from '../../shared/features.ts';
import { addTo } from '../../shared/maps.ts';
import type { Cell } from '../formats/cell.ts';
import type { CropLayer, Layer, ShardRef } from '../formats/shard.ts';
import { toCell } from '../formats/to-cell.ts';
import { openShard } from '../shards/open-shard.ts';
import { readBatch } from '../shards/read-rows.ts';
import { refKey } from '../shards/refs.ts';
import { fingerprint, keyOf } from '../system/fingerprint.ts';
import type { EditedRow, HistoryStep } from './history.ts';
import { textOfCell, type PlacedGroup, type PlacedEdit } from './place-edits.ts';

/** The edits of one column of one shard. */
export interface EditedColumn {
  layer: Extract<Layer, { kind: 'edits' }>;
  /**
   * The rows whose source has changed since they were edited, each with what the source says now.
   */
  conflicts: Map<number, string | null>;
  /**
   * The rows that a model wrote and nobody has edited or accepted since, each with the model's
   * name.
   */
  models: Map<number, string>;
  /** The number of edits that the column's type cannot hold any more. */
  misfits: number;
}

/** Returns the last edit of each row of one shard, leaving out the rows whose edit was reverted. */
export function latestEdits(groups: PlacedGroup[], file: string): Map<number, EditedRow> {
  const latest = new Map<number, EditedRow>();
  const placements = groups.flatMap(({ byFile }) => byFile.get(file) ?? []);
  for (const { row, edit, isByNameOnly } of placements) {
    // A file that has taken another's name brings its own edit along.
    const earlier = latest.get(row);
    const keepsEarlier = isByNameOnly && earlier && earlier.name !== edit.name;
    if (!keepsEarlier) latest.set(row, edit);
  }
  for (const [row, { to }] of latest) if (to === null) latest.delete(row);
  return latest;
}

function latestEditsInOrder(groups: PlacedGroup[], file: string): PlacedEdit[] {
  return [...latestEdits(groups, file)]
    .map(([row, edit]) => ({ row, edit }))
    .sort((a, b) => a.row - b.row);
}

/**
 * Returns `fields` with the columns and classes that the user added, and with those that edits
 * still name.
 */
export function withAdditions(
  fields: Field[],
  historySteps: readonly HistoryStep[],
  placed: PlacedGroup[],
): Field[] {
  const all = fields.map((field) => ({ ...field }));
  const named = (name: string) => all[columnIndex(all, name)];
  function addColumn(name: string, feature: Feature): void {
    if (!named(name)) all.push({ name, feature });
  }
  function addClasses(column: string, names: () => string[]): void {
    const field = named(column);
    if (field?.feature.kind === 'label')
      field.feature = { kind: 'label', names: [...new Set([...field.feature.names, ...names()])] };
  }
  for (const historyStep of historySteps) {
    if (historyStep.kind === 'column')
      addColumn(
        historyStep.name,
        historyStep.holds === 'text' ? TEXT : { kind: 'label', names: [] },
      );
    if (historyStep.kind === 'class') addClasses(historyStep.column, () => [historyStep.name]);
  }
  for (const { column, byFile } of placed) {
    if (column === null || byFile.size === 0) continue;
    addColumn(column, TEXT);
    addClasses(column, () => [...byFile.values()].flat().flatMap(({ edit }) => edit.to ?? []));
  }
  return all;
}

/** Makes the layer of a shard's crops, or returns undefined if it has none. */
export function cropLayerOf(groups: PlacedGroup[], file: string): CropLayer | undefined {
  const cropped = latestEditsInOrder(groups, file).flatMap(({ row, edit }) => {
    const crop = parseCrop(edit.to ?? '');
    return crop ? { row, crop } : [];
  });
  if (cropped.length === 0) return undefined;
  const rows = Uint32Array.from(cropped, ({ row }) => row);
  return { kind: 'crops', key: fingerprint(cropped), rows, crops: cropped.map(({ crop }) => crop) };
}

/** The columns that models have written to, the latest first. */
export function lastColumnsOfModels(placed: PlacedGroup[]): string[] {
  const isByModel = ({ byFile }: PlacedGroup) =>
    [...byFile.values()].some(([first]) => first.edit.model !== undefined);
  const columns = placed.filter(isByModel).flatMap(({ column }) => column ?? []);
  return [...new Set(columns.reverse())];
}

/** Counts the edited cells whose rows are in no source now. */
export function countOrphans(placed: PlacedGroup[]): number {
  const latest = new Map<string, EditedRow>();
  for (const { column, orphans } of placed)
    for (const edit of orphans)
      latest.set(keyOf([column, edit.name ?? edit.md5 ?? edit.row]), edit);
  return [...latest.values()].filter(({ to }) => to !== null).length;
}

async function findConflicts(shard: ShardRef, field: Field, edits: PlacedEdit[]) {
  const numbers = edits.map(({ row }) => row);
  const { rows, fields } = await readBatch(await openShard(shard), numbers, [field]);
  const conflicts: EditedColumn['conflicts'] = new Map();
  edits.forEach(({ row, edit: { was, to } }, i) => {
    const inSource = textOfCell(rows[i][0], fields[0].feature);
    if (inSource !== was && inSource !== to) conflicts.set(row, inSource);
  });
  return conflicts;
}

async function editColumn(
  shard: ShardRef,
  field: Field,
  groups: PlacedGroup[],
): Promise<EditedColumn> {
  const latest = latestEditsInOrder(groups, shard.file);
  const fitting: PlacedEdit[] = [];
  const cells: Cell[] = [];
  for (const placement of latest) {
    try {
      cells.push(toCell(placement.edit.to, field.feature));
      fitting.push(placement);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  const shardKey = refKey(shard);
  const isUnchanged = groups.every(({ readFrom }) => readFrom === shardKey);
  const conflicts = isUnchanged ? new Map() : await findConflicts(shard, field, fitting);
  const rows = fitting.map(({ row }) => row);
  const key = fingerprint([field, rows, cells]);
  const layer = { kind: 'edits', key, field, rows: Uint32Array.from(rows), cells } as const;
  const models = new Map<number, string>();
  for (const { row, edit } of fitting) if (edit.model !== undefined) models.set(row, edit.model);
  return { layer, conflicts, models, misfits: latest.length - rows.length };
}

/**
 * Makes the layers of edited columns. It keeps the last ones, so that an edit costs only its own
 * shard.
 */
export class EditLayers {
  private last = new Map<string, EditedColumn>();

  /** Returns the edited columns of each of `shards`. */
  async make(
    shards: ShardRef[],
    fields: Field[],
    placed: PlacedGroup[],
  ): Promise<EditedColumn[][]> {
    const byFile = new Map<string, PlacedGroup[]>();
    for (const group of placed) for (const file of group.byFile.keys()) addTo(byFile, file, group);
    const current = new Map<string, EditedColumn>();
    const all: EditedColumn[][] = [];
    for (const shard of shards) {
      const columns: EditedColumn[] = [];
      const own = byFile.get(shard.file) ?? [];
      for (const name of new Set(own.flatMap(({ column }) => column ?? []))) {
        const field = fields[columnIndex(fields, name)];
        const groups = own.filter(({ column }) => column === name);
        const key = keyOf([refKey(shard), field, groups.map(({ number }) => number)]);
        const column = this.last.get(key) ?? (await editColumn(shard, field, groups));
        current.set(key, column);
        if (column.layer.rows.length + column.misfits > 0) columns.push(column);
      }
      all.push(columns);
    }
    this.last = current;
    return all;
  }
}

/** Settles edits, moves rows between splits, and adds columns and classes. Each is one step of the project. */
import type { Inputs, Results } from '../../shared/api/calls.ts';
import type { RowChoice } from '../../shared/api/view.ts';
import { InputError } from '../../shared/errors.ts';
import { columnIndex, isEditable, requireColumn, TEXT } from '../../shared/features.ts';
import { addTo } from '../../shared/maps.ts';
import { checkSplitName } from '../../shared/split-names.ts';
import { formatCount } from '../../shared/wording.ts';
import { partOf } from '../formats/shard.ts';
import type { EditGroup } from '../project/history.ts';
import { textOfCell } from '../project/place-edits.ts';
import { recordEdits, type RowChange } from '../project/record-edits.ts';
import { Resolver } from '../project/resolver.ts';
import type { Job } from '../workers/job.ts';
import type { WindowShard } from './row-ids.ts';
import { Snapshot, splitOfRow } from './snapshot.ts';
import { chosenIds } from './views.ts';
import { Workspace } from './workspace.ts';

/** An edit is one line of the journal, which is read whole. */
const MAX_ROWS = 1_000_000;

export type Changes = Map<WindowShard, RowChange[]>;

export async function idsToEdit(
  snapshot: Snapshot,
  rows: RowChoice,
  job: Job,
): Promise<Uint32Array> {
  const ids = await chosenIds(snapshot, rows, job);
  if (ids.length > MAX_ROWS)
    throw new InputError(
      `One edit takes up to ${formatCount(MAX_ROWS)} rows. Select fewer at a time.`,
    );
  return ids;
}

/** A shard that a refresh has replaced still belongs to its source, and its rows can still be edited. */
export function requireOwn({ state }: Snapshot, { source, first }: WindowShard, row: number): void {
  if (state.assembly.sources.some(({ path }) => path === source.path)) return;
  throw new InputError(
    `Row ${formatCount(first + row)} belongs to the index that is being compared, and would not be saved. Select rows of the open data.`,
  );
}

/** By column, in which null stands for the rows' split. */
export async function groupsOf(
  resolver: Resolver,
  byColumn: Iterable<[string | null, Changes]>,
): Promise<EditGroup[]> {
  const groups: EditGroup[] = [];
  for (const [column, changes] of byColumn)
    for (const [shard, rows] of changes)
      groups.push(await recordEdits(resolver, shard, column, rows));
  return groups;
}

async function record(resolver: Resolver, column: string | null, changes: Changes): Promise<void> {
  const groups = await groupsOf(resolver, [[column, changes]]);
  if (groups.length > 0) resolver.project.record({ kind: 'edit', groups });
}

/** An edit that is kept is recorded again, over what the source says now. */
export function settleEdits(
  workspace: Workspace,
  { rows, column, keep }: Inputs['settle'],
  job: Job,
): Promise<void> {
  return workspace.change(async (resolver, snapshot) => {
    const changes: Changes = new Map();
    for (const [shard, numbers] of snapshot.byShard(await idsToEdit(snapshot, rows, job))) {
      const layer = shard.edited.find((each) => each.layer.field.name === column)?.layer;
      for (const row of numbers) {
        const at = layer ? partOf(layer.rows, row - 1) : 0;
        if (layer?.rows[at] !== row) continue;
        const to = keep === 'edit' ? textOfCell(layer.cells[at], layer.field.feature) : null;
        addTo(changes, shard, [row, to]);
      }
    }
    await record(resolver, column, changes);
  }, job);
}

export function moveRows(
  workspace: Workspace,
  { rows, split }: Inputs['move'],
  job: Job,
): Promise<Results['move']> {
  return workspace.change(async (resolver, snapshot) => {
    if (snapshot.state.assembly.index)
      throw new InputError('An index has no splits. Open its config or its data to move rows.');
    const twin = snapshot
      .info()
      .splits.find(({ name }) => name.toLowerCase() === split.toLowerCase());
    const to = twin?.name ?? checkSplitName(split);
    const changes: Changes = new Map();
    for (const [shard, numbers] of snapshot.byShard(await idsToEdit(snapshot, rows, job))) {
      requireOwn(snapshot, shard, numbers[0]);
      for (const row of numbers.filter((each) => splitOfRow(shard, each) !== to))
        addTo(changes, shard, [row, to === shard.splits[0].name ? null : to]);
    }
    await record(resolver, null, changes);
    return { moved: [...changes.values()].reduce((sum, { length }) => sum + length, 0) };
  }, job);
}

export function addColumn(
  workspace: Workspace,
  { name, holds }: Inputs['addColumn'],
  job: Job,
): Promise<void> {
  return workspace.change(({ project }, { fields }) => {
    if (columnIndex(fields, name) >= 0 || !isEditable({ name, feature: TEXT }))
      throw new InputError(`The name ${name} is taken. Choose another for the new column.`);
    project.record({ kind: 'column', name, holds });
  }, job);
}

export function addClass(
  workspace: Workspace,
  { column, name }: Inputs['addClass'],
  job: Job,
): Promise<void> {
  return workspace.change(({ project }, { fields }) => {
    const { feature } = fields[requireColumn(fields, column)];
    if (feature.kind !== 'label')
      throw new InputError(`The column ${column} has no classes. Choose one that has.`);
    if (!feature.names.includes(name)) project.record({ kind: 'class', column, name });
  }, job);
}

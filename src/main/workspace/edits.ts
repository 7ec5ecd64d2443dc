/**
 * What all edits share, and the simpler ones: settling conflicts, moving rows between splits, and
 * adding columns and classes. Each is one history step.
 */
import type { CallInputs, CallResults } from '../../shared/api/calls.ts';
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
import type { Resolver } from '../project/resolver.ts';
import type { Job } from '../workers/job.ts';
import type { WindowShard } from './row-ids.ts';
import { splitOfRow, type Snapshot } from './snapshot.ts';
import { chosenIds } from './view-query.ts';
import type { Workspace } from './workspace.ts';

/** An edit is one line of the journal, which is read whole. */
const MAX_ROWS = 1_000_000;
/** In place of a column's name, this stands for the rows' split. */
const SPLIT = null;

/** The new texts of one column, by shard. A null in place of a text withdraws that row's edit. */
export type EditsByShard = Map<WindowShard, RowChange[]>;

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

/**
 * Throws for a row that belongs to the index under comparison, and not to the open data. A shard
 * that a refresh has replaced still belongs to its source, so its rows can still be edited.
 */
export function requireOpenData(
  { state }: Snapshot,
  { source, firstNumber }: WindowShard,
  row: number,
): void {
  if (state.assembly.sources.some(({ path }) => path === source.path)) return;
  throw new InputError(
    `Row ${formatCount(firstNumber + row)} belongs to the index that is being compared, and would not be saved. Select rows of the open data.`,
  );
}

/** Puts changes into the form that the history stores. A null column stands for the rows' split. */
export async function editGroupsOf(
  resolver: Resolver,
  byColumn: Iterable<[string | null, EditsByShard]>,
): Promise<EditGroup[]> {
  const groups: EditGroup[] = [];
  for (const [column, changes] of byColumn)
    for (const [shard, rows] of changes)
      groups.push(await recordEdits(resolver, shard, column, rows));
  return groups;
}

/** Adds the changes to the project's history as one step, unless there are none. */
export async function recordAsOneStep(
  resolver: Resolver,
  byColumn: Iterable<[string | null, EditsByShard]>,
): Promise<EditGroup[]> {
  const groups = await editGroupsOf(resolver, byColumn);
  if (groups.length > 0) resolver.project.record({ kind: 'edit', groups });
  return groups;
}

/** Withdraws the rows' edits of one column, or records them again over what the source says now. */
export function settleEdits(
  workspace: Workspace,
  { rows, column, keep }: CallInputs['settle'],
  job: Job,
): Promise<void> {
  return workspace.change(async (resolver, snapshot) => {
    const changes: EditsByShard = new Map();
    for (const [shard, numbers] of snapshot.byShard(await idsToEdit(snapshot, rows, job))) {
      const layer = shard.edited.find((each) => each.layer.field.name === column)?.layer;
      if (!layer) continue;
      for (const row of numbers) {
        const at = partOf(layer.rows, row - 1);
        if (layer.rows[at] !== row) continue;
        const to = keep === 'edit' ? textOfCell(layer.cells[at], layer.field.feature) : null;
        addTo(changes, shard, [row, to]);
      }
    }
    await recordAsOneStep(resolver, [[column, changes]]);
  }, job);
}

export function moveRows(
  workspace: Workspace,
  { rows, split }: CallInputs['move'],
  job: Job,
): Promise<CallResults['move']> {
  return workspace.change(async (resolver, snapshot) => {
    if (snapshot.state.assembly.index)
      throw new InputError('An index has no splits. Open its config or its data to move rows.');
    const { splits } = snapshot.describeRows();
    const existing = splits.find(({ name }) => name.toLowerCase() === split.toLowerCase());
    const to = existing?.name ?? checkSplitName(split);
    const changes: EditsByShard = new Map();
    for (const [shard, numbers] of snapshot.byShard(await idsToEdit(snapshot, rows, job))) {
      requireOpenData(snapshot, shard, numbers[0]);
      // Moving a row back to its shard's own split withdraws the edit.
      const edit = to === shard.splits[0].name ? null : to;
      for (const row of numbers.filter((each) => splitOfRow(shard, each) !== to))
        addTo(changes, shard, [row, edit]);
    }
    await recordAsOneStep(resolver, [[SPLIT, changes]]);
    return { moved: [...changes.values()].reduce((sum, { length }) => sum + length, 0) };
  }, job);
}

export function addColumn(
  workspace: Workspace,
  { name, holds }: CallInputs['addColumn'],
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
  { column, name }: CallInputs['addClass'],
  job: Job,
): Promise<void> {
  return workspace.change(({ project }, { fields }) => {
    const { feature } = fields[requireColumn(fields, column)];
    if (feature.kind !== 'label')
      throw new InputError(`The column ${column} has no classes. Choose one that has.`);
    if (!feature.names.includes(name)) project.record({ kind: 'class', column, name });
  }, job);
}

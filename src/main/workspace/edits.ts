/** Edits captions and labels, and saves the result as a new dataset. */
import type { Inputs } from '../../shared/api/calls.ts';
import type { Change, EditPreview } from '../../shared/api/edits.ts';
import { InputError } from '../../shared/errors.ts';
import { isEditable, requireColumn, type Feature, type Field } from '../../shared/features.ts';
import { formatCount, listSome, shorten } from '../../shared/wording.ts';
import { filesOf, totalRows, type ShardInfo } from '../dataset/dataset.ts';
import { rowBatches } from '../dataset/rows.ts';
import { writeDataset } from '../dataset/write.ts';
import type { Cell } from '../formats/cell.ts';
import { toCell } from '../formats/to-cell.ts';
import { castRows } from '../shards/read-rows.ts';
import { fingerprint } from '../system/fingerprint.ts';
import type { Job } from '../workers/job.ts';
import type { Edit, Journal } from './journal.ts';
import { readById } from './read-by-id.ts';
import { snapshot } from './snapshot.ts';
import { chosenIds } from './views.ts';
import type { Workspace } from './workspace.ts';

const EXAMPLES = 6;
/** An edit is one line of the journal, which is read whole. */
const MAX_ROWS = 1_000_000;

export function withEdits(
  journal: Journal,
  shard: Pick<ShardInfo, 'file' | 'identity'>,
  row: number,
  fields: Field[],
  cells: Cell[],
): Cell[] {
  return cells.map((cell, i) => {
    const text = journal.editsOf(shard, fields[i].name)?.get(row);
    return text === undefined ? cell : toCell(text, fields[i].feature);
  });
}

function textOf(cell: Cell, feature: Feature): string {
  return cell === null
    ? ''
    : feature.kind === 'label'
      ? (feature.names[Number(cell)] ?? '')
      : String(cell);
}

function changed(text: string, change: Change): string {
  if (change.kind === 'replace') return text.split(change.find).join(change.text);
  return change.kind === 'prefix' ? change.text + text : change.text;
}

export async function editRows(
  workspace: Workspace,
  input: Inputs['edit'],
  job: Job,
): Promise<EditPreview> {
  const { table, journal } = workspace;
  const field = table.fields[requireColumn(table.fields, input.column)];
  if (!isEditable(field))
    throw new InputError(`The column ${field.name} is no caption or label. Choose one that is.`);
  const ids = await chosenIds(workspace, input.rows, job);
  if (ids.length > MAX_ROWS)
    throw new InputError(
      `One edit takes up to ${formatCount(MAX_ROWS)} rows. Select fewer at a time.`,
    );
  const own = new Set(table.own());
  const edit: Edit = { column: field.name, shards: [] };
  const preview: EditPreview = { count: 0, examples: [] };
  for await (const rows of readById(table, ids, [field], job)) {
    for (const { id, shard, fields, cells } of rows) {
      const [row, { feature }] = [id - shard.start, fields[0]];
      const before = textOf(withEdits(journal, shard, row, fields, cells)[0], feature);
      const after = changed(before, input.change);
      if (after === before) continue;
      if (!own.has(shard))
        throw new InputError(
          `Row ${formatCount(id)} belongs to the index that is being compared, and would not be saved. Select rows of the open data.`,
        );
      if (feature.kind === 'label' && !feature.names.includes(after))
        throw new InputError(
          `"${after}" is no class. The classes are ${listSome(feature.names, 12)}.`,
        );
      // Throws where this shard stores the column as another type.
      toCell(after, feature);
      if (edit.shards.at(-1)?.file !== shard.file)
        edit.shards.push({ file: shard.file, identity: shard.identity, rows: [] });
      edit.shards.at(-1)?.rows.push([row, after]);
      if (preview.count++ < EXAMPLES)
        preview.examples.push({ id, before: shorten(before, 200), after: shorten(after, 200) });
    }
  }
  if (input.apply && preview.count > 0) journal.record(edit);
  return preview;
}

/** What reads the shards themselves must not pass over edits in silence. */
export function refuseUnsaved({ journal }: Workspace): void {
  if (journal.state().cells > 0)
    throw new InputError(
      'There are unsaved edits, which this would leave out. Save them as a new dataset first, or undo them.',
    );
}

export async function saveEdits(
  workspace: Workspace,
  { target }: Inputs['saveEdits'],
  job: Job,
): Promise<void> {
  const dataset = snapshot(workspace, false);
  const [{ fields, info }, { journal }] = [dataset, workspace];
  async function* batches(shards: ShardInfo[]) {
    for await (const batch of rowBatches(shards, fields)) {
      const rows = batch.rows.map((cells, i) =>
        withEdits(journal, batch.shard, batch.numbers[i], batch.fields, cells),
      );
      yield castRows({ ...batch, rows }, fields);
    }
  }
  const splits = dataset.splits.map(({ name, shards }) => ({ name, batches: batches(shards) }));
  const edits = dataset.splits.flatMap(({ shards }) =>
    shards.map((shard) => [shard.identity, fields.map(({ name }) => journal.editsOf(shard, name))]),
  );
  await writeDataset(
    { fields, info, splits, rows: totalRows(dataset) },
    { target, inputs: filesOf(dataset), fingerprint: fingerprint(edits), label: 'Saving' },
    job,
  );
  journal.close();
}

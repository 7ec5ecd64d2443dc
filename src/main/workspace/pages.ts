/** Reads rows by id, for the screen. */
import type { Page, RowDetail, Shown, ViewQuery } from '../../shared/api/view.ts';
import { stored, type Feature, type Field } from '../../shared/features.ts';
import { shorten } from '../../shared/wording.ts';
import { alignColumns } from '../dataset/rows.ts';
import { numberToScalar } from '../formats/cell-json.ts';
import { isBytes, type Cell } from '../formats/cell.ts';
import { readRows } from '../formats/columns.ts';
import { openShard } from '../formats/open-shard.ts';
import { breathe, type Job } from '../workers/job.ts';
import { cropFinder } from './buckets.ts';
import { explainRow } from './explain.ts';
import type { Table, TableShard } from './table.ts';
import { viewOf } from './views.ts';
import type { Workspace } from './workspace.ts';

/** How many characters of a text, and values of a nested cell, are sent. */
const IN_PAGE = { text: 600, values: 40 };
const IN_DETAIL = { text: 200_000, values: 300_000 };
/** Rows this close together are cheaper to read as one range. */
const MAX_GAP = 32;
const MAX_SPAN = 4096;

function show(cell: Cell, feature: Feature, budget: { text: number; values: number }): Shown {
  budget.values--;
  if (cell === null || typeof cell === 'boolean') return cell;
  if (typeof cell === 'string') return shorten(cell, budget.text);
  if (isBytes(cell)) return { bytes: cell.size };
  const type = stored(feature);
  if (!Array.isArray(cell)) {
    const scalar = type.kind === 'value' ? numberToScalar(cell, type.dtype) : cell;
    const isExact =
      typeof scalar === 'bigint' ? Number.isSafeInteger(Number(scalar)) : Number.isFinite(scalar);
    return isExact ? Number(scalar) : String(scalar);
  }
  if (type.kind === 'struct')
    return type.fields.map((field, i) => show(cell[i], field.feature, budget));
  const items: Shown[] = [];
  while (type.kind === 'list' && items.length < cell.length && budget.values > 0) {
    items.push(show(cell[items.length], type.item, budget));
  }
  return items.length < cell.length ? [...items, { more: cell.length - items.length }] : items;
}

export interface TableRow {
  id: number;
  shard: TableShard;
  /** The wanted columns, with the types that they have in this shard. */
  fields: Field[];
  cells: Cell[];
}

/** `ids` must be rising. */
export async function* readById(
  table: Table,
  ids: Uint32Array,
  wanted: Field[],
  job: Job,
): AsyncGenerator<TableRow[]> {
  for (let first = 0, last = 0; first < ids.length; first = ++last) {
    const shard = table.shardOf(ids[first]);
    const end = Math.min(shard.start + shard.rows, ids[first] + MAX_SPAN);
    while (ids[last + 1] < end && ids[last + 1] - ids[last] <= MAX_GAP) last++;
    const opened = await openShard(shard.ref);
    const { columns, fields } = alignColumns(opened, wanted);
    const span = await readRows(
      opened,
      ids[first] - shard.start,
      ids[last] - shard.start + 1,
      columns,
    );
    yield Array.from(ids.subarray(first, last + 1), (id) => ({
      id,
      shard,
      fields,
      cells: span[id - ids[first]],
    }));
    await breathe(job);
  }
}

async function readAll(table: Table, ids: Uint32Array, job: Job): Promise<TableRow[]> {
  const byId = new Map<number, TableRow>();
  for await (const rows of readById(table, ids.slice().sort(), table.fields, job))
    rows.forEach((row) => byId.set(row.id, row));
  return [...ids].flatMap((id) => byId.get(id) ?? []);
}

function toRow(
  { verdicts }: Workspace,
  { id, shard, fields, cells }: TableRow,
  limits: typeof IN_PAGE,
) {
  return {
    id,
    cells: cells.map((cell, i) => show(cell, fields[i].feature, { ...limits })),
    copies: verdicts?.copies(shard, id - shard.start),
  };
}

export async function pageOf(
  workspace: Workspace,
  query: ViewQuery,
  offset: number,
  limit: number,
  job: Job,
): Promise<Page> {
  const view = await viewOf(workspace, query, job);
  const rows = await readAll(workspace.table, view.slice(offset, limit), job);
  const showsCrops = ['bucket', 'upscaled', 'worst-crops'].includes(query.focus?.kind ?? '');
  const cropOf = showsCrops
    ? await cropFinder(
        workspace,
        rows.map(({ shard }) => shard),
        job,
      )
    : undefined;
  return {
    count: view.count,
    rows: rows.map((row) => ({
      ...toRow(workspace, row, IN_PAGE),
      crop: cropOf?.(row.shard, row.id - row.shard.start),
    })),
  };
}

export async function detailOf(workspace: Workspace, id: number, job: Job): Promise<RowDetail> {
  const [row] = await readAll(workspace.table, Uint32Array.of(id), job);
  const { shard, fields, cells } = row;
  const { verdicts, multireso } = workspace;
  const rowInFile = id - shard.start;
  const hasImages = fields.some(({ feature }) => feature.kind === 'image');
  return {
    ...toRow(workspace, row, IN_DETAIL),
    split: shard.split,
    file: shard.file,
    rowInFile,
    verdict: verdicts ? explainRow(verdicts, shard, rowInFile, fields, cells) : [],
    crop:
      multireso && hasImages
        ? (await cropFinder(workspace, [shard], job))(shard, rowInFile)
        : undefined,
  };
}

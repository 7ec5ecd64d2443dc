/** Reads rows by id, for the screen. */
import type { Page, RowDetail, Shown, ViewQuery } from '../../shared/api/view.ts';
import { mediaKind, stored, type Feature } from '../../shared/features.ts';
import { shorten } from '../../shared/wording.ts';
import { numberToScalar } from '../formats/cell-json.ts';
import { firstBytes, isBytes, type Cell } from '../formats/cell.ts';
import { readImageHeader } from '../media/image-header.ts';
import type { Job } from '../workers/job.ts';
import { cropFinder, cropOfRow } from './buckets.ts';
import { withEdits } from './edits.ts';
import { explainRow } from './explain.ts';
import { readById, type TableRow } from './read-by-id.ts';
import type { Table } from './table.ts';
import { viewOf } from './views.ts';
import type { Workspace } from './workspace.ts';

/** How many characters of a text, and values of a nested cell, are sent. */
const IN_PAGE = { text: 600, values: 40 };
const IN_DETAIL = { text: 200_000, values: 300_000 };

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

async function readAll(table: Table, ids: Uint32Array, job: Job): Promise<TableRow[]> {
  const byId = new Map<number, TableRow>();
  for await (const rows of readById(table, ids.slice().sort(), table.fields, job))
    rows.forEach((row) => byId.set(row.id, row));
  return [...ids].flatMap((id) => byId.get(id) ?? []);
}

function toRow(
  { verdicts, journal }: Workspace,
  { id, shard, fields, cells }: TableRow,
  limits: typeof IN_PAGE,
) {
  return {
    id,
    cells: withEdits(journal, shard, id - shard.start, fields, cells).map((cell, i) =>
      show(cell, fields[i].feature, { ...limits }),
    ),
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
  const picture = firstBytes(
    cells[fields.findIndex(({ feature }) => mediaKind(feature) === 'image')],
  );
  return {
    ...toRow(workspace, row, IN_DETAIL),
    split: shard.split,
    file: shard.file,
    rowInFile,
    verdict: verdicts ? explainRow(verdicts, shard, rowInFile, fields, cells) : [],
    picture: picture && readImageHeader(picture),
    crop: multireso && hasImages ? await cropOfRow(workspace, shard, rowInFile, job) : undefined,
  };
}

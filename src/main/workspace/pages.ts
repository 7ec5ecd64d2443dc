/** Reads rows by id, for the screen. */
import { join } from 'node:path';
import type { RowPage, WindowRow, RowDetail, ShownCell, ViewQuery } from '../../shared/api/view.ts';
import { InputError } from '../../shared/errors.ts';
import {
  columnIndex,
  mediaKind,
  storageFeature,
  type Feature,
  type Field,
} from '../../shared/features.ts';
import { turnSize } from '../../shared/orientation.ts';
import { pictureColumns } from '../../shared/trainers/columns.ts';
import { shorten } from '../../shared/wording.ts';
import type { ByteSource } from '../formats/bytes.ts';
import { numberToScalar } from '../formats/cell-json.ts';
import { firstBytes, isBytes, pictureIn, type Cell } from '../formats/cell.ts';
import { partOf } from '../formats/shard.ts';
import { readImageHeader, type ImageHeader } from '../media/image-header.ts';
import { ownCropOf } from '../project/assembly.ts';
import type { Job } from '../workers/job.ts';
import { cropFinder, cropOfRow } from './bucket-rows.ts';
import { explainRow } from './explain.ts';
import { idAndNumber, type WindowShard } from './row-ids.ts';
import { similarityFinder } from './similar.ts';
import { splitOfRow, type Snapshot } from './snapshot.ts';
import { viewOf } from './view-query.ts';

/** How much of one cell is sent: the characters of each text, and the values of a nested cell. */
interface CellLimits {
  text: number;
  values: number;
}

const IN_PAGE: CellLimits = { text: 600, values: 40 };
const WITH_WHOLE_TEXTS: CellLimits = { text: 200_000, values: IN_PAGE.values };
const IN_DETAIL: CellLimits = { text: 200_000, values: 300_000 };
/** With a focus of one of these kinds, each row of a page comes with its crop. */
const FOCUSES_WITH_CROPS = ['bucket', 'upscaled', 'worst-crops', 'cropped'];
/** Computed numbers are shown to this many digits. Rules and sorting see them all. */
const COMPUTED_DIGITS = 4;

/** Turns a cell into what JSON can carry. Each value that it takes comes off `budget.values`. */
function showCell(cell: Cell, feature: Feature, budget: CellLimits): ShownCell {
  budget.values--;
  if (cell === null || typeof cell === 'boolean') return cell;
  if (typeof cell === 'string') return shorten(cell, budget.text);
  if (isBytes(cell)) return { bytes: cell.size };
  const type = storageFeature(feature);
  if (!Array.isArray(cell)) {
    const scalar = type.kind === 'value' ? numberToScalar(cell, type.dtype) : cell;
    const isExact =
      typeof scalar === 'bigint' ? Number.isSafeInteger(Number(scalar)) : Number.isFinite(scalar);
    return isExact ? Number(scalar) : String(scalar);
  }
  if (type.kind === 'struct')
    return type.fields.map((field, i) => showCell(cell[i], field.feature, budget));
  const items: ShownCell[] = [];
  while (type.kind === 'list' && items.length < cell.length && budget.values > 0) {
    items.push(showCell(cell[items.length], type.item, budget));
  }
  return items.length < cell.length ? [...items, { more: cell.length - items.length }] : items;
}

interface ReadRow {
  id: number;
  shard: WindowShard;
  fields: Field[];
  cells: Cell[];
}

/** Reads the rows in the order of `ids`, which need not be rising. */
async function readAll(
  snapshot: Snapshot,
  ids: Uint32Array,
  wanted: Field[],
  job: Job,
): Promise<ReadRow[]> {
  const byId = new Map<number, ReadRow>();
  for await (const { shard, fields, rows } of snapshot.read(ids.slice().sort(), wanted, job))
    rows.forEach((row) => byId.set(row.id, { ...row, shard, fields }));
  return [...ids].flatMap((id) => byId.get(id) ?? []);
}

function modelWrittenIn({ edited }: WindowShard, row: number): WindowRow['modelWritten'] {
  const written = edited.flatMap(({ layer, models }) => {
    const model = models.get(row);
    return model === undefined ? [] : { column: layer.field.name, model };
  });
  return written.length > 0 ? written : undefined;
}

function toRow(
  snapshot: Snapshot,
  { id, shard, fields, cells }: ReadRow,
  limits: CellLimits,
): WindowRow {
  const row = id - shard.firstId;
  const isComputed = (column: number) => column >= snapshot.state.assembly.fields.length;
  const rounded = cells.map((cell, column) =>
    isComputed(column) && typeof cell === 'number'
      ? Number(cell.toPrecision(COMPUTED_DIGITS))
      : cell,
  );
  return {
    ...idAndNumber(shard, id),
    cells: snapshot.fields.map((_, i) => showCell(rounded[i], fields[i].feature, { ...limits })),
    isCropped: ownCropOf(shard, row) ? true : undefined,
    modelWritten: modelWrittenIn(shard, row),
    copies: snapshot.state.resolution && snapshot.copies(shard, row),
  };
}

export async function pageOf(
  snapshot: Snapshot,
  query: ViewQuery,
  offset: number,
  limit: number,
  job: Job,
): Promise<RowPage> {
  const view = await viewOf(snapshot, query, job);
  const rows = await readAll(snapshot, view.slice(offset, limit), snapshot.fields, job);
  const { focus } = query;
  const showsCrops = focus && FOCUSES_WITH_CROPS.includes(focus.kind);
  const shards = rows.map(({ shard }) => shard);
  const cropOf = showsCrops ? await cropFinder(snapshot, shards, job) : undefined;
  const similarityOf =
    focus?.kind === 'similar' ? await similarityFinder(snapshot, focus.id, job) : undefined;
  return {
    count: view.count,
    rows: rows.map((row) => ({
      ...toRow(snapshot, row, IN_PAGE),
      crop: cropOf?.(row.shard, row.id - row.shard.firstId),
      similarity: similarityOf?.(row.shard)(row.id - row.shard.firstId),
    })),
  };
}

export async function rowsWithIds(
  snapshot: Snapshot,
  ids: number[],
  job: Job,
): Promise<WindowRow[]> {
  const rows = await readAll(snapshot, Uint32Array.from(ids), snapshot.fields, job);
  return rows.map((row) => ({
    ...toRow(snapshot, row, WITH_WHOLE_TEXTS),
    isReplaced: snapshot.hasReplaced(row.shard) || undefined,
  }));
}

/**
 * Returns a picture's header, or undefined if its file has changed or is gone. Such a file still
 * has its row until the next refresh.
 */
function headerIfReadable(picture: ByteSource | undefined): ImageHeader | undefined {
  try {
    return picture && readImageHeader(picture);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function editsOf({ edited }: WindowShard, row: number): RowDetail['edits'] {
  const own = edited.filter(({ layer }) => layer.rows[partOf(layer.rows, row - 1)] === row);
  if (own.length === 0) return undefined;
  return own.map(({ layer, conflicts }) => ({
    column: layer.field.name,
    conflict: conflicts.has(row) ? { theirs: conflicts.get(row) ?? null } : undefined,
  }));
}

export async function detailOf(snapshot: Snapshot, id: number, job: Job): Promise<RowDetail> {
  const { assembly, resolution } = snapshot.state;
  const wanted = [...assembly.fields, ...assembly.computed];
  const [row] = await readAll(snapshot, Uint32Array.of(id), wanted, job);
  const { shard, fields, cells } = row;
  const { source, info } = shard;
  const rowInFile = id - shard.firstId;
  const hasImages = fields.some(({ feature }) => feature.kind === 'image');
  const firstPictureColumn = fields.findIndex(({ feature }) => mediaKind(feature) === 'image');
  const picture = headerIfReadable(firstBytes(cells[firstPictureColumn]));
  // The picture that a trainer takes need not be the first.
  const trained = headerIfReadable(
    pictureIn(pictureColumns(fields).map((column) => cells[column])),
  );
  const upright =
    trained && snapshot.state.isUpright ? turnSize(trained, trained.orientation) : undefined;
  const name = cells[columnIndex(fields, 'file_name')];
  const listedFile =
    source.listing?.hasFiles && typeof name === 'string' ? join(source.root, name) : source.path;
  const hasSize = hasImages && (picture || !source.listing);
  return {
    ...toRow(snapshot, row, IN_DETAIL),
    split: splitOfRow(shard, rowInFile),
    file: source.listing ? listedFile : info.file,
    rowInFile,
    isListed: source.listing ? true : undefined,
    edits: editsOf(shard, rowInFile),
    verdict: resolution ? explainRow(snapshot, shard, rowInFile, fields, cells) : [],
    picture,
    crop: hasSize ? await cropOfRow(snapshot, shard, rowInFile, upright, job) : undefined,
  };
}

/** Works out which caption files the edited captions would go to. It writes nothing. */
import { accessSync, constants, lstatSync } from 'node:fs';
import { extname, relative } from 'node:path';
import type { SkipReason } from '../../shared/api/captions.ts';
import {
  captionColumn,
  captionColumns,
  columnIndex,
  isText,
  mediaKind,
  TEXT,
} from '../../shared/features.ts';
import { addTo } from '../../shared/maps.ts';
import { formatCount } from '../../shared/wording.ts';
import type { FileRef } from '../formats/file-ref.ts';
import { withoutExtension } from '../import/names.ts';
import { bytesIfThere } from '../project/caption-files.ts';
import type { Source } from '../project/source.ts';
import { isRef, readListing, refsIn, type ListedCell } from '../shards/listing.ts';
import { isInside, withSlashes } from '../system/paths.ts';
import { breathe, type Job } from '../workers/job.ts';
import type { WindowShard } from './row-ids.ts';
import { Snapshot } from './snapshot.ts';

export interface EditedCaption {
  shard: WindowShard;
  row: number;
  column: string;
  text: string;
}

export interface PlannedFile {
  source: Source;
  path: string;
  /** Within the source. */
  name: string;
  before?: Buffer;
  after: string;
  edits: EditedCaption[];
}

export interface WriteBackPlan {
  files: PlannedFile[];
  /** The names of rows. */
  skipped: Map<SkipReason, string[]>;
}

/** A row as its source lists it. */
interface ListedRow {
  shard: WindowShard;
  row: number;
  media?: FileRef;
  cell: ListedCell;
}

async function listedRows(shards: WindowShard[], column: string, job: Job): Promise<ListedRow[]> {
  const all: ListedRow[] = [];
  for (const shard of shards) {
    const { fields, rows } = await readListing(shard.info.file);
    const media = fields.findIndex(({ feature }) => mediaKind(feature));
    const at = columnIndex(fields, column);
    rows.forEach((cells, row) =>
      all.push({ shard, row, media: refsIn(cells[media] ?? null).at(0), cell: cells[at] ?? null }),
    );
    await breathe(job);
  }
  return all;
}

/** The ending that a new file needs, so that it is read as this column. Undefined if none would be. */
function endingFor({ state }: Snapshot, source: Source, column: string, rows: ListedRow[]) {
  const known = rows.map(({ cell }) => cell).find(isRef);
  const isCaption = captionColumn([{ name: column, feature: TEXT }]) >= 0;
  if (known) return isCaption ? extname(known.name) : undefined;
  const isJoined = state.assembly.joins.some(({ columns }) => columns.includes(column));
  return isCaption && !isJoined && captionColumn(source.fields) < 0 ? '.txt' : undefined;
}

function isProtected(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    const stats = lstatSync(path);
    return !stats.isFile() || (stats.mode & 0o222) === 0;
  } catch {
    return true;
  }
}

/** As it is read, which is without its last line break. */
export function asRead(text: string): string {
  return text.replace(/\r\n?/g, '\n').replace(/\n\s*$/, '');
}

/** UTF-8, which is what trainers read, with the line breaks that the file had. */
function spellCaption(text: string, before: Buffer | undefined): string {
  const old = before?.toString('latin1').replaceAll('\0', '') ?? '';
  const lines = asRead(text) + (old.endsWith('\n') ? '\n' : '');
  return old.includes('\r\n') ? lines.replaceAll('\n', '\r\n') : lines;
}

function editsOf(
  shards: WindowShard[],
  column: string,
): Map<WindowShard, Map<number, EditedCaption>> {
  return new Map(
    shards.map((shard) => {
      const layer = shard.edited.find((each) => each.layer.field.name === column)?.layer;
      const edits = Array.from(layer?.rows ?? [], (row, i) => {
        const text = String(layer?.cells[i] ?? '');
        return [row, { shard, row, column, text }] as const;
      });
      return [shard, new Map(edits)];
    }),
  );
}

function isInConflict({ shard, row, column }: EditedCaption): boolean {
  return shard.edited.some(
    ({ layer, conflicts }) => layer.field.name === column && conflicts.has(row),
  );
}

/** `rows` are all that have, or would have, the file at `path`. */
function whyUnwritable(
  path: string,
  rows: ListedRow[],
  edits: EditedCaption[],
): SkipReason | undefined {
  const texts = new Set(edits.map(({ text }) => asRead(text)));
  if (edits.some(isInConflict)) return 'conflict';
  if (edits.length < rows.length || texts.size > 1) return 'shared';
  if (rows.every(({ cell }) => isRef(cell))) return isProtected(path) ? 'protected' : undefined;
  return lstatSync(path, { throwIfNoEntry: false }) ? 'taken' : undefined;
}

async function planColumn(
  snapshot: Snapshot,
  shards: WindowShard[],
  column: string,
  plan: WriteBackPlan,
  job: Job,
): Promise<void> {
  const [{ source }] = shards;
  const edited = editsOf(shards, column);
  const skip = (reason: SkipReason, { shard, row, media }: Omit<ListedRow, 'cell'>) =>
    addTo(plan.skipped, reason, media?.name ?? `row ${formatCount(shard.first + row)}`);
  if (!source.listing?.hasFiles) {
    for (const edits of edited.values()) for (const edit of edits.values()) skip('table', edit);
    return;
  }
  const rows = await listedRows(shards, column, job);
  const editOf = ({ shard, row }: ListedRow) => edited.get(shard)?.get(row);
  const ending = endingFor(snapshot, source, column, rows);
  const byPath = new Map<string, ListedRow[]>();
  for (const listed of rows) {
    const { cell, media } = listed;
    const isMissing = cell === null && ending !== undefined;
    const file = isRef(cell) ? cell : isMissing ? media : undefined;
    if (!file || file.member || !isInside(file.path, source.root)) {
      if (editOf(listed)) skip(file?.member ? 'archive' : 'table', listed);
    } else {
      addTo(byPath, isMissing ? withoutExtension(file.path) + ending : file.path, listed);
    }
  }
  const ofOtherColumns = new Set(plan.files.map(({ path }) => path));
  for (const [path, sharing] of byPath) {
    const edits = sharing.flatMap((listed) => editOf(listed) ?? []);
    if (edits.length === 0) continue;
    const reason = ofOtherColumns.has(path) ? 'taken' : whyUnwritable(path, sharing, edits);
    if (reason) {
      for (const listed of sharing.filter(editOf)) skip(reason, listed);
      continue;
    }
    const before = bytesIfThere(path);
    if (!before && edits[0].text === '') continue;
    const name = withSlashes(relative(source.root, path));
    plan.files.push({
      source,
      path,
      name,
      before,
      after: spellCaption(edits[0].text, before),
      edits,
    });
    await breathe(job);
  }
}

/**
 * The edited columns of captions, and those others that are read from text files. `text` is first, and
 * so gets a new file that two could have, since that is what the file is then read as.
 */
function columnsToWrite({ fields }: Snapshot, shards: WindowShard[]): string[] {
  const edited = shards.flatMap(({ edited }) => edited.map(({ layer }) => layer.field));
  const captions = captionColumns(fields).map((column) => fields[column].name);
  const isFromFiles = (name: string) =>
    shards.some(({ source }) =>
      source.shards.some(({ layers }) =>
        layers?.some((layer) => layer.kind === 'stored' && layer.columns.includes(name)),
      ),
    );
  const names = new Set(edited.filter(({ feature }) => isText(feature)).map(({ name }) => name));
  return [...names]
    .filter((name) => captions.includes(name) || isFromFiles(name))
    .sort((a, b) => Number(b === 'text') - Number(a === 'text'));
}

export async function planWriteBack(snapshot: Snapshot, job: Job): Promise<WriteBackPlan> {
  const plan: WriteBackPlan = { files: [], skipped: new Map() };
  for (const source of snapshot.state.assembly.sources) {
    const shards = snapshot.shards.filter((shard) => shard.source.path === source.path);
    for (const column of columnsToWrite(snapshot, shards))
      await planColumn(snapshot, shards, column, plan, job);
  }
  return plan;
}

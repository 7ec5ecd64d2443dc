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
import { yieldOrAbort, type Job } from '../workers/job.ts';
import type { WindowShard } from './row-ids.ts';
import type { Snapshot } from './snapshot.ts';

const WRITE_PERMISSIONS = 0o222;

interface EditedCaption {
  shard: WindowShard;
  row: number;
  column: string;
  text: string;
}

/** A caption file that would be written. */
export interface PlannedCaptionFile {
  source: Source;
  path: string;
  /** Its path within the source. */
  name: string;
  /** Its bytes now, unless it is new. */
  before?: Buffer;
  after: string;
  edits: EditedCaption[];
}

interface WriteBackPlan {
  files: PlannedCaptionFile[];
  /** The names of the rows whose edits cannot be written, by the reason. */
  skipped: Map<SkipReason, string[]>;
}

/** A row as its source lists it. */
interface ListedRow {
  shard: WindowShard;
  row: number;
  media?: FileRef;
  /** Its caption: a reference to a file, a text from a table, or null. */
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
    await yieldOrAbort(job);
  }
  return all;
}

/** Returns the extension with which a new file would be read as this column, if there is one. */
function endingFor({ state }: Snapshot, source: Source, column: string, rows: ListedRow[]) {
  const known = rows.map(({ cell }) => cell).find(isRef);
  const isCaption = captionColumn([{ name: column, feature: TEXT }]) >= 0;
  if (known) return isCaption ? extname(known.name) : undefined;
  const isJoined = state.assembly.joins.some(({ columns }) => columns.includes(column));
  return isCaption && !isJoined && captionColumn(source.fields) < 0 ? '.txt' : undefined;
}

/** True for a link, and for a file that may not be written. */
function isProtected(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    const stats = lstatSync(path);
    return !stats.isFile() || (stats.mode & WRITE_PERMISSIONS) === 0;
  } catch {
    return true;
  }
}

/**
 * Returns a text as it would be read from a file: with line feeds, and without a last line break.
 */
function asRead(text: string): string {
  return text.replace(/\r\n?/g, '\n').replace(/\n\s*$/, '');
}

/**
 * Returns a caption's file, with the line breaks that the old one had. It is written as UTF-8,
 * which is what trainers read.
 */
function textOfCaptionFile(text: string, before: Buffer | undefined): string {
  // Without its zero bytes, a file in UTF-16 shows its line breaks too.
  const old = before?.toString('latin1').replaceAll('\0', '') ?? '';
  const lines = asRead(text) + (old.endsWith('\n') ? '\n' : '');
  return old.includes('\r\n') ? lines.replaceAll('\n', '\r\n') : lines;
}

/** Returns the edits of one column, by shard and then by row. */
function editsOf(
  shards: WindowShard[],
  column: string,
): Map<WindowShard, Map<number, EditedCaption>> {
  return new Map(
    shards.map((shard) => {
      const layer = shard.edited.find((each) => each.layer.field.name === column)?.layer;
      const edits = new Map<number, EditedCaption>();
      layer?.rows.forEach((row, i) => {
        edits.set(row, { shard, row, column, text: String(layer.cells[i] ?? '') });
      });
      return [shard, edits];
    }),
  );
}

function isInConflict({ shard, row, column }: EditedCaption): boolean {
  return shard.edited.some(
    ({ layer, conflicts }) => layer.field.name === column && conflicts.has(row),
  );
}

/**
 * Returns why the file at `path` may not be written, if so. `rows` are all that have, or would
 * have, it.
 */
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

/** Adds to `plan` the edits of one column, in the shards of one source. */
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
    addTo(plan.skipped, reason, media?.name ?? `row ${formatCount(shard.firstNumber + row)}`);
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
    // A new caption file goes beside the row's media.
    let file = isMissing ? media : undefined;
    if (isRef(cell)) file = cell;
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
      after: textOfCaptionFile(edits[0].text, before),
      edits,
    });
    await yieldOrAbort(job);
  }
}

/**
 * Returns the edited columns that hold captions or are read from text files. `text` comes first, so
 * that it gets any new file that two columns could have, since the file would be read as `text`.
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

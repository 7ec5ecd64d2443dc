/**
 * Finds the changes that each row needs for a trainer, and remembers them, so that a changed rule
 * costs only its new rows.
 */
import { columnIndex } from '../../shared/features.ts';
import type { Training } from '../../shared/trainers/all.ts';
import { bitsOf, CHANGE_NAMES, LEFT_OUT, type ChangeName } from '../../shared/trainers/changes.ts';
import { NONE, rowSettingsOf } from '../../shared/trainers/settings.ts';
import type { TrainerSupport } from '../../shared/trainers/trainer.ts';
import { formatCount } from '../../shared/wording.ts';
import { asBuffer } from '../formats/bytes.ts';
import { readScattered } from '../formats/columns.ts';
import type { ShardRef } from '../formats/shard.ts';
import { shardChanges, type ChosenColumns } from '../indexing/trainer-columns.ts';
import { LISTING_ENDING } from '../shards/listing.ts';
import { openShard } from '../shards/open-shard.ts';
import { refForColumns, refForRows, refKey } from '../shards/refs.ts';
import { shardName } from '../shards/shard-name.ts';
import { BoundedCache } from '../system/bounded-cache.ts';
import { keyOf, md5 } from '../system/fingerprint.ts';
import { trackProgress, type Job } from '../workers/job.ts';
import { scanShards, type Runner } from '../workers/pool.ts';
import type { Task } from '../workers/task.ts';
import { digestContents, surveyCaptions, surveyPictures, type SurveyInput } from './tasks.ts';

/** A shard, with the rows of it to look at. */
interface SurveyedShard {
  shard: ShardRef;
  /** How many rows the whole shard has. */
  length: number;
  rows: Uint32Array;
}

/**
 * What decides a row's changes: the chosen columns, and what the trainer supports, which is absent
 * for HunyuanDiT.
 */
export interface SurveyOptions extends ChosenColumns {
  support?: TrainerSupport;
}

export function surveyOptionsOf({ values, layout }: Training): SurveyOptions {
  const { image_column, caption_column, background } = rowSettingsOf(values);
  const usesAlpha = layout?.support.usesAlpha || background === NONE;
  return {
    pictureColumn: image_column,
    captionColumn: caption_column,
    support: layout && { ...layout.support, usesAlpha },
  };
}

/** One pass over the rows, which looks either at their pictures or at their captions. */
interface SurveyPass {
  task: Task<SurveyInput, Uint16Array>;
  column?: string;
  support?: TrainerSupport;
  label: string;
  rowsPerTask: number;
}

/** Stands for the changes of a row that has not been looked at. */
const UNKNOWN = 0xffff;
const MAX_NAMED_ROWS = 5;

/**
 * Drops the changes that others make pointless: a row that is left out needs nothing else, and an
 * absent caption is in no column.
 */
function withoutPointless(bits: number): number {
  if (bits & LEFT_OUT) return bits & LEFT_OUT;
  return bits & bitsOf('no-caption') ? bits & ~bitsOf('caption-column') : bits;
}

/**
 * Returns the shard without its edits. No picture depends on one, so what is known of the pictures
 * outlasts them.
 */
function withoutEdits(shard: ShardRef): ShardRef {
  return refForColumns(
    { ...shard, layers: shard.layers?.filter(({ kind }) => kind !== 'edits') },
    [],
  );
}

export class ChangeSurvey {
  /** For each pass and shard, the changes of every row that has been looked at. */
  private readonly answers = new Map<string, Uint16Array>();

  private readonly contents = new BoundedCache<string>(100_000);

  constructor(private readonly runner: Runner) {}

  /**
   * Looks at the rows that are not known yet. Returns, for each part, the changes by row number.
   */
  private async runPass(
    pass: SurveyPass,
    parts: SurveyedShard[],
    job: Job,
  ): Promise<Uint16Array[]> {
    const { task, column, support, label, rowsPerTask } = pass;
    const pieces: (SurveyInput & { known: Uint16Array })[] = [];
    const all = parts.map(({ shard, length, rows }) => {
      const key = keyOf([task.name, column, support, refKey(shard)]);
      const known = this.answers.get(key) ?? new Uint16Array(length).fill(UNKNOWN);
      this.answers.set(key, known);
      const unknown = rows.filter((row) => known[row] === UNKNOWN);
      for (let at = 0; at < unknown.length; at += rowsPerTask) {
        const own = unknown.slice(at, at + rowsPerTask);
        pieces.push({ shard: refForRows(shard, own), column, support, known, rows: own });
      }
      return known;
    });
    if (pieces.length === 0) return all;
    const total = pieces.reduce((sum, { rows }) => sum + rows.length, 0);
    const advance = trackProgress(job, label, total, 'rows');
    const inputs = pieces.map(({ known: _, ...input }) => input);
    let done = 0;
    for await (const changes of this.runner.map(task, inputs, job)) {
      const { known, rows } = pieces[done];
      done++;
      for (let i = 0; i < rows.length; i++) known[rows[i]] = changes[i];
      advance(rows.length);
    }
    return all;
  }

  /**
   * Returns a digest of the cells that each part's rows get from layers or a listing. Undefined for
   * a plain file, whose identity already stands for its contents.
   */
  async contentsOf(parts: SurveyedShard[], job: Job): Promise<(string | undefined)[]> {
    const all = parts.map(({ shard, rows }) => {
      const isPlain = !shard.layers?.length && !shard.file.endsWith(LISTING_ENDING);
      const key = isPlain ? '' : md5(refKey(shard) + md5(asBuffer(rows)));
      return { shard, rows, key, digest: this.contents.get(key) };
    });
    await scanShards(
      this.runner,
      {
        label: 'Looking for changes',
        task: digestContents,
        shards: all.filter(({ key, digest }) => key && !digest),
      },
      ({ shard, rows }) => ({ shard, rows }),
      (part, digest) => {
        part.digest = this.contents.set(part.key, digest);
      },
      job,
    );
    return all.map(({ digest }) => digest);
  }

  /** Returns, for each part, the changes of each of its `rows`. */
  async changesOf(
    parts: SurveyedShard[],
    options: SurveyOptions,
    job: Job,
  ): Promise<Uint16Array[]> {
    const total = parts.reduce((sum, { rows }) => sum + rows.length, 0);
    const pictures = await this.runPass(
      {
        task: surveyPictures,
        column: options.pictureColumn,
        support: options.support,
        label: 'Looking at pictures',
        // Few enough that a small set is shared among the workers, however slowly it decodes.
        rowsPerTask: Math.min(4096, Math.ceil(total / 64)),
      },
      parts.map((part) => ({ ...part, shard: withoutEdits(part.shard) })),
      job,
    );
    const captions = await this.runPass(
      {
        task: surveyCaptions,
        column: options.captionColumn,
        support: options.support,
        label: 'Looking at captions',
        rowsPerTask: 100_000,
      },
      parts,
      job,
    );
    const changes: Uint16Array[] = [];
    for (const [i, { shard, rows }] of parts.entries()) {
      const common = options.support ? 0 : shardChanges(await openShard(shard), options);
      changes.push(
        new Uint16Array(rows.length).map((_, at) =>
          withoutPointless(common | pictures[i][rows[at]] | captions[i][rows[at]]),
        ),
      );
    }
    return changes;
  }
}

/** Returns the changes that any row needs, each with the number of such rows. */
export function countChanges(all: Uint16Array[]): { name: ChangeName; rows: number }[] {
  const byBits = new Float64Array(1 << CHANGE_NAMES.length);
  for (const changes of all) for (let i = 0; i < changes.length; i++) byBits[changes[i]]++;
  return CHANGE_NAMES.map((name) => ({
    name,
    rows: byBits.reduce((sum, rows, bits) => sum + (bits & bitsOf(name) ? rows : 0), 0),
  })).filter(({ rows }) => rows > 0);
}

/** Names the first few rows that are left out. Empty if there are none. */
export async function nameLeftOut(
  parts: { shard: ShardRef; selected: { rows: Uint32Array } }[],
  changes: Uint16Array[],
): Promise<string> {
  const names: string[] = [];
  let count = 0;
  for (const [i, { shard: ref, selected }] of parts.entries()) {
    const rows = selected.rows.filter((_, at) => changes[i][at] & LEFT_OUT);
    const named = rows.subarray(0, Math.max(0, MAX_NAMED_ROWS - count));
    count += rows.length;
    if (named.length === 0) continue;
    const shard = await openShard(ref);
    const read = await readScattered(shard, named, [columnIndex(shard.fields, 'file_name')]);
    read.forEach(([name], at) =>
      names.push(typeof name === 'string' ? name : `${shardName(shard)} row ${named[at]}`),
    );
  }
  const more = count > names.length ? ` and ${formatCount(count - names.length)} more` : '';
  return names.join(', ') + more;
}

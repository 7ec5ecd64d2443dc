/** Measures every row of a dataset, once, so that findings can be drawn at any threshold. */
import { InputError } from '../../shared/errors.ts';
import {
  captionColumn,
  columnIndex,
  mediaKind,
  TEXT,
  type Field,
  type MediaKind,
} from '../../shared/features.ts';
import { countUpTo } from '../../shared/random.ts';
import { formatCount } from '../../shared/wording.ts';
import type { Dataset, ShardInfo } from '../dataset/dataset.ts';
import { refForRows } from '../shards/refs.ts';
import { maxBufferBytes, commandLineAdvice } from '../system/buffer-limit.ts';
import { trackProgress, type Job } from '../workers/job.ts';
import type { Runner } from '../workers/pool.ts';
import { inspectRows, type InspectInput, type RowSummary } from './inspect.ts';
import { RECORD_BYTES } from './measurements.ts';

/** A row's summary, with its split, its shard's file and its number in that shard. */
export interface SurveyedRow extends RowSummary {
  split: string;
  file: string;
  row: number;
}

/**
 * All that was learnt about the rows of a dataset. The checks name a row by its position in `rows`.
 */
export interface Survey {
  kind?: MediaKind;
  /** The media's column, or -1. */
  column: number;
  hasCaptions: boolean;
  classes: string[];
  rows: SurveyedRow[];
  /** The record of each of `rows`, as measurements.ts lays it out. */
  measurements: Buffer;
}

/** A row takes about 600 bytes of memory, and the measurements of all lie in one buffer. */
const MAX_ROWS = maxBufferBytes() < 10_000_000 * RECORD_BYTES ? 6_000_000 : 10_000_000;
/**
 * The rows of a task that decodes media. So few, that large pictures do not leave one worker with
 * the tail of the job.
 */
const MEDIA_SPAN = 64;
/** The rows of a task that decodes nothing. */
const TEXT_SPAN = 8192;
/** The names of columns that differ even between copies of a row. */
const ROW_NUMBER = /^(id|idx|index|g?uid|uuid|row_?id|__key__|__index_level_0__|Unnamed: 0)$/i;
/** This stands in for a column that the data lacks. No shard has it, so it reads as null. */
const NO_COLUMN: Field = { name: '\0', feature: TEXT };

function chosenRowsOf({ selected, rows }: ShardInfo): Uint32Array {
  return selected?.rows ?? countUpTo(rows);
}

/** Cuts a shard's chosen rows into pieces, each of which lies within `span` consecutive rows. */
function* piecesOf(shard: ShardInfo, span: number): Generator<Uint32Array> {
  const rows = chosenRowsOf(shard);
  for (let from = 0, to = 0; from < rows.length; from = to) {
    while (rows[to] < rows[from] + span) to++;
    yield rows.slice(from, to);
  }
}

/** Returns the position of each row in `rows`, by its shard's file and its number there. */
function positionsIn(rows: SurveyedRow[]): Map<string, Map<number, number>> {
  const positions = new Map<string, Map<number, number>>();
  rows.forEach(({ file, row }, at) => {
    const ofFile = positions.get(file) ?? new Map<number, number>();
    ofFile.set(row, at);
    positions.set(file, ofFile);
  });
  return positions;
}

function countWithinLimit(splits: Dataset['splits']): number {
  const total = splits
    .flatMap(({ shards }) => shards)
    .reduce((sum, shard) => sum + (shard.selected?.rows.length ?? shard.rows), 0);
  if (total > MAX_ROWS)
    throw new InputError(
      `A check takes up to ${formatCount(MAX_ROWS)} rows, and this has ${formatCount(total)}. Check it in parts, with a config for each${commandLineAdvice()}.`,
    );
  return total;
}

/**
 * Surveys a dataset's chosen rows. A row that an index repeats counts once, and only the first media
 * of a row is looked at. A shard whose rows are all in `earlier` is not measured again.
 */
export async function survey(
  dataset: Pick<Dataset, 'fields' | 'splits'>,
  runner: Runner,
  job: Job,
  earlier?: Survey,
): Promise<Survey> {
  const { fields, splits } = dataset;
  const total = countWithinLimit(splits);
  const column = fields.findIndex(({ feature }) => mediaKind(feature));
  const kind = column < 0 ? undefined : mediaKind(fields[column].feature);
  const caption = fields[captionColumn(fields)];
  const label = fields.find(({ feature }) => feature.kind === 'label');
  const named = (name: string) => ({ name, feature: TEXT });
  const columns = [fields[column], named('md5'), named('file_name'), caption, label].map(
    (field) => field ?? NO_COLUMN,
  );
  const isPlainTable = !kind && !caption && columnIndex(fields, 'md5') < 0;
  const identifying = isPlainTable ? fields.filter(({ name }) => !ROW_NUMBER.test(name)) : [];

  const earlierPositions = positionsIn(earlier && earlier.kind === kind ? earlier.rows : []);
  const wasMeasured = (shard: ShardInfo) =>
    chosenRowsOf(shard).every((row) => earlierPositions.get(shard.file)?.has(row));
  const pieces: { split: string; input: InspectInput }[] = [];
  for (const split of splits) {
    for (const shard of split.shards) {
      const hasMarks = kind !== undefined && wasMeasured(shard);
      for (const rows of piecesOf(shard, kind && !hasMarks ? MEDIA_SPAN : TEXT_SPAN)) {
        const input = {
          shard: refForRows(shard, rows),
          rows,
          kind,
          columns,
          identifying,
          hasMarks,
        };
        pieces.push({ split: split.name, input });
      }
    }
  }

  const advance = trackProgress(job, 'Checking', total, 'rows');
  const measurements = Buffer.alloc(total * RECORD_BYTES);
  const rows: SurveyedRow[] = [];
  const inputs = pieces.map(({ input }) => input);
  let done = 0;
  for await (const { marks: records, facts: summaries } of runner.map(inspectRows, inputs, job)) {
    const { split, input } = pieces[done];
    done++;
    const { file } = input.shard;
    measurements.set(records, rows.length * RECORD_BYTES);
    summaries.forEach((summary, i) => {
      const row = input.rows[i];
      if (earlier && input.hasMarks) {
        const from = (earlierPositions.get(file)?.get(row) ?? 0) * RECORD_BYTES;
        earlier.measurements.copy(
          measurements,
          rows.length * RECORD_BYTES,
          from,
          from + RECORD_BYTES,
        );
      }
      rows.push({ ...summary, split, file, row });
    });
    advance(input.rows.length);
  }
  const classes = label?.feature.kind === 'label' ? label.feature.names : [];
  return { kind, column, hasCaptions: caption !== undefined, classes, rows, measurements };
}

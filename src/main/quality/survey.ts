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
import { maxBufferBytes, orCommandLine } from '../system/buffer-limit.ts';
import { progressOf, type Job } from '../workers/job.ts';
import type { Runner } from '../workers/pool.ts';
import { inspectRows, type RowSummary } from './inspect.ts';
import { RECORD_BYTES } from './measurements.ts';

export interface SurveyedRow extends RowSummary {
  split: string;
  file: string;
  row: number;
}

export interface Survey {
  kind?: MediaKind;
  /** The media's column, or -1. */
  column: number;
  hasCaptions: boolean;
  classes: string[];
  rows: SurveyedRow[];
  measurements: Buffer;
}

/** Each takes about 600 bytes of memory, and the marks of all lie in one block. */
const MAX_ROWS = maxBufferBytes() < 10_000_000 * RECORD_BYTES ? 6_000_000 : 10_000_000;
/** Small enough that a few large pictures do not leave one worker with the tail of the job. */
const MEDIA_SPAN = 64;
const TEXT_SPAN = 8192;
/** Columns that differ even between copies of a row. */
const ROW_NUMBER = /^(id|idx|index|g?uid|uuid|row_?id|__key__|__index_level_0__|Unnamed: 0)$/i;
const NO_COLUMN: Field = { name: '\0', feature: TEXT };

function* piecesOf({ splits }: Pick<Dataset, 'splits'>, spanOf: (shard: ShardInfo) => number) {
  for (const { name: split, shards } of splits) {
    for (const shard of shards) {
      const span = spanOf(shard);
      const rows = shard.selected?.rows ?? countUpTo(shard.rows);
      for (let from = 0, to = 0; from < rows.length; from = to) {
        while (rows[to] < rows[from] + span) to++;
        const own = rows.slice(from, to);
        yield { split, shard: refForRows(shard, own), rows: own, span };
      }
    }
  }
}

/** By file and row, its position in the survey. */
function positionsIn({ rows }: Survey): Map<string, Map<number, number>> {
  const positions = new Map<string, Map<number, number>>();
  rows.forEach(({ file, row }, at) =>
    positions.set(file, (positions.get(file) ?? new Map<number, number>()).set(row, at)),
  );
  return positions;
}

/** A row that an index repeats counts once. Only the first media of a row is looked at, and not again if `earlier` has. */
export async function survey(
  dataset: Pick<Dataset, 'fields' | 'splits'>,
  runner: Runner,
  job: Job,
  earlier?: Survey,
): Promise<Survey> {
  const { fields } = dataset;
  const total = dataset.splits
    .flatMap(({ shards }) => shards)
    .reduce((sum, shard) => sum + (shard.selected?.rows.length ?? shard.rows), 0);
  if (total > MAX_ROWS)
    throw new InputError(
      `A check takes up to ${formatCount(MAX_ROWS)} rows, and this has ${formatCount(total)}. Check it in parts, with a config for each${orCommandLine()}.`,
    );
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

  const known =
    earlier && earlier.kind === kind
      ? positionsIn(earlier)
      : new Map<string, Map<number, number>>();
  const isKnown = ({ file, rows: count, selected }: ShardInfo) =>
    (selected?.rows ?? countUpTo(count)).every((row) => known.get(file)?.has(row));
  const pieces = [
    ...piecesOf(dataset, (shard) => (kind && !isKnown(shard) ? MEDIA_SPAN : TEXT_SPAN)),
  ];
  const inputs = pieces.map(({ shard, rows, span }) => ({
    shard,
    rows,
    kind,
    columns,
    identifying,
    hasMarks: !!kind && span === TEXT_SPAN,
  }));
  const advance = progressOf(job, 'Checking', total, 'rows');
  const [marks, rows]: [Buffer, SurveyedRow[]] = [Buffer.alloc(total * RECORD_BYTES), []];
  let done = 0;
  for await (const found of runner.map(inspectRows, inputs, job)) {
    const { split, shard, rows: numbers } = pieces[done++];
    marks.set(found.marks, rows.length * RECORD_BYTES);
    if (inputs[done - 1].hasMarks)
      numbers.forEach((row, i) => {
        const at = (known.get(shard.file)?.get(row) ?? 0) * RECORD_BYTES;
        earlier?.measurements.copy(marks, (rows.length + i) * RECORD_BYTES, at, at + RECORD_BYTES);
      });
    found.facts.forEach((facts, i) =>
      rows.push({ ...facts, split, file: shard.file, row: numbers[i] }),
    );
    advance(numbers.length);
  }
  const classes = label?.feature.kind === 'label' ? label.feature.names : [];
  return { kind, column, hasCaptions: caption !== undefined, classes, rows, measurements: marks };
}

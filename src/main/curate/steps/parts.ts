/** What the steps have in common. None of these copies a row: each gives a view of its input. */
import { basename, join } from 'node:path';
import { InputError } from '../../../shared/errors.ts';
import { columnIndex, type Field } from '../../../shared/features.ts';
import { countRows, type Dataset, type ShardInfo, type Split } from '../../dataset/dataset.ts';
import { RandomAccess } from '../../dataset/random-access.ts';
import { rowBatches, uniformRows } from '../../dataset/rows.ts';
import { ArrowWriter } from '../../formats/arrow/write.ts';
import type { Cell } from '../../formats/cell.ts';
import { refOf } from '../../formats/shard.ts';
import { openShard } from '../../shards/open-shard.ts';
import { rangesForTasks } from '../../shards/ranges.ts';
import { castRows } from '../../shards/read-rows.ts';
import { addLayers } from '../../shards/refs.ts';
import { VIEW_ENDING, writeView } from '../../shards/view.ts';
import { within } from '../../system/failure.ts';
import { breathe, type Job } from '../../workers/job.ts';
import type { Runner } from '../../workers/pool.ts';

export interface StepContext {
  runner: Runner;
  job: Job;
}

/** With the folder in the cache where a step keeps the little that it writes. */
export interface ViewStepContext extends StepContext {
  folder: string;
}

/** A column of a step's result: the input's column `from` as it is, or what `make` makes of it. */
export interface OutputColumn extends Field {
  from: number;
  make?(cell: Cell): Cell;
}

export function unchangedColumns({ fields }: Dataset): OutputColumn[] {
  return fields.map((field, from) => ({ ...field, from }));
}

function requireDistinct(fields: Field[]): void {
  const twice = fields.find(({ name }, i) => columnIndex(fields, name) < i);
  if (twice)
    throw new InputError(`Two columns would be named ${twice.name}. Rename or remove one first.`);
  if (fields.length === 0) throw new InputError('No column would be left. Keep at least one.');
}

export async function columnValues({ shards }: Split, field: Field): Promise<Cell[]> {
  const values: Cell[] = [];
  for await (const rows of uniformRows(shards, [field]))
    for (const [cell] of rows) values.push(cell);
  return values;
}

/** No column of the input has such a name, so a made column hides none that is still needed. */
function layerName(outcome: number): string {
  return `\0made ${outcome}`;
}

/** Writes the columns `made` for every row of a shard, as null for those that it does not select. */
async function writeLayer(
  file: string,
  shard: ShardInfo,
  {
    made,
    inputs,
    placeOf,
  }: { made: OutputColumn[]; inputs: Field[]; placeOf(row: number): string },
  job: Job,
): Promise<void> {
  const writer = new ArrowWriter(file, made);
  const nulls = made.map(() => null);
  const selected = shard.selected && { rows: shard.selected.rows };
  let done = 0;
  try {
    for await (const batch of rowBatches([{ ...shard, selected }], inputs)) {
      castRows(batch, inputs).forEach((cells, i) => {
        while (writer.rows < batch.numbers[i]) writer.add(nulls);
        const make = () => made.map((outcome) => outcome.make?.(cells[outcome.from]) ?? null);
        writer.add(within(placeOf(done++), make));
      });
      await breathe(job);
    }
    while (writer.rows < shard.rows) writer.add(nulls);
    writer.finish();
  } finally {
    writer.output.discard();
  }
}

/** The same rows with other columns. Only those that are made anew are written. */
export async function withColumns(
  dataset: Dataset,
  outcomes: OutputColumn[],
  { folder, job }: ViewStepContext,
): Promise<Dataset> {
  const fields = outcomes.map(({ name, feature }) => ({ name, feature }));
  requireDistinct(fields);
  const used = [...new Set(outcomes.filter(({ make }) => make).map(({ from }) => from))];
  const inputs = used.map((column) => dataset.fields[column]);
  const made = outcomes.flatMap((outcome, i) =>
    outcome.make ? { ...outcome, name: layerName(i), from: used.indexOf(outcome.from) } : [],
  );
  const from = [...dataset.fields, ...made].map(({ name }) => name);
  const columns = outcomes.map(({ name, make, from: at }, i) => ({
    name,
    at: make ? from.lastIndexOf(layerName(i)) : at,
  }));
  let files = 0;
  const splits: Split[] = [];
  for (const split of dataset.splits) {
    const shards: ShardInfo[] = [];
    let start = 0;
    for (let shard of split.shards) {
      if (made.length > 0) {
        const file = join(folder, `${files++}.arrow`);
        const placeOf = (row: number) => `${split.name}, row ${start + row}`;
        await writeLayer(file, shard, { made, inputs, placeOf }, job);
        shard = addLayers(shard, { kind: 'stored', file, columns: made.map(({ name }) => name) });
      }
      shards.push(addLayers(shard, { kind: 'pick', from, columns }));
      start += countRows({ ...split, shards: [shard] });
    }
    splits.push({ name: split.name, shards });
  }
  return { ...dataset, fields, splits };
}

/** Where the rows at these positions are, and about how much they take. */
async function picksOf({ shards }: Split, positions: Uint32Array, job: Job) {
  const access = new RandomAccess(shards, []);
  const perRow = shards.map(({ bytes, rows }) => bytes / rows);
  const picks = {
    shards: new Uint32Array(positions.length),
    rows: new Uint32Array(positions.length),
  };
  let bytes = 0;
  for (const { from, to } of rangesForTasks(positions.length)) {
    const own = access.picksOf(positions.subarray(from, to));
    picks.shards.set(own.shards, from);
    picks.rows.set(own.rows, from);
    bytes = own.shards.reduce((sum, shard) => sum + perRow[shard], bytes);
    await breathe(job);
  }
  return { picks, bytes: Math.round(bytes) };
}

/** Splits made of chosen rows of the dataset's own. */
export async function pickRows(
  dataset: Dataset,
  chosen: { name: string; from: Split; positions: Uint32Array }[],
  { folder, job }: Pick<ViewStepContext, 'folder' | 'job'>,
): Promise<Dataset> {
  const { fields } = dataset;
  let isCompressed = false;
  for (const shard of dataset.splits.flatMap(({ shards }) => shards))
    isCompressed ||= (await openShard(shard)).isCompressed;
  const splits: Split[] = [];
  for (const [i, { name, from, positions }] of chosen.entries()) {
    const file = join(folder, i + VIEW_ENDING);
    const { picks, bytes } = await picksOf(from, positions, job);
    writeView(file, { fields, of: from.shards.map(refOf), picks, bytes, isCompressed });
    const shard: ShardInfo = {
      file,
      identity: basename(file),
      format: 'view',
      rows: positions.length,
      bytes,
    };
    splits.push({ name, shards: [shard] });
  }
  return { ...dataset, splits };
}

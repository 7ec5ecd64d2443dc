/** Gives a dataset other columns, by laying layers over its shards. No row is copied. */
import { join } from 'node:path';
import { InputError } from '../../../shared/errors.ts';
import { columnIndex, type Field } from '../../../shared/features.ts';
import { countRows, type Dataset, type ShardInfo, type Split } from '../../dataset/dataset.ts';
import { rowBatches } from '../../dataset/rows.ts';
import { ArrowWriter } from '../../formats/arrow/write.ts';
import type { Cell } from '../../formats/cell.ts';
import { castRows } from '../../shards/read-rows.ts';
import { addLayers } from '../../shards/refs.ts';
import { withErrorPlace } from '../../system/failure.ts';
import { yieldOrAbort, type Job } from '../../workers/job.ts';
import type { ViewStepContext } from './context.ts';

/**
 * A column of a step's result. It is the input's column number `from` as it is, or what `compute`
 * makes of each of its cells.
 */
export interface OutputColumn extends Field {
  from: number;
  compute?(cell: Cell): Cell;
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

/**
 * Names a computed column within its layer. No column of the input has such a name, so it hides
 * none that is still needed.
 */
function temporaryName(output: number): string {
  return `\0made ${output}`;
}

interface LayerContents {
  /** The `from` of each is a position in `inputs`. */
  computed: OutputColumn[];
  inputs: Field[];
  /** Names the shard's n-th selected row, for an error's message. */
  placeOf(row: number): string;
}

/**
 * Writes the computed columns for every row of a shard, as null for the rows that it does not
 * select.
 */
async function writeLayer(
  file: string,
  shard: ShardInfo,
  { computed, inputs, placeOf }: LayerContents,
  job: Job,
): Promise<void> {
  const writer = new ArrowWriter(file, computed);
  const nulls = computed.map(() => null);
  // The repeats are left out, so that each selected row is read once.
  const selected = shard.selected && { rows: shard.selected.rows };
  let done = 0;
  try {
    for await (const batch of rowBatches([{ ...shard, selected }], inputs)) {
      castRows(batch, inputs).forEach((cells, i) => {
        while (writer.rows < batch.numbers[i]) writer.add(nulls);
        const compute = () =>
          computed.map((output) => output.compute?.(cells[output.from]) ?? null);
        writer.add(withErrorPlace(placeOf(done), compute));
        done++;
      });
      await yieldOrAbort(job);
    }
    while (writer.rows < shard.rows) writer.add(nulls);
    writer.finish();
  } finally {
    writer.output.discard();
  }
}

/** Returns the same rows with other columns. Only the computed ones are written. */
export async function withColumns(
  dataset: Dataset,
  outputs: OutputColumn[],
  { folder, job }: ViewStepContext,
): Promise<Dataset> {
  const fields = outputs.map(({ name, feature }) => ({ name, feature }));
  requireDistinct(fields);
  const inputIndices = [
    ...new Set(outputs.filter(({ compute }) => compute).map(({ from }) => from)),
  ];
  const inputs = inputIndices.map((column) => dataset.fields[column]);
  const computed = outputs.flatMap((output, i) =>
    output.compute
      ? { ...output, name: temporaryName(i), from: inputIndices.indexOf(output.from) }
      : [],
  );
  // A last layer picks the output's columns from among the input's and the computed ones.
  const available = [...dataset.fields, ...computed].map(({ name }) => name);
  const columns = outputs.map(({ name, compute, from: at }, i) => ({
    name,
    at: compute ? available.lastIndexOf(temporaryName(i)) : at,
  }));
  let fileCount = 0;
  const splits: Split[] = [];
  for (const split of dataset.splits) {
    const shards: ShardInfo[] = [];
    let start = 0;
    for (let shard of split.shards) {
      if (computed.length > 0) {
        const file = join(folder, `${fileCount}.arrow`);
        fileCount++;
        const placeOf = (row: number) => `${split.name}, row ${start + row}`;
        await writeLayer(file, shard, { computed, inputs, placeOf }, job);
        shard = addLayers(shard, {
          kind: 'stored',
          file,
          columns: computed.map(({ name }) => name),
        });
      }
      shards.push(addLayers(shard, { kind: 'pick', from: available, columns }));
      start += countRows({ ...split, shards: [shard] });
    }
    splits.push({ name: split.name, shards });
  }
  return { ...dataset, fields, splits };
}

/** Steps that change images or audio, and with them the columns that describe it. */
import { InputError } from '../../../shared/errors.ts';
import { columnIndex, mediaKind, type Feature } from '../../../shared/features.ts';
import type { Dataset, Split } from '../../dataset/open.ts';
import { uniformRows } from '../../dataset/rows.ts';
import type { Draft } from '../../dataset/write.ts';
import { memorySource, type ByteSource } from '../../formats/bytes.ts';
import { firstBytes, isBytes, type Cell } from '../../formats/cell.ts';
import { castCell } from '../../formats/to-cell.ts';
import { addedFields, firstMediaKind } from '../../import/columns.ts';
import { allBytes, measureMedia } from '../../import/load-row.ts';
import { md5 } from '../../system/fingerprint.ts';
import { convertFiles, type MediaStep } from './convert.ts';
import { totalRows, type Tools } from './parts.ts';

function withRate(feature: Feature, samplingRate: number): Feature {
  if (feature.kind === 'list') return { ...feature, item: withRate(feature.item, samplingRate) };
  return feature.kind === 'audio' ? { kind: 'audio', samplingRate } : feature;
}

function swap(cell: Cell, changed: Map<ByteSource, ByteSource>): Cell {
  if (Array.isArray(cell)) return cell.map((item) => swap(item, changed));
  return (isBytes(cell) && changed.get(cell)) || cell;
}

export function convertMedia(dataset: Dataset, step: MediaStep, { runner, job }: Tools): Draft {
  const kind = step.step === 'resample' ? 'audio' : 'image';
  const { fields } = dataset;
  const columns = [...fields.keys()].filter((i) => mediaKind(fields[i].feature) === kind);
  if (columns.length === 0) throw new InputError(`There is no ${kind} column. Remove this step.`);
  const filesOf = (row: Cell[]) => columns.flatMap((column) => allBytes(row[column]));
  const described = firstMediaKind(fields) === kind ? addedFields(kind).slice(1) : [];

  async function describe(row: Cell[], bytes: Buffer): Promise<void> {
    const values = [md5(bytes), ...((await measureMedia(bytes, kind)) ?? [])];
    described.forEach(({ name, feature }, i) => {
      const column = columnIndex(fields, name);
      if (column >= 0) row[column] = castCell(values[i] ?? null, feature, fields[column].feature);
    });
  }

  async function* batches({ name, shards }: Split) {
    const waiting: Cell[][] = [];
    async function* inputs() {
      for await (const rows of uniformRows(shards, fields)) {
        for (const row of rows) {
          waiting.push(row);
          yield { step, files: filesOf(row).map((file) => new Uint8Array(file.read())) };
        }
      }
    }
    let done = 0;
    for await (const results of runner.map(convertFiles, inputs(), job)) {
      const before = waiting.shift() ?? [];
      const changed = new Map<ByteSource, ByteSource>();
      filesOf(before).forEach((file, i) => {
        const { bytes, failure } = results[i];
        if (bytes) changed.set(file, memorySource(bytes));
        if (failure) job.warn(`${name}, row ${done} is left as it was. ${failure}.`);
      });
      const row = before.map((cell) => swap(cell, changed));
      const first = firstBytes(row[columns[0]]);
      if (first && first !== firstBytes(before[columns[0]])) await describe(row, first.read());
      done++;
      yield [row];
    }
  }

  return {
    fields:
      step.step === 'resample'
        ? fields.map((field) => ({ ...field, feature: withRate(field.feature, step.rate) }))
        : fields,
    splits: dataset.splits.map((split) => ({ name: split.name, batches: batches(split) })),
    info: dataset.info,
    rows: totalRows(dataset),
  };
}

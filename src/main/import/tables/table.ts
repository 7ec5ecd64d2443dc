/** One or more table files, read as one set of typed columns. */
import { mediaColumnsOf, placeOf } from '../../../shared/api/import.ts';
import { InputError } from '../../../shared/errors.ts';
import { isText, mediaKind, TEXT, type Field } from '../../../shared/features.ts';
import type { Cell } from '../../formats/cell.ts';
import { toCell, type Loose } from '../../formats/to-cell.ts';
import { batchOfRows, type ColumnBatch } from '../../formats/values.ts';
import { breathe } from '../../workers/job.ts';
import type { ImportContext } from '../listing.ts';
import { readWithDuckDb, type TypedColumn } from './duckdb-rows.ts';
import { MISSING_VALUE, TextInference } from './infer-text.ts';
import type { TypeInference } from './infer.ts';
import { PATH_COLUMN, type TableFile } from './record.ts';
import { recordsAfter, surveyTables } from './survey.ts';

export interface TypedRow {
  cells: Cell[];
  origin: { file: string; line: number };
}

export interface TypedTable {
  fields: Field[];
  /** By file, in the order given. */
  counts: number[];
  rows(file: number): AsyncIterable<TypedRow[]>;
  /** The same rows, and much sooner from a large, tidy file. */
  batches(file: number): AsyncIterable<ColumnBatch>;
}

function converter({ name, feature }: Field, inference: TypeInference): (value: Loose) => Cell {
  const fromText = inference instanceof TextInference && !isText(feature);
  const names = feature.kind === 'label' ? feature.names : [];
  return (value) => {
    try {
      if (!fromText || typeof value !== 'string' || names.includes(value))
        return toCell(value, feature);
      if (MISSING_VALUE.test(value.trim())) return null;
      return toCell(inference.normalise(value), feature);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`in the column ${name}, ${error.message}`);
    }
  };
}

/** The columns `paths` name files, and so stay text however they look. */
export async function readTable(
  files: TableFile[],
  context: ImportContext,
  paths = mediaColumnsOf(context.options),
): Promise<TypedTable> {
  const { inferences, surveys } = await surveyTables(files, context);
  const fields = [...inferences].map(([name, inference]): Field => {
    const given = context.options.features?.find((field) => field.name === name)?.feature;
    const note = (message: string) =>
      given || paths.includes(name) || context.note(`The column ${name} ${message}`);
    const declared = files.map((file) => file.types?.get(name)).find(Boolean);
    const inferred = declared ?? inference.feature(note);
    const isPath =
      (PATH_COLUMN.test(name) && !given) ||
      paths.includes(name) ||
      (given !== undefined && mediaKind(given) !== undefined);
    if (isPath)
      return {
        name,
        feature:
          inferred.kind === 'list' || given?.kind === 'list' || name.endsWith('file_names')
            ? { kind: 'list', item: TEXT }
            : TEXT,
      };
    return { name, feature: given ?? inferred };
  });
  const columns = [...inferences.values()].map((inference, i): TypedColumn => ({
    ...fields[i],
    type: inference.duckDbType(fields[i].feature),
    convert: converter(fields[i], inference),
  }));

  async function* rows(index: number, skipped = 0): AsyncGenerator<TypedRow[]> {
    const file = files[index];
    for await (const records of recordsAfter(skipped, file, () => undefined)) {
      yield records.map(({ line, values }) => {
        const origin = { file: file.name, line };
        try {
          return {
            origin,
            cells: columns.map(({ name, convert }) => convert(values.get(name) ?? null)),
          };
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          throw new InputError(
            `${placeOf(origin)}: ${error.message}. Mend the value, or choose another type.`,
          );
        }
      });
    }
  }

  async function* batches(index: number): AsyncGenerator<ColumnBatch> {
    const { tidy } = files[index];
    const { proof, rows: count } = surveys[index];
    let done = 0;
    for await (const batch of tidy && proof
      ? readWithDuckDb(tidy, proof, columns, context.job)
      : []) {
      done += batch.rows;
      yield batch;
    }
    for await (const typed of done < count ? rows(index, done) : []) {
      if (typed.length > 0)
        yield batchOfRows(
          typed.map(({ cells }) => cells),
          fields,
        );
      await breathe(context.job);
    }
  }

  return { fields, counts: surveys.map((each) => each.rows), rows, batches };
}

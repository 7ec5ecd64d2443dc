/** One or more table files, read as one set of typed columns. */
import { mediaColumnsOf, placeOfProblem } from '../../../shared/api/import.ts';
import { InputError } from '../../../shared/errors.ts';
import { isText, mediaKind, TEXT, type Field } from '../../../shared/features.ts';
import type { Cell } from '../../formats/cell.ts';
import { toCell, type LooseValue } from '../../formats/to-cell.ts';
import { batchOfRows, type ColumnBatch } from '../../formats/values.ts';
import { yieldOrAbort } from '../../workers/job.ts';
import type { ImportContext } from '../listing.ts';
import { PATH_COLUMN } from './column-names.ts';
import { readWithDuckDb, type TypedColumn } from './duckdb-rows.ts';
import { MISSING_VALUE, TextInference } from './infer-text.ts';
import { recordsAfter, surveyTables } from './survey.ts';
import type { TableFile } from './table-file.ts';
import type { TypeInference } from './type-inference.ts';

/** A row whose values have become cells, with the place that it was read from. */
export interface TypedRow {
  cells: Cell[];
  origin: { file: string; line: number };
}

/** The columns of one or more files, whose rows can be read file by file, as often as needed. */
export interface TypedTable {
  fields: Field[];
  /** The number of rows in each file, in the order given. */
  counts: number[];
  rows(file: number): AsyncIterable<TypedRow[]>;
  /** Gives the same rows as columns, and much sooner from a large, tidy file. */
  batches(file: number): AsyncIterable<ColumnBatch>;
}

/** Returns the function that turns a column's values into cells of its feature. */
function converter(
  { name, feature }: Field,
  inference: TypeInference,
): (value: LooseValue) => Cell {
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

/**
 * Decides a column's feature. One that the user gave goes before the file's own, and that before
 * the inferred one.
 */
function fieldOf(
  name: string,
  inference: TypeInference,
  files: TableFile[],
  pathColumns: string[],
  context: ImportContext,
): Field {
  const given = context.options.features?.find((field) => field.name === name)?.feature;
  function note(message: string): void {
    if (!given && !pathColumns.includes(name)) context.note(`The column ${name} ${message}`);
  }
  const declared = files.map((file) => file.types?.get(name)).find(Boolean);
  const inferred = declared ?? inference.feature(note);
  const isPath =
    pathColumns.includes(name) || (given ? mediaKind(given) !== undefined : PATH_COLUMN.test(name));
  if (!isPath) return { name, feature: given ?? inferred };
  const isList = inferred.kind === 'list' || given?.kind === 'list' || name.endsWith('file_names');
  return { name, feature: isList ? { kind: 'list', item: TEXT } : TEXT };
}

/**
 * Surveys the files for their types. The `pathColumns` name files, and so stay text however they
 * look.
 */
export async function readTable(
  files: TableFile[],
  context: ImportContext,
  pathColumns = mediaColumnsOf(context.options),
): Promise<TypedTable> {
  const { inferences, surveys } = await surveyTables(files, context);
  const fields = [...inferences].map(([name, inference]) =>
    fieldOf(name, inference, files, pathColumns, context),
  );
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
            `${placeOfProblem(origin)}: ${error.message}. Mend the value, or choose another type.`,
          );
        }
      });
    }
  }

  async function* batches(index: number): AsyncGenerator<ColumnBatch> {
    const { tidy } = files[index];
    const { proof, rows: count } = surveys[index];
    let done = 0;
    if (tidy && proof) {
      for await (const batch of readWithDuckDb(tidy, proof, columns, context.job)) {
        done += batch.rows;
        yield batch;
      }
    }
    if (done >= count) return;
    for await (const typed of rows(index, done)) {
      const cells = typed.map((row) => row.cells);
      if (cells.length > 0) yield batchOfRows(cells, fields);
      await yieldOrAbort(context.job);
    }
  }

  return { fields, counts: surveys.map((each) => each.rows), rows, batches };
}

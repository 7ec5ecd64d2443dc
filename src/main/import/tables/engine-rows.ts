/** Reads the rows of a table that has proved tidy, through the engine. */
import { InputError, messageOf } from '../../../shared/errors.ts';
import type { Field } from '../../../shared/features.ts';
import type { Cell } from '../../formats/cell.ts';
import type { Loose } from '../../formats/to-cell.ts';
import { cellsOfValues, valuesOfCells, type ColumnBatch } from '../../formats/values.ts';
import type { Job } from '../../workers/job.ts';
import { queryFile, type SqlType } from './duckdb.ts';
import type { TidyTable } from './tidy.ts';

export interface TypedColumn extends Field {
  /** Set where the engine's own reading of the values is right. */
  type?: SqlType;
  convert(value: Loose): Cell;
}

/** It gives fewer than the table's `count` of rows where the tolerant reader has to take over. */
export async function* engineRows(
  table: TidyTable,
  columns: TypedColumn[],
  count: number,
  job: Job,
): AsyncGenerator<ColumnBatch> {
  const types = columns.map(({ type }) => type ?? 'VARCHAR');
  let done = 0;
  let reason = 'it ended early';
  try {
    for await (const batch of queryFile(table.path, table.query(columns), types)) {
      const converted = batch.columns.map((values, i) => {
        const { type, feature, convert } = columns[i];
        if (type) return values;
        const cells = cellsOfValues(values).map((text) =>
          convert(typeof text === 'string' ? table.parseValue(text) : null),
        );
        return valuesOfCells(cells, feature);
      });
      done += batch.rows;
      yield { rows: batch.rows, columns: converted };
    }
  } catch (error) {
    // The tolerant reader will fail too, and can name the line.
    if (error instanceof InputError) return;
    [reason] = messageOf(error).split('\n');
  }
  if (done < count)
    job.warn(`DuckDB cannot read ${table.text.name} (${reason}), so it is read in a slower way.`);
}

/** Reads the rows of a table that has proved tidy, through the engine. */
import { InputError } from '../../../shared/errors.ts';
import type { Field } from '../../../shared/features.ts';
import type { Cell } from '../../formats/cell.ts';
import type { Loose } from '../../formats/to-cell.ts';
import { cellsOfValues, valuesOfCells, type ColumnBatch } from '../../formats/values.ts';
import type { Job } from '../../workers/job.ts';
import { EngineError, queryFile, type SqlType } from './duckdb.ts';
import type { TidyTable } from './tidy.ts';

export interface TypedColumn extends Field {
  /** Set where the engine's own reading of the values is right. */
  type?: SqlType;
  convert(value: Loose): Cell;
}

/** It ends early, and without an error, at whatever the tolerant reader should look at or explain. */
export async function* engineRows(
  table: TidyTable,
  columns: TypedColumn[],
  job: Job,
): AsyncGenerator<ColumnBatch> {
  const types = columns.map(({ type }) => type ?? 'VARCHAR');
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
      yield { rows: batch.rows, columns: converted };
    }
  } catch (error) {
    if (!(error instanceof EngineError || error instanceof InputError)) throw error;
    if (error instanceof EngineError && error.isMissing)
      job.warn(
        `DuckDB does not load here (${error.message.split('\n')[0]}), so ${table.text.name} is read the slow way. Install Quiver again.`,
      );
  }
}

/** The rows that the reader of any format of table gives. */
import type { Problem } from '../../../shared/api/import.ts';
import type { LooseValue } from '../../formats/to-cell.ts';

/** A row's values, by the name of their column. */
export type RecordValues = Map<string, LooseValue>;

/** One row of a table, before it has types. */
export interface TableRecord {
  line: number;
  values: RecordValues;
}

/** Is told of each row that cannot be read. */
export type ReportProblem = (problem: Problem) => void;

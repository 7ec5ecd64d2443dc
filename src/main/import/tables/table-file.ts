/** What every format of table is opened as. */
import type { Feature } from '../../../shared/features.ts';
import type { ReportProblem, TableRecord } from './record.ts';
import type { TidyTable } from './tidy.ts';

/**
 * One table, opened but not yet typed: a file, a sheet of a workbook, or a list in a JSON document.
 */
export interface TableFile {
  name: string;
  /** Reads its rows from the start, in groups. A row that cannot be read goes to `report`. */
  records(report: ReportProblem): AsyncIterable<TableRecord[]>;
  /** Its columns, where a header or a schema gives them before any row is read. */
  columns?: string[];
  /** Set where the format has types of its own. */
  types?: Map<string, Feature>;
  /** Set where every value is text, to be typed by how it looks. */
  delimiter?: string;
  /** True if its columns' names are made up. */
  isHeaderless?: boolean;
  /** True for a JSON object that is taken as a table of one row. */
  isLoneRecord?: boolean;
  /** Why its quotes are read as text, if they are. */
  whyQuotesAreText?: string;
  /** What the user is told once it is read. */
  note?: string;
  /** Set where DuckDB may read it, should its rows prove tidy. */
  tidy?: TidyTable;
}

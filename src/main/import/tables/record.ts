import type { Problem } from '../../../shared/api/import.ts';
import type { Feature } from '../../../shared/features.ts';
import type { Loose } from '../../formats/to-cell.ts';
import type { TidyTable } from './tidy.ts';

/** One row of a table, before it has types. */
export interface TableRecord {
  line: number;
  values: Map<string, Loose>;
}

export type ReportProblem = (problem: Problem) => void;

export interface TableFile {
  name: string;
  /** In groups. A row that cannot be read goes to `report`. */
  records(report: ReportProblem): AsyncIterable<TableRecord[]>;
  /** Known from a header or a schema, and not only from the rows. */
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
  /** Set where the engine may read it, should its rows prove tidy. */
  tidy?: TidyTable;
}

/** The columns that name files: `file_name`, `X_file_name(s)`, `img_path` and `image_path`. */
export const PATH_COLUMN = /^((.+_)?file_names?|img_path|image_path)$/;

/**
 * Tidies a header. A path column is recognised in any case, and where it shows that the header was
 * written in capitals or in title case, the names written in that style are lowered with it.
 */
export function cleanColumnNames(spelt: string[]): string[] {
  const names = spelt.map((name) => name.trim());
  const asKey = (name: string) => name.toLowerCase().replace(/[\s-]+/g, '_');
  const key = names.find((name) => PATH_COLUMN.test(asKey(name)));
  if (key === undefined || names.some((name) => PATH_COLUMN.test(name))) return names;
  const style =
    key === key.toUpperCase() ? /^\P{Ll}+$/u : /^\p{Lu}\P{Lu}*((?<!\p{L})\p{Lu}\P{Lu}*)*$/u;
  const isStyled = (name: string) => key !== key.toLowerCase() && style.test(name);
  return names.map((name) => {
    if (PATH_COLUMN.test(asKey(name))) return asKey(name);
    return isStyled(name) ? name.toLowerCase() : name;
  });
}

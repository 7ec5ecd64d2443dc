/** Finds the delimiter and the header of CSV text from a sample of it. */
import { holdsForMost } from '../evidence.ts';
import { cleanColumnNames, PATH_COLUMN } from './column-names.ts';
import { CsvSplitter, type CsvSyntax } from './csv-rows.ts';

const MAX_TITLE_ROWS = 20;
const SAMPLE_ROWS = 60;
/** Rows are skipped as a title only if more than this share of all are as wide as the header. */
const MIN_EVEN_SHARE = 0.6;

/** How one file is written: its syntax, and where its header is. */
export interface CsvDialect extends CsvSyntax {
  /** How many records come before the header, or before the first row where there is none. */
  skipped: number;
  header: string[];
  /** True if `header` is made up. */
  isHeaderless?: boolean;
}

/**
 * Counts a row's cells without the empty ones at its end, which spreadsheets add to square off a
 * sheet.
 */
export function filledWidth(cells: string[]): number {
  return cells.findLastIndex((cell) => cell.trim() !== '') + 1;
}

/** Returns the index of the first row that could be a header, below any title. */
function firstRowBelowTitle(rows: string[][]): number {
  const filled = rows.filter((cells) => filledWidth(cells) > 0);
  const isWide = holdsForMost(filled, (cells) => cells.length > 1);
  const minWidth = isWide ? 2 : 1;
  const index = rows.slice(0, MAX_TITLE_ROWS).findIndex((cells) => filledWidth(cells) >= minWidth);
  return Math.max(0, index);
}

/**
 * Whether rows that were split at commas look like a title with a comma, then a header without one,
 * and then numbers such as `1,5`. Read so, they are as even as the real table is.
 */
function isSplitAtDecimalCommas([, second = [], ...rest]: string[][]): boolean {
  const isBetweenDigits = (cell: string, i: number, cells: string[]) =>
    i === 0 || (/\d$/.test(cells[i - 1]) && /^\d/.test(cell));
  return second.length === 1 && rest.every((cells) => cells.every(isBetweenDigits));
}

/**
 * Reads the sample with one delimiter, and scores the result. A header with a column of paths
 * counts most, then the share of rows that are as wide as the header, and then its width.
 */
function tryDelimiter(sample: string, delimiter: string): CsvDialect & { score: number } {
  const read = ({ isSpaced }: { isSpaced: boolean }) =>
    new CsvSplitter({ delimiter, isSpaced })
      .split(sample, true, SAMPLE_ROWS)
      .map(({ cells }) => cells);
  const rows = read({ isSpaced: false });
  const isPathColumn = (name: string) => PATH_COLUMN.test(name) && !/[,;\t]/.test(name);
  const pathHeader = rows
    .slice(0, MAX_TITLE_ROWS)
    .findIndex((cells) => cleanColumnNames(cells).some(isPathColumn));
  const hasPathColumn = pathHeader >= 0;
  const skipped = hasPathColumn ? pathHeader : firstRowBelowTitle(rows);

  const rawHeader = rows[skipped] ?? [];
  const isSpaced = rawHeader.length > 1 && rawHeader.slice(1).every((name) => name.startsWith(' '));
  const header = (isSpaced ? read({ isSpaced })[skipped] : undefined) ?? rawHeader;
  const evenRows = rows
    .slice(skipped)
    .filter((cells) => filledWidth(cells) > 0 && cells.length === header.length);
  const evenShare = evenRows.length / Math.max(1, rows.filter(filledWidth).length);
  // A table of one column, with commas in most of its text, has no title to skip.
  const isTable =
    header.length > 1 && (skipped === 0 || hasPathColumn || evenShare > MIN_EVEN_SHARE);
  if (!isTable && !hasPathColumn)
    return { delimiter, skipped: 0, header: rows[0] ?? [], isSpaced, score: 0 };
  const isDoubtful = delimiter === ',' && isSplitAtDecimalCommas(rows.slice(skipped));
  const evenness = isDoubtful ? evenShare / 2 : evenShare;
  const score = (hasPathColumn ? 2 : 0) + (isTable ? evenness + header.length / 1000 : 0);
  return { delimiter, skipped, header, isSpaced, score };
}

/**
 * Returns the dialect that fits the sample best. `name` is the file's, and `known` its delimiter,
 * if that is known.
 */
export function sniffDialect(sample: string, name: string, known?: string): CsvDialect {
  if (known) return tryDelimiter(sample, known);
  // Excel takes a first line such as `sep=;` to state the delimiter.
  const stated = /^sep=(.)\s*$/im.exec(sample.slice(0, 8))?.[1];
  if (stated) return tryDelimiter(sample.replace(/^.*/, ''), stated);
  const delimiters = /\.tsv(\.gz)?$/i.test(name) ? ['\t', ',', ';'] : [',', ';', '\t', '|'];
  return delimiters
    .map((delimiter) => tryDelimiter(sample, delimiter))
    .reduce((best, next) => (next.score > best.score ? next : best));
}

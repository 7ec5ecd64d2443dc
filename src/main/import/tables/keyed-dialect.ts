/**
 * Finds the dialect of a text table from its key, the column that names files. That shows what a
 * header alone cannot: that there is no header, that the first space parts the cells, or that it is
 * a bare list.
 */
import { holdsForMost } from '../evidence.ts';
import { wordsOf } from '../names.ts';
import { filledWidth, type CsvDialect } from './csv-dialect.ts';
import { CsvSplitter } from './csv-rows.ts';
import { findProseColumn } from './sentences.ts';

/** Scores how much a value looks like the name of one of the source's files: 0 if not at all. */
export type FileLikeness = (value: string) => number;

/**
 * These three stand in for a delimiter in files that are read a line at a time, and not as CSV. A
 * line is cut at its first white space, at all of it, or not at all.
 */
export const FIRST_SPACE = ' ';
export const ALL_SPACES = '  ';
export const WHOLE_LINE = '\n';

export function isReadByLine(delimiter: string): boolean {
  return delimiter.trim() === '' && delimiter !== '\t';
}

const SAMPLE_ROWS = 2000;
const KEY_HEADER = /^(id|key|name|file|filename|path|image|img|audio|wav|clip)$/i;

export function splitLine(line: string, delimiter: string): string[] {
  const text = line.trim();
  if (delimiter === ALL_SPACES) return text.split(/\s+/);
  const gap = delimiter === FIRST_SPACE ? text.search(/\s/) : -1;
  return gap < 0 ? [unquote(text)] : [text.slice(0, gap), text.slice(gap).trimStart()];
}

function unquote(cell: string): string {
  return cell.replace(/^"([^"]*)"$/, '$1');
}

function sampleRows(sample: string, delimiter: string): string[][] {
  if (isReadByLine(delimiter))
    return sample.split(/\r\n?|\n/, SAMPLE_ROWS).map((line) => splitLine(line, delimiter));
  const isUnquoted = delimiter === '\t' || delimiter === '|';
  return new CsvSplitter({ delimiter, isSpaced: true, isUnquoted })
    .split(sample, true, SAMPLE_ROWS)
    .map(({ cells }) => cells.map((cell) => unquote(cell.trim())));
}

/** Cuts the sample at `delimiter`, and finds the column that looks most like names of files. */
function tryDelimiter(sample: string, delimiter: string, likeness: FileLikeness) {
  const rows = sampleRows(sample, delimiter);
  const scores: number[] = [];
  for (const cells of rows) {
    if (cells.length < 2 && delimiter !== WHOLE_LINE) continue;
    const candidates = delimiter === FIRST_SPACE ? cells.slice(0, 1) : cells;
    candidates.forEach((cell, i) => {
      scores[i] = (scores[i] ?? 0) + likeness(cell);
    });
  }
  const score = scores.reduce((best, each) => Math.max(best, each), 0);
  return { delimiter, rows, score, key: scores.indexOf(score) };
}

/**
 * Names the columns of a table without a header: `id` for the key, `text` for its prose, and
 * `column_3` and so on.
 */
function inventColumnNames(rows: string[][], key: number): string[] {
  const widths = rows.map(filledWidth).sort((a, b) => a - b);
  // One row with a delimiter in its text is a fault, and not a further column.
  const isUsual = (width: number) => holdsForMost(rows, ({ length }) => length >= width);
  const width = [...new Set(widths)].findLast(isUsual) ?? widths[0];
  const columns = Array.from({ length: Math.max(width, key + 1) }, (_, i) =>
    i === key ? [] : rows.map((cells) => cells[i] ?? ''),
  );
  // LJSpeech says each transcript twice, which tells one that is too short to look like a sentence.
  const isSaidTwice = ([, said, again]: string[]) => said === again && /\p{L}/u.test(said ?? '');
  const isLjSpeech = key === 0 && columns.length === 3 && holdsForMost(rows, isSaidTwice);
  const text = isLjSpeech ? 1 : findProseColumn(columns);
  return columns.map((_, i) => {
    if (i === key) return 'id';
    return i === text ? 'text' : `column_${i + 1}`;
  });
}

/** A sample that has been cut into rows. */
interface KeyedSample {
  rows: string[][];
  /** The index of the column that names files. */
  key: number;
  /** The index of the first row that names one. */
  first: number;
}

function headerless(delimiter: string, { rows, key }: KeyedSample, skipped: number): CsvDialect {
  const header = inventColumnNames(rows.slice(skipped).filter(filledWidth), key);
  return { delimiter, isSpaced: false, skipped, header, isHeaderless: true };
}

/**
 * Recognises rows of a name and then numbers, in columns that are lined up with spaces. The header
 * may lack a word for the column of names.
 */
function dialectOfNumbers(sample: string, { first }: KeyedSample): CsvDialect | undefined {
  const rows = sampleRows(sample, ALL_SPACES);
  const { length } = rows[first];
  const isNumber = (cell: string) => Number.isFinite(Number(cell));
  // The sample's last line may be cut short.
  const body = rows.slice(first, Math.max(first + 1, rows.length - 1)).filter(filledWidth);
  const isNameAndNumbers = (cells: string[]) =>
    cells.length === length && cells.slice(1).every(isNumber);
  if (length < 3 || !body.every(isNameAndNumbers)) return undefined;
  const above = rows[first - 1] ?? [];
  if (above.length < length - 1 || above.length > length || above.some(isNumber))
    return headerless(ALL_SPACES, { rows, key: 0, first }, first);
  const header = above.length < length ? ['id', ...above] : above;
  return { delimiter: ALL_SPACES, isSpaced: false, skipped: first - 1, header };
}

/** Finds the header, if there is one, of a file that is read a line at a time. */
function dialectOfLines(delimiter: string, keyed: KeyedSample): CsvDialect {
  const { rows, first } = keyed;
  const above = rows.slice(0, first);
  const isHeader = ([name]: string[]) =>
    !/\d/.test(name) && wordsOf(name).some((word) => KEY_HEADER.test(word));
  const header = above.findIndex(isHeader);
  if (header >= 0) return { delimiter, isSpaced: false, skipped: header, header: rows[header] };
  // Lines above the first key are rows too, whose files are missing, unless they are remarks or a count.
  const start = above.findIndex(
    (cells) => filledWidth(cells) === rows[first].length && !cells[0].startsWith('#'),
  );
  return headerless(delimiter, keyed, start < 0 ? first : start);
}

/** Finds the header, if there is one, of a file that is read as CSV. */
function dialectOfCells(
  sample: string,
  delimiter: string,
  keyed: KeyedSample,
  byHeader: CsvDialect,
): CsvDialect {
  const { rows, key, first } = keyed;
  const minWidth = Math.max(key + 1, Math.min(2, filledWidth(rows[first])));
  const header = rows
    .slice(0, first)
    .findIndex(
      (cells) => filledWidth(cells) >= minWidth && cells.length >= filledWidth(rows[first]),
    );
  if (delimiter === byHeader.delimiter && header === byHeader.skipped) return byHeader;
  const line = sample.split(/\r\n?|\n/).find((each) => each.includes(rows[first][key])) ?? '';
  const isSpaced = line.includes(`${delimiter} `) && line.split(delimiter)[1].startsWith(' ');
  if (header < 0) return { ...headerless(delimiter, keyed, first), isSpaced };
  return { delimiter, isSpaced, skipped: header, header: rows[header] };
}

/**
 * Returns the dialect in which a column looks most like names of files, or undefined if nothing in
 * the sample does. `byHeader` is the dialect that the header suggests.
 */
export function sniffKeyed(
  sample: string,
  byHeader: CsvDialect,
  likeness: FileLikeness,
  delimiters = ['\t', '|', byHeader.delimiter, ',', ';', FIRST_SPACE, WHOLE_LINE],
): CsvDialect | undefined {
  const { delimiter, rows, key } = [...new Set(delimiters)]
    .map((each) => tryDelimiter(sample, each, likeness))
    .reduce((best, next) => (next.score > best.score ? next : best));
  const minCells = delimiter === WHOLE_LINE ? 1 : 2;
  const first = rows.findIndex(
    (cells) =>
      cells.length >= minCells && likeness(cells[key] ?? '') > 0 && !KEY_HEADER.test(cells[key]),
  );
  if (first < 0) return undefined;
  const keyed = { rows, key, first };
  if (!isReadByLine(delimiter)) return dialectOfCells(sample, delimiter, keyed, byHeader);
  const numbers = delimiter === FIRST_SPACE ? dialectOfNumbers(sample, keyed) : undefined;
  return numbers ?? dialectOfLines(delimiter, keyed);
}

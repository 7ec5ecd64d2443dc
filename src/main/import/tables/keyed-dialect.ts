/**
 * Finds the shape of a text table from where it names files. That shows what a header alone cannot:
 * that there is no header, that the first space parts the cells, or that it is a bare list.
 */
import { wordsOf } from '../names.ts';
import { widthOf, type Dialect } from './csv-dialect.ts';
import { CsvSplitter } from './csv-rows.ts';

/** How much a value looks like the name of one of the source's files: 0 if not at all. */
export type Likeness = (value: string) => number;

/** These two are read a line at a time, and not as CSV. */
export const FIRST_SPACE = ' ';
export const WHOLE_LINE = '\n';

const SAMPLE_ROWS = 2000;
const KEY_HEADER = /^(id|key|name|file|filename|path|image|img|audio|wav|clip)$/i;

export function splitLine(line: string, delimiter: string): string[] {
  const text = line.trim();
  const gap = delimiter === FIRST_SPACE ? text.search(/\s/) : -1;
  return gap < 0 ? [text] : [text.slice(0, gap), text.slice(gap).trimStart()];
}

function sampleRows(sample: string, delimiter: string): string[][] {
  if (delimiter === FIRST_SPACE || delimiter === WHOLE_LINE)
    return sample.split(/\r\n?|\n/, SAMPLE_ROWS).map((line) => splitLine(line, delimiter));
  const isUnquoted = delimiter === '\t' || delimiter === '|';
  return new CsvSplitter({ delimiter, isSpaced: true, isUnquoted })
    .split(sample, true, SAMPLE_ROWS)
    .map(({ cells }) => cells.map((cell) => cell.trim().replace(/^"([^"]*)"$/, '$1')));
}

/** The column that looks most like names of files when the sample is cut at `delimiter`. */
function tryDelimiter(sample: string, delimiter: string, likeness: Likeness) {
  const rows = sampleRows(sample, delimiter);
  const scores: number[] = [];
  for (const cells of rows) {
    if (cells.length < 2 && delimiter !== WHOLE_LINE) continue;
    const candidates = delimiter === FIRST_SPACE ? cells.slice(0, 1) : cells;
    candidates.forEach((cell, i) => (scores[i] = (scores[i] ?? 0) + likeness(cell)));
  }
  const score = scores.reduce((most, each) => Math.max(most, each), 0);
  return { delimiter, rows, score, key: scores.indexOf(score) };
}

function mostly(values: string[], pattern: RegExp): boolean {
  return values.filter((value) => pattern.test(value)).length * 2 > values.length;
}

const SENTENCE =
  /\p{L}\S*\s+\S+\s+\S*\p{L}|\p{L}[.!?。！？]|[\p{sc=Han}\p{sc=Hiragana}\p{sc=Thai}]{5}/u;
const PHRASE = /\p{L}\S*\s+\S*\p{L}|[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]{2}/u;

/** The first column that reads as sentences, or else as phrases, or -1. A speaker's name repeats. */
export function findSentences(columns: string[][]): number {
  const prose = columns.map((values) =>
    values.filter((value) => value && !/\S\.\w{2,5}$/.test(value)),
  );
  const isVaried = (values: string[]) => new Set(values).size * 2 > values.length;
  const sentences = prose.findIndex((values) => mostly(values, SENTENCE));
  return sentences >= 0
    ? sentences
    : prose.findIndex((values) => mostly(values, PHRASE) && isVaried(values));
}

function plainNames(rows: string[][], key: number): string[] {
  const widths = rows.map(widthOf).sort((a, b) => a - b);
  // One row with a delimiter in its text is a fault, and not a further column.
  const isUsual = (width: number) =>
    rows.filter(({ length }) => length >= width).length * 2 > rows.length;
  const width = [...new Set(widths)].findLast(isUsual) ?? widths[0];
  const columns = Array.from({ length: Math.max(width, key + 1) }, (_, i) =>
    i === key ? [] : rows.map((cells) => cells[i] ?? ''),
  );
  const text = findSentences(columns);
  return columns.map((_, i) => (i === key ? 'id' : i === text ? 'text' : `column_${i + 1}`));
}

/** Undefined if nothing in the sample looks like a file. `usual` is what the header suggests. */
export function sniffKeyed(
  sample: string,
  usual: Dialect,
  likeness: Likeness,
  delimiters = [usual.delimiter, '\t', '|', ',', ';', FIRST_SPACE, WHOLE_LINE],
): Dialect | undefined {
  const { delimiter, rows, score, key } = [...new Set(delimiters)]
    .map((each) => tryDelimiter(sample, each, likeness))
    .reduce((best, next) => (next.score > best.score ? next : best));
  if (score === 0) return undefined;
  const isKeyed = (cells: string[]) =>
    likeness(cells[key] ?? '') > 0 && !KEY_HEADER.test(cells[key]);
  const first = rows.findIndex(isKeyed);
  if (first < 0) return undefined;
  const isRow = (cells: string[]) => widthOf(cells) > 0 && !cells[0].startsWith('#');
  const mayBeHeader = (cells: string[]) =>
    delimiter === FIRST_SPACE || delimiter === WHOLE_LINE
      ? wordsOf(cells[0]).some((word) => KEY_HEADER.test(word)) && !/\d/.test(cells[0])
      : widthOf(cells) >= Math.max(key + 1, Math.min(2, rows[first].length)) &&
        cells.length >= widthOf(rows[first]);
  const header = rows
    .slice(0, first)
    .findIndex((cells) => widthOf(cells) > 0 && mayBeHeader(cells));
  const spelt = sample.split(/\r\n?|\n/).find((line) => line.includes(rows[first][key])) ?? '';
  const isSpaced =
    spelt
      .split(delimiter)
      .slice(1)
      .every((cell) => cell.startsWith(' ')) && spelt.includes(`${delimiter} `);
  if (header >= 0 && delimiter === usual.delimiter && header === usual.skipped) return usual;
  if (header >= 0) return { delimiter, isSpaced, skipped: header, header: rows[header] };
  const isLined = delimiter === FIRST_SPACE || delimiter === WHOLE_LINE;
  const start = isLined
    ? rows.findIndex((cells) => isRow(cells) && cells.length === rows[first].length)
    : first;
  const skipped = start < 0 ? first : Math.min(start, first);
  const names = plainNames(rows.slice(skipped).filter(widthOf), key);
  return { delimiter, isSpaced, skipped, header: names, isHeaderless: true };
}

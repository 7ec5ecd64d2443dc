/**
 * Tab- and pipe-separated files are often written with no quoting, so that a quote in them is text.
 */
import { decodeLines, type TextFile } from '../../formats/text/decode.ts';
import type { CsvDialect } from './csv-dialect.ts';

/** What one line would be if its quotes were read as quotes. */
interface LineReading {
  cells: number;
  endsInQuote: boolean;
  /** True if text follows a closing quote within its cell, which no writer of quotes does. */
  isMalformed: boolean;
}

function readWithQuotes(line: string, delimiter: string, startsInQuote: boolean): LineReading {
  let cells = 1;
  let isInQuote = startsInQuote;
  let isAtStart = !startsInQuote;
  let isMalformed = false;
  for (let at = 0; at < line.length; at++) {
    if (isInQuote) {
      if (line[at] !== '"') continue;
      if (line[at + 1] === '"') at++;
      else isInQuote = false;
      const next = line[at + 1] ?? delimiter;
      isMalformed ||= !isInQuote && next !== delimiter && next !== ' ';
      isMalformed ||= !isInQuote && next === ' ' && ![delimiter, undefined].includes(line[at + 2]);
    } else if (line[at] === delimiter) {
      cells++;
      isAtStart = true;
    } else if (line[at] !== ' ') {
      isInQuote = isAtStart && line[at] === '"';
      isAtStart = false;
    }
  }
  return { cells, endsInQuote: isInQuote, isMalformed };
}

/**
 * True for `a.wav|"Go home"`, whose quotes must be text: a writer of CSV quotes every text, or only
 * what needs it.
 */
function hasNeedlessQuotes(line: string, delimiter: string): boolean {
  const cells = line.split(delimiter).map((cell) => cell.trim());
  const isBareText = (cell: string) =>
    !cell.includes('"') && /\p{L}/u.test(cell) && Number.isNaN(Number(cell));
  return isBareText(cells[0]) && cells.some((cell) => /^"[^"]+"$/.test(cell));
}

/**
 * Returns the evidence, in words, that the file's quotes are text, if there is any. `width` is the
 * number of cells in a full row.
 */
export async function findStrayQuote(
  file: TextFile,
  encoding: string,
  { delimiter, isHeaderless }: CsvDialect,
  width: number,
): Promise<string | undefined> {
  let lineNumber = 0;
  /** The line of the quote that is still open, or 0. */
  let openedAt = 0;
  // A cell of several lines leaves its first line short, unless it is the last cell.
  let openedOnFull = false;
  for await (const lines of decodeLines(file, encoding)) {
    for (const line of lines) {
      lineNumber++;
      if (!openedAt && !line.includes('"')) continue;
      const isFull = width > 1 && line.split(delimiter).length === width;
      if (openedAt && openedOnFull && isFull)
        return `the quote on line ${openedAt} would swallow line ${lineNumber}`;
      const { cells, endsInQuote, isMalformed } = readWithQuotes(line, delimiter, openedAt > 0);
      if (!openedAt && isFull && cells < width && !endsInQuote)
        return `the quotes on line ${lineNumber} would join two cells`;
      if (isMalformed && isHeaderless)
        return `a quote on line ${lineNumber} closes within its cell`;
      if (isHeaderless && !openedAt && isFull && hasNeedlessQuotes(line, delimiter))
        return `those on line ${lineNumber} guard nothing`;
      if (!openedAt) openedOnFull = isFull;
      openedAt = endsInQuote ? openedAt || lineNumber : 0;
    }
  }
  return openedAt ? `the quote on line ${openedAt} never closes` : undefined;
}

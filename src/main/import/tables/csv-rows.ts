/**
 * Cuts CSV text into rows of cells. It reads stray quotes as csv-parse's `relax_quotes` does, and is
 * tested against it; that library walks byte by byte, which took most of a large table's import.
 */
import { escapeRegExp } from '../../../shared/text.ts';

/** What the splitter needs to know of how a file is written. */
export interface CsvSyntax {
  /** One character. */
  delimiter: string;
  /** True if white space at the start of a cell is no part of it. */
  isSpaced: boolean;
  /** True if a quote is a character like any other. */
  isUnquoted?: boolean;
}

export interface CsvRow {
  cells: string[];
  /** The line on which it starts, counted from 1. */
  line: number;
}

export const MAX_ROW_CHARACTERS = 1 << 27;

const QUOTE = 34;
const LINE_FEED = 10;
const RETURN = 13;
const LINE_BREAKS = /\r\n?|\n/g;

/** Splits text that comes in pieces, which may end anywhere within a row. */
export class CsvSplitter {
  /** The text of the row that is not whole yet. */
  rest = '';
  /** The line on which that row starts. */
  line = 1;
  /**
   * A long row is tried again only once it has doubled, or the time would be its length squared.
   */
  private retryAt = 0;
  /** Matches up to the next delimiter or line end. */
  private readonly plain: RegExp;
  private readonly space: RegExp | undefined;
  /** The position in the text that is being split. */
  private at = 0;
  /** The number of line breaks in the cells of the current row so far. */
  private breaks = 0;
  private readonly isUnquoted: boolean;

  constructor({ delimiter, isSpaced, isUnquoted = false }: CsvSyntax) {
    this.isUnquoted = isUnquoted;
    const ends = `\\r\\n${escapeRegExp(delimiter)}`;
    this.plain = new RegExp(`[^${ends}]*`, 'y');
    this.space = isSpaced ? new RegExp(`[^\\S${ends}]*`, 'y') : undefined;
  }

  /** Returns what a sticky pattern matches at the current position, and moves past it. */
  private consume(pattern: RegExp, text: string): string {
    const start = this.at;
    pattern.lastIndex = start;
    pattern.test(text);
    this.at = pattern.lastIndex;
    return text.slice(start, this.at);
  }

  /** Returns the next cell, or undefined if its quote does not close. */
  private readCell(text: string): string | undefined {
    if (this.space) this.consume(this.space, text);
    if (this.isUnquoted || text.charCodeAt(this.at) !== QUOTE)
      return this.consume(this.plain, text);
    let close = text.indexOf('"', this.at + 1);
    while (close >= 0 && text.charCodeAt(close + 1) === QUOTE) close = text.indexOf('"', close + 2);
    if (close < 0) return undefined;
    let quoted = text.slice(this.at + 1, close);
    if (quoted.includes('"')) quoted = quoted.split('""').join('"');
    LINE_BREAKS.lastIndex = 0;
    while (LINE_BREAKS.test(quoted)) this.breaks++;
    this.at = close + 1;
    const after = this.consume(this.plain, text);
    // Text after the closing quote shows that the quotes were part of the cell.
    return after ? `"${quoted}"${after}` : quoted;
  }

  /** Returns the next row's cells, or undefined if more text could change them. */
  private readRow(text: string, isLast: boolean): string[] | undefined {
    const cells: string[] = [];
    this.breaks = 0;
    for (;;) {
      const cell = this.readCell(text);
      if (cell === undefined) return undefined;
      cells.push(cell);
      if (this.at === text.length) return isLast ? cells : undefined;
      const end = text.charCodeAt(this.at);
      this.at++;
      if (end === RETURN && this.at === text.length && !isLast) return undefined;
      if (end === RETURN && text.charCodeAt(this.at) === LINE_FEED) this.at++;
      if (end === RETURN || end === LINE_FEED) return cells;
    }
  }

  /**
   * Returns the rows that `piece` completes. After the last piece, `rest` is empty unless a quote
   * is open.
   */
  split(piece: string, isLast = false, maxRows = Infinity): CsvRow[] {
    this.rest += piece;
    const text = this.rest;
    if (text.length < this.retryAt && !isLast) return [];
    const rows: CsvRow[] = [];
    let start = 0;
    this.at = 0;
    while (start < text.length && rows.length < maxRows) {
      const cells = this.readRow(text, isLast);
      if (!cells) break;
      rows.push({ cells, line: this.line });
      this.line += 1 + this.breaks;
      start = this.at;
    }
    this.rest = text.slice(start);
    this.retryAt = Math.min(2 * this.rest.length, MAX_ROW_CHARACTERS);
    return rows;
  }
}

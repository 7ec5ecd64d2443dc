/**
 * Cuts CSV text into rows of cells. It reads stray quotes as csv-parse's `relax_quotes` does, and is
 * tested against it; that library walks byte by byte, which took most of a large table's import.
 */
import { escapeRegExp } from '../../../shared/text.ts';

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
  /** Where it starts, counted from 1. */
  line: number;
}

export const MAX_ROW_CHARACTERS = 1 << 27;

const QUOTE = 34;
const LINE_FEED = 10;
const RETURN = 13;
const LINE_BREAKS = /\r\n?|\n/g;

export class CsvSplitter {
  /** The text of the row that is not whole yet, and its line. */
  rest = '';
  line = 1;
  /** A long row is tried again only once it has doubled, or the time would be its length squared. */
  private retryAt = 0;
  private readonly plain: RegExp;
  private readonly space: RegExp | undefined;
  /** The position in the text being split, and the line breaks in the row's cells so far. */
  private at = 0;
  private breaks = 0;
  private readonly isUnquoted: boolean;

  constructor({ delimiter, isSpaced, isUnquoted = false }: CsvSyntax) {
    this.isUnquoted = isUnquoted;
    const ends = `\\r\\n${escapeRegExp(delimiter)}`;
    this.plain = new RegExp(`[^${ends}]*`, 'y');
    this.space = isSpaced ? new RegExp(`[^\\S${ends}]*`, 'y') : undefined;
  }

  private consume(pattern: RegExp, text: string): string {
    const start = (pattern.lastIndex = this.at);
    pattern.test(text);
    return text.slice(start, (this.at = pattern.lastIndex));
  }

  /** Undefined if its quote does not close. */
  private readCell(text: string): string | undefined {
    if (this.space) this.consume(this.space, text);
    if (this.isUnquoted || text.charCodeAt(this.at) !== QUOTE)
      return this.consume(this.plain, text);
    let close = text.indexOf('"', this.at + 1);
    while (close >= 0 && text.charCodeAt(close + 1) === QUOTE) close = text.indexOf('"', close + 2);
    if (close < 0) return undefined;
    let quoted = text.slice(this.at + 1, close);
    if (quoted.includes('"')) quoted = quoted.split('""').join('"');
    for (LINE_BREAKS.lastIndex = 0; LINE_BREAKS.test(quoted);) this.breaks++;
    this.at = close + 1;
    const after = this.consume(this.plain, text);
    return after ? `"${quoted}"${after}` : quoted;
  }

  /** Undefined if more text could change it. */
  private readRow(text: string, isLast: boolean): string[] | undefined {
    const cells: string[] = [];
    this.breaks = 0;
    for (;;) {
      const cell = this.readCell(text);
      if (cell === undefined) return undefined;
      cells.push(cell);
      if (this.at === text.length) return isLast ? cells : undefined;
      const end = text.charCodeAt(this.at++);
      if (end === RETURN && this.at === text.length && !isLast) return undefined;
      if (end === RETURN && text.charCodeAt(this.at) === LINE_FEED) this.at++;
      if (end === RETURN || end === LINE_FEED) return cells;
    }
  }

  /** The rows that `piece` completes. After the last, `rest` is empty unless a quote is open. */
  split(piece: string, isLast = false, most = Infinity): CsvRow[] {
    const text = (this.rest += piece);
    if (text.length < this.retryAt && !isLast) return [];
    const rows: CsvRow[] = [];
    let start = (this.at = 0);
    while (start < text.length && rows.length < most) {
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

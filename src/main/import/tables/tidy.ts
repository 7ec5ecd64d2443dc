/**
 * The quick way through a large table. Quiver's own tolerant readers decide what a file means, and
 * DuckDB reads it only where the two are sure to agree. `skim` makes sure: it holds each row against
 * a pattern of the rows that tell nothing new, and gives only the others to the tolerant reader.
 */
import { piecesOf, type TextFile } from '../../formats/text/decode.ts';
import type { Loose } from '../../formats/to-cell.ts';
import type { SqlType } from './duckdb.ts';
import type { TypeInference } from './infer.ts';
import type { TableRecord } from './record.ts';

/** A column as the engine is asked for it. Without a type, it comes as it is spelt. */
export interface QueryColumn {
  name: string;
  type?: SqlType;
}

/** Patterns are over the file's bytes, read as Latin-1. Those of rows take in their line ends. */
export interface TidyTable {
  /** In UTF-8. */
  text: TextFile;
  /** The file on disk that is it, or holds it. */
  path: string;
  hasHeader: boolean;
  newline: string;
  /** Of every row that the engine might read. */
  rowPattern: string;
  /** Of those that would leave the inferences as they are. */
  usualPattern(inferences: Map<string, TypeInference>): string;
  /** For such a row, as text. Undefined where the engine might read it otherwise. */
  parseRow(row: string): TableRecord['values'] | 'blank' | undefined;
  /** Over a file that holds some of its rows, and no header. */
  query(file: string, columns: QueryColumn[]): string;
  /** For a value that came as it is spelt. */
  parseValue(text: string): Loose;
}

/** The engine has a limit of its own, which is higher. */
const MAX_ROW_BYTES = 1 << 20;
const STRETCH_BYTES = 4 << 20;
/** Past either, compiling and matching the patterns takes longer than the tolerant reader does. */
const MAX_COLUMNS = 200;
const MAX_PATTERN_LENGTH = 60_000;
export const BYTE_ORDER_MARK = '\xef\xbb\xbf';
export const NEVER = '(?!)';

export function anyOf(patterns: string[]): string {
  return patterns.length > 0 ? `(?:${patterns.join('|')})` : NEVER;
}

/** With a line end after the last line, if that has none. */
async function* bytesAsText({ text, newline }: TidyTable): AsyncGenerator<string> {
  let last = 10;
  for await (const block of piecesOf(text)) {
    last = block.at(-1) ?? last;
    yield block.toString('latin1');
  }
  if (last !== 10) yield newline;
}

/** Whole rows, by where their bytes start and end. */
export interface RowStretch {
  from: number;
  to: number;
  rows: number;
}

export interface SkimObserver {
  /** Those of the columns that this file has shown so far. */
  inferences: Map<string, TypeInference>;
  see(values: TableRecord['values']): void;
  onRows(rows: number): Promise<void>;
}

/**
 * Stops at the first row that it is unsure of, and has then seen the `rows` before it. If there is
 * none, it gives the `stretches` that the table is made of.
 */
export async function skim(
  table: TidyTable,
  skimmer: SkimObserver,
): Promise<{ rows: number; stretches?: RowStretch[] }> {
  if (skimmer.inferences.size > MAX_COLUMNS) return { rows: 0 };
  const anyRow = new RegExp(table.rowPattern, 'y');
  let usual = new RegExp(NEVER, 'y');
  let rows = 0;
  let unusual = 0;
  let renewAt = 1;
  let needsHeader = table.hasHeader;
  /** Where in the file the text that is being skimmed starts. */
  let position = 0;
  let start = { from: 0, row: 0 };

  /** It does so seldom where every row is unusual. False if the table has become too wide. */
  function renewPattern(): boolean {
    if (++unusual < renewAt) return true;
    renewAt += Math.min(1024, Math.ceil(unusual / 8));
    const pattern = table.usualPattern(skimmer.inferences);
    if (skimmer.inferences.size > MAX_COLUMNS || pattern.length > MAX_PATTERN_LENGTH) return false;
    usual = new RegExp(pattern, 'y');
    return true;
  }

  /** Returns where the rows that it could read end, or -1 if it met one that it is unsure of. */
  function skimText(text: string): number {
    for (let at = 0; ; at = anyRow.lastIndex) {
      for (usual.lastIndex = at; usual.test(text); rows++) at = usual.lastIndex;
      anyRow.lastIndex = at;
      if (!anyRow.test(text)) return at;
      if (needsHeader) {
        needsHeader = false;
        start.from = position + anyRow.lastIndex;
        continue;
      }
      const row = Buffer.from(text.slice(at, anyRow.lastIndex), 'latin1').toString();
      const values = table.parseRow(row);
      if (!values) return -1;
      if (values === 'blank') continue;
      skimmer.see(values);
      rows++;
      if (!renewPattern()) return -1;
    }
  }

  const stretches: RowStretch[] = [];
  function endStretch(): void {
    if (rows > start.row)
      stretches.push({ from: start.from, to: position, rows: rows - start.row });
    start = { from: position, row: rows };
  }

  let rest = '';
  for await (const piece of bytesAsText(table)) {
    let text = rest + piece;
    if (position === 0 && text.startsWith(BYTE_ORDER_MARK))
      text = text.slice((start.from = position = BYTE_ORDER_MARK.length));
    const end = skimText(text);
    if (end < 0 || text.length - end > MAX_ROW_BYTES) return { rows };
    rest = text.slice(end);
    position += end;
    if (position - start.from >= STRETCH_BYTES) endStretch();
    await skimmer.onRows(rows);
  }
  endStretch();
  return rest === '' ? { rows, stretches } : { rows };
}

/**
 * The quick way through a large table. Quiver's own tolerant readers decide what a file means, and
 * DuckDB reads it only where the two are sure to agree. `skim` makes sure: it holds each row against
 * a pattern of the rows that tell nothing new, and gives only the others to the tolerant reader.
 */
import { piecesOf, type TextFile } from '../../formats/text/decode.ts';
import type { Loose } from '../../formats/to-cell.ts';
import type { SqlType } from './duckdb.ts';
import type { Inference } from './infer.ts';
import type { TableRecord } from './record.ts';

/** A column as the engine is asked for it. Without a type, it comes as it is spelt. */
export interface AskedColumn {
  name: string;
  type?: SqlType;
}

/** Patterns are over the file's bytes, read as Latin-1. Those of rows take in their line ends. */
export interface TidyTable {
  /** On disk, in UTF-8. */
  path: string;
  text: TextFile;
  hasHeader: boolean;
  newline: string;
  /** Of every row that the engine might read. */
  rowPattern: string;
  /** Of those that would leave the inferences as they are. */
  usualPattern(inferences: Map<string, Inference>): string;
  /** For such a row, as text. Undefined where the engine might read it otherwise. */
  parseRow(row: string): TableRecord['values'] | 'blank' | undefined;
  query(columns: AskedColumn[]): string;
  /** For a value that came as it is spelt. */
  parseValue(text: string): Loose;
}

/** The engine has a limit of its own, which is higher. */
const MAX_ROW_BYTES = 1 << 20;
/** Longer ones take too long to compile. */
const MAX_PATTERN_LENGTH = 200_000;
const BYTE_ORDER_MARK = /^\xef\xbb\xbf/;
export const NEVER = '(?!)';

export function anyOf(patterns: string[]): string {
  return patterns.length > 0 ? `(?:${patterns.join('|')})` : NEVER;
}

/** For a path that the engine would take for a pattern, it could read other files. */
export function isPlainPath(path: string): boolean {
  return !/[*?[]/.test(path);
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

export interface Skimmer {
  /** Those of the columns that this file has shown so far. */
  inferences: Map<string, Inference>;
  see(values: TableRecord['values']): void;
  onRows(rows: number): Promise<void>;
}

/** Stops at the first row that it is unsure of. All `rows` before that have been seen. */
export async function skim(
  table: TidyTable,
  skimmer: Skimmer,
): Promise<{ rows: number; isTidy: boolean }> {
  const anyRow = new RegExp(table.rowPattern, 'y');
  let usual = new RegExp(NEVER, 'y');
  let [rows, unusual, renewAt] = [0, 0, 1];
  let needsHeader = table.hasHeader;

  /** Seldom, where every row is unusual. */
  function renewPattern(): void {
    if (++unusual < renewAt) return;
    renewAt += Math.min(1024, Math.ceil(unusual / 8));
    const pattern = table.usualPattern(skimmer.inferences);
    if (pattern.length <= MAX_PATTERN_LENGTH) usual = new RegExp(pattern, 'y');
  }

  /** Returns where the rows that it could read end, or -1 if it met one that it is unsure of. */
  function skimText(text: string): number {
    for (let at = 0; ; at = anyRow.lastIndex) {
      for (usual.lastIndex = at; usual.test(text); rows++) at = usual.lastIndex;
      anyRow.lastIndex = at;
      if (!anyRow.test(text)) return at;
      if (needsHeader) {
        needsHeader = false;
        continue;
      }
      const row = Buffer.from(text.slice(at, anyRow.lastIndex), 'latin1').toString();
      const values = table.parseRow(row);
      if (!values) return -1;
      if (values === 'blank') continue;
      skimmer.see(values);
      rows++;
      renewPattern();
    }
  }

  let rest = '';
  let isAtStart = true;
  for await (const piece of bytesAsText(table)) {
    const text = isAtStart ? piece.replace(BYTE_ORDER_MARK, '') : rest + piece;
    const end = skimText(text);
    if (end < 0 || text.length - end > MAX_ROW_BYTES) return { rows, isTidy: false };
    rest = text.slice(end);
    isAtStart = false;
    await skimmer.onRows(rows);
  }
  return { rows, isTidy: rest.length === 0 };
}

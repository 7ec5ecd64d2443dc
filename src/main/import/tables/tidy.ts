/**
 * The quick way through a large table. Quiver's own tolerant readers decide what a file means, and
 * DuckDB reads it only if it is tidy, which means that the two are sure to agree. `skim` makes
 * sure: it matches each row against a pattern of the usual rows, which tell nothing new about the
 * columns' types, and gives only the others to the tolerant reader.
 */
import { smallBlocksOf, type TextFile } from '../../formats/text/decode.ts';
import type { LooseValue } from '../../formats/to-cell.ts';
import type { SqlType } from './duckdb.ts';
import { BYTE_ORDER_MARK, NEVER } from './patterns.ts';
import type { RecordValues } from './record.ts';
import type { TypeInference } from './type-inference.ts';

/** A column that DuckDB is asked for. Without a type, its values come as the file writes them. */
export interface QueryColumn {
  name: string;
  type?: SqlType;
}

/**
 * What skimming a table, and reading it with DuckDB, need to know of its format. The patterns are
 * over the file's bytes, read as Latin-1, and those of rows include their line ends.
 */
export interface TidyTable {
  /** The table's text, which is in UTF-8. */
  text: TextFile;
  /** The path on disk of the file, or of its archive. */
  path: string;
  hasHeader: boolean;
  newline: string;
  /** Matches every row that DuckDB might read. */
  rowPattern: string;
  /** Returns a pattern of the rows that would leave the inferences as they are. */
  usualPattern(inferences: Map<string, TypeInference>): string;
  /**
   * Parses a row that `rowPattern` matched. Returns undefined if DuckDB might read it otherwise.
   */
  parseRow(row: string): RecordValues | 'blank' | undefined;
  /** Returns the SQL that reads a file which holds some of the table's rows, and no header. */
  query(file: string, columns: QueryColumn[]): string;
  /** Parses a value of a column that was asked for without a type. */
  parseValue(text: string): LooseValue;
}

/** A longer row is not tidy. DuckDB has a limit of its own, which is higher. */
const MAX_ROW_BYTES = 1 << 20;
const STRETCH_BYTES = 4 << 20;
/** Past either, compiling and matching the patterns takes longer than the tolerant reader does. */
const MAX_COLUMNS = 200;
const MAX_PATTERN_LENGTH = 60_000;
const LINE_FEED = 10;

/** Yields the file's bytes as Latin-1, and adds a line end if the last line has none. */
async function* bytesAsText({ text, newline }: TidyTable): AsyncGenerator<string> {
  let last = LINE_FEED;
  for await (const block of smallBlocksOf(text)) {
    last = block.at(-1) ?? last;
    yield block.toString('latin1');
  }
  if (last !== LINE_FEED) yield newline;
}

/** A run of whole rows, by the offsets at which its bytes start and end. */
export interface RowStretch {
  from: number;
  to: number;
  rows: number;
}

interface SkimObserver {
  /** The inferences of the columns that this file has shown so far. */
  inferences: Map<string, TypeInference>;
  /** Is given each row that is not a usual one. */
  see(values: RecordValues): void;
  /** Is told now and then how many rows have been skimmed. */
  onRows(rows: number): Promise<void>;
}

/**
 * Infers a table's types and checks that it is tidy. If it is, this returns the `stretches` that it
 * is made of. Otherwise it stops at the first row that it is unsure of, and `rows` counts those
 * before it.
 */
export async function skim(
  table: TidyTable,
  observer: SkimObserver,
): Promise<{ rows: number; stretches?: RowStretch[] }> {
  if (observer.inferences.size > MAX_COLUMNS) return { rows: 0 };
  const anyRow = new RegExp(table.rowPattern, 'y');
  let usual = new RegExp(NEVER, 'y');
  let rows = 0;
  let unusual = 0;
  let renewAt = 1;
  let needsHeader = table.hasHeader;
  /** Where in the file the text that is being skimmed starts. */
  let position = 0;
  /** Where the stretch that is being skimmed starts. */
  let start = { from: 0, row: 0 };

  /**
   * Counts an unusual row, and builds the pattern of usual rows again: ever less often, in case
   * every row is unusual. Returns false if the table has become too wide.
   */
  function renewPattern(): boolean {
    unusual++;
    if (unusual < renewAt) return true;
    renewAt += Math.min(1024, Math.ceil(unusual / 8));
    const pattern = table.usualPattern(observer.inferences);
    if (observer.inferences.size > MAX_COLUMNS || pattern.length > MAX_PATTERN_LENGTH) return false;
    usual = new RegExp(pattern, 'y');
    return true;
  }

  /** Returns where the rows that it could read end, or -1 if it met one that it is unsure of. */
  function skimText(text: string): number {
    for (let at = 0; ; at = anyRow.lastIndex) {
      usual.lastIndex = at;
      while (usual.test(text)) {
        at = usual.lastIndex;
        rows++;
      }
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
      observer.see(values);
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
    if (position === 0 && text.startsWith(BYTE_ORDER_MARK)) {
      position = BYTE_ORDER_MARK.length;
      start.from = position;
      text = text.slice(position);
    }
    const end = skimText(text);
    if (end < 0 || text.length - end > MAX_ROW_BYTES) return { rows };
    rest = text.slice(end);
    position += end;
    if (position - start.from >= STRETCH_BYTES) endStretch();
    await observer.onRows(rows);
  }
  endStretch();
  return rest === '' ? { rows, stretches } : { rows };
}

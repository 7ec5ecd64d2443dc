/**
 * Tells `tidy.ts` what tidy CSV is, as programs write it: one header, one kind of line end, and as
 * many cells in every row.
 */
import { escapeRegExp } from '../../../shared/text.ts';
import type { TextFile } from '../../formats/text/decode.ts';
import { CsvSplitter, type CsvSyntax } from './csv-rows.ts';
import { sqlText } from './duckdb.ts';
import { anyOf, BYTE_ORDER_MARK } from './patterns.ts';
import type { RecordValues } from './record.ts';
import type { QueryColumn, TidyTable } from './tidy.ts';

interface CsvShape {
  path: string;
  text: TextFile;
  syntax: CsvSyntax;
  columns: string[];
  newline: '\n' | '\r\n';
  /** Returns a row's values as the tolerant reader gives them, or undefined for a blank row. */
  valuesOf(cells: string[]): RecordValues | undefined;
}

/** DuckDB would drop a byte-order mark from a row that begins a stretch. */
const NO_MARK = `(?!${BYTE_ORDER_MARK})`;

function cellPattern({ delimiter, isUnquoted }: CsvSyntax): string {
  const ends = `${escapeRegExp(delimiter)}\\r\\n\\0`;
  if (isUnquoted) return `[^${ends}]*`;
  // DuckDB takes a quote after spaces for an opening one, and Quiver does not.
  return anyOf([
    `[^" ${ends}][^${ends}]*`,
    '"[^"\\0]*(?:""[^"\\0]*)*"',
    ` *(?: [^" ${ends}][^${ends}]*)?`,
  ]);
}

/**
 * Matches ahead of a row that has a surely visible character. Quiver skips a row of white space,
 * and DuckDB keeps it.
 */
function notBlank(delimiter: string): string {
  const visible = `(?!["${escapeRegExp(delimiter)}])[!-~\\xc3-\\xe0\\xe4-\\xee\\xf0-\\xf4]`;
  return `(?=[^\\n]*?${visible})`;
}

function selectExpression({ type }: QueryColumn, position: number, newline: string): string {
  const cell = `c${position}`;
  // Every value is known to be of the type, or else a word for a missing one, such as NaN.
  if (type === 'DOUBLE') return `nullif(TRY_CAST(${cell} AS DOUBLE), 'NaN')`;
  if (type === 'BIGINT' || type === 'BOOLEAN') return `TRY_CAST(${cell} AS ${type})`;
  if (newline === '\n') return cell;
  return `replace(replace(${cell}, chr(13) || chr(10), chr(10)), chr(13), chr(10))`;
}

export function tidyCsv({ path, text, syntax, columns, newline, valuesOf }: CsvShape): TidyTable {
  const { delimiter, isUnquoted } = syntax;
  const cell = cellPattern(syntax);
  const rowOf = (cells: string[]) => cells.join(escapeRegExp(delimiter)) + newline;
  const quote = sqlText(isUnquoted ? '' : '"');
  return {
    path,
    text,
    hasHeader: true,
    newline,
    rowPattern: NO_MARK + anyOf([rowOf(columns.map(() => cell)), newline]),
    usualPattern(inferences) {
      const cells = columns.map((name) => {
        const usual = inferences.get(name)?.usualPattern();
        if (usual === undefined) return cell;
        return isUnquoted ? usual : anyOf([usual, `"${usual}"`]);
      });
      return NO_MARK + notBlank(delimiter) + rowOf(cells);
    },
    parseRow(row) {
      // To DuckDB, an empty line of a single column is a row.
      if (row === newline) return columns.length > 1 ? 'blank' : undefined;
      return valuesOf(new CsvSplitter(syntax).split(row, true)[0].cells);
    },
    query: (file, asked) => `
      SELECT ${asked.map((column) => selectExpression(column, columns.indexOf(column.name), newline)).join(', ')}
      FROM read_csv(${sqlText(file)},
        columns = {${columns.map((_, i) => `c${i}: 'VARCHAR'`).join(', ')}},
        delim = ${sqlText(delimiter)}, quote = ${quote}, escape = ${quote},
        new_line = ${sqlText(newline === '\n' ? '\\n' : '\\r\\n')},
        header = false, auto_detect = false, hive_partitioning = false)`,
    parseValue: (value) => value,
  };
}

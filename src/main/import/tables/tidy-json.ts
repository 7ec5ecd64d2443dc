/**
 * Tells `tidy.ts` what tidy JSON Lines is: every line is an object, and no key is empty or needs
 * cleaning.
 */
import { JsonError, parseJson } from '../../../shared/json.ts';
import type { TextFile } from '../../formats/text/decode.ts';
import { cleanColumnNames } from './column-names.ts';
import { sqlText } from './duckdb.ts';
import { objectPattern, SPACE } from './json-patterns.ts';
import type { TidyTable } from './tidy.ts';

/** The integer -0 is 0 to Quiver and to Python, and keeps its sign in DuckDB. */
const MINUS_ZERO = /[:,[]\s*-0\s*[,\]}]/;

function parseRow(row: string): ReturnType<TidyTable['parseRow']> {
  if (/^[ \t]*\r?\n$/.test(row)) return 'blank';
  if (MINUS_ZERO.test(row)) return undefined;
  try {
    const values = parseJson(row);
    if (!(values instanceof Map)) return undefined;
    const isClean = (key: string) => key !== '' && cleanColumnNames([key])[0] === key;
    return [...values.keys()].every(isClean) ? values : undefined;
  } catch (error) {
    if (error instanceof JsonError) return undefined;
    throw error;
  }
}

export function tidyJsonLines(path: string, text: TextFile): TidyTable {
  return {
    path,
    text,
    hasHeader: false,
    newline: '\n',
    rowPattern: '[^\\r\\n]*\\r?\\n',
    usualPattern: (inferences) => `${SPACE}${objectPattern(inferences)}${SPACE}\\r?\\n`,
    parseRow,
    query: (file, asked) => `
      FROM read_json(${sqlText(file)},
        columns = {${asked.map(({ name, type = 'JSON' }) => `${sqlText(name)}: '${type}'`).join(', ')}},
        format = 'newline_delimited', records = true, hive_partitioning = false)`,
    parseValue: parseJson,
  };
}

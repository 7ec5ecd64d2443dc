/** JSON Lines, JSON and plain text as tables. */
import { InputError } from '../../../shared/errors.ts';
import { JsonError, parseJson, type Json, type JsonObject } from '../../../shared/json.ts';
import { decodeLines, readWholeText, type TextFile } from '../../formats/text/decode.ts';
import { withErrorPlace } from '../../system/failure.ts';
import { cleanColumnNames } from './column-names.ts';
import type { ReportProblem, TableRecord } from './record.ts';
import type { TableFile } from './table-file.ts';
import { tidyJsonLines } from './tidy-json.ts';

/**
 * Returns a function that cleans a row's keys as a header's names would be, unless two would then
 * be the same. Rows mostly share their keys, so the last answer is kept.
 */
function keyCleaner(): (values: JsonObject) => JsonObject {
  let lastKeys: string[] = [];
  let cleaned: string[] = [];
  let keepsKeys = true;
  return (values) => {
    const keys = [...values.keys()];
    if (keys.length !== lastKeys.length || keys.some((key, i) => key !== lastKeys[i])) {
      lastKeys = keys;
      cleaned = cleanColumnNames(keys);
      keepsKeys =
        new Set(cleaned).size < keys.length || cleaned.every((name, i) => name === keys[i]);
    }
    return keepsKeys
      ? values
      : new Map([...values.values()].map((value, i) => [cleaned[i], value]));
  };
}

/** Returns the line's object, or a message that says why it has none. */
function parseLine(text: string): JsonObject | string {
  try {
    const value = parseJson(text);
    return value instanceof Map ? value : 'it is not a JSON object';
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    return `it is not JSON: ${error.reason} at column ${error.column}`;
  }
}

async function* lineRecords(file: TextFile, encoding: string, report: ReportProblem) {
  const cleanKeys = keyCleaner();
  let line = 0;
  for await (const lines of decodeLines(file, encoding)) {
    const records: TableRecord[] = [];
    for (const text of lines) {
      line++;
      const parsed = text.trim() ? parseLine(text.trim()) : undefined;
      if (typeof parsed === 'string')
        report({ reason: 'bad-row', file: file.name, line, message: parsed });
      else if (parsed) records.push({ line, values: cleanKeys(parsed) });
    }
    yield records;
  }
}

/**
 * Returns the rows of a JSON document, which may be a list of rows, an object with one such list in
 * it, an object of equally long columns, or one row.
 */
export function rowsOfDocument(document: Json): Json[] {
  if (!(document instanceof Map)) return Array.isArray(document) ? document : [document];
  const lists = [...document.values()].filter((value) => Array.isArray(value));
  const [first] = lists;
  if (document.size === 1 && first?.every((row) => row instanceof Map)) return first;
  const isColumnar =
    lists.length === document.size && lists.every(({ length }) => length === first.length);
  if (!isColumnar || !first) return [document];
  return first.map((_, row) => new Map([...document.keys()].map((key, i) => [key, lists[i][row]])));
}

function recordsOfRows(rows: Json[]): TableRecord[] {
  const cleanKeys = keyCleaner();
  const asRecord = (row: Json) => (row instanceof Map ? cleanKeys(row) : new Map([['text', row]]));
  return rows.map((row, i) => ({ line: i + 1, values: asRecord(row) }));
}

export function tableOfRows(name: string, rows: Json[]): TableFile {
  return {
    name,
    async *records() {
      yield recordsOfRows(rows);
    },
  };
}

async function* documentRecords(file: TextFile, encoding: string) {
  const text = await readWholeText(file, { encoding });
  yield recordsOfRows(rowsOfDocument(withErrorPlace(file.name, () => parseJson(text))));
}

/** Tells JSON Lines from one document by the first lines, since the extension often lies. */
export async function isJsonLines(file: TextFile, encoding: string): Promise<boolean> {
  const top: string[] = [];
  for await (const lines of decodeLines(file, encoding)) {
    top.push(...lines.filter((line) => line.trim()).slice(0, 2));
    if (top.length >= 2) break;
  }
  if (top.length === 0) return true;
  const [first] = top;
  const isNamedLines = /\.(jsonl|ndjson)(\.gz)?$/i.test(file.name);
  if (!isNamedLines) return top.length > 1 && typeof parseLine(first) !== 'string';
  if (/^\s*\{\s*$/.test(first)) {
    throw new InputError(
      `${file.name}, line 1: a record spans several lines. Write each on one line.`,
    );
  }
  const opensList = /^\s*\[\s*(\{|$)/.test(first);
  return !opensList;
}

/**
 * Opens JSON Lines or a JSON document. DuckDB may read it only if `path` is given: the path on disk
 * of the file, or of its archive.
 */
export async function openJson(
  file: TextFile,
  encoding: string,
  path?: string,
): Promise<TableFile> {
  const isLines = await isJsonLines(file, encoding);
  return {
    name: file.name,
    tidy: isLines && path !== undefined ? tidyJsonLines(path, file) : undefined,
    records: (report) =>
      isLines ? lineRecords(file, encoding, report) : documentRecords(file, encoding),
  };
}

/** Opens plain text as a table with a row for each line. */
export function openLines(file: TextFile, encoding: string): TableFile {
  return {
    name: file.name,
    columns: ['text'],
    async *records() {
      let firstLine = 1;
      for await (const lines of decodeLines(file, encoding)) {
        yield lines.map((text, i) => ({ line: firstLine + i, values: new Map([['text', text]]) }));
        firstLine += lines.length;
      }
    },
  };
}

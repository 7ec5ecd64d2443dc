/** JSON Lines, JSON and plain text as tables. */
import { InputError } from '../../../shared/errors.ts';
import { JsonError, parseJson, type Json, type JsonObject } from '../../../shared/json.ts';
import { decodeLines, readWholeText, type TextFile } from '../../formats/text/decode.ts';
import { within } from '../../system/failure.ts';
import {
  cleanColumnNames,
  type ReportProblem,
  type TableFile,
  type TableRecord,
} from './record.ts';
import { tidyJsonLines } from './tidy-json.ts';

/** Renames keys as a header's would be. Rows mostly share their keys, so the last answer is kept. */
function keyCleaner(): (values: JsonObject) => JsonObject {
  let [spelt, tidy]: string[][] = [[], []];
  let isSame = true;
  return (values) => {
    const keys = [...values.keys()];
    if (keys.length !== spelt.length || keys.some((key, i) => key !== spelt[i])) {
      [spelt, tidy] = [keys, cleanColumnNames(keys)];
      isSame = new Set(tidy).size < keys.length || tidy.every((name, i) => name === keys[i]);
    }
    return isSame ? values : new Map([...values.values()].map((value, i) => [tidy[i], value]));
  };
}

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
  const tidy = keyCleaner();
  let line = 0;
  for await (const lines of decodeLines(file, encoding)) {
    const records: TableRecord[] = [];
    for (const text of lines) {
      line++;
      const parsed = text.trim() ? parseLine(text.trim()) : undefined;
      if (typeof parsed === 'string')
        report({ reason: 'bad-row', file: file.name, line, message: parsed });
      else if (parsed) records.push({ line, values: tidy(parsed) });
    }
    yield records;
  }
}

/** A list of rows, an object with one such list in it, an object of equally long columns, or one row. */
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
  const tidy = keyCleaner();
  const asRecord = (row: Json) => (row instanceof Map ? tidy(row) : new Map([['text', row]]));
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
  yield recordsOfRows(rowsOfDocument(within(file.name, () => parseJson(text))));
}

/** The extension often lies, so the first lines decide between JSON Lines and one document. */
export async function isJsonLines(file: TextFile, encoding: string): Promise<boolean> {
  const first: string[] = [];
  for await (const lines of decodeLines(file, encoding)) {
    first.push(...lines.filter((line) => line.trim()).slice(0, 2));
    if (first.length >= 2) break;
  }
  const isNamedLines = /\.(jsonl|ndjson)(\.gz)?$/i.test(file.name);
  const isLines = isNamedLines
    ? !/^\s*(\[\s*(\{|$)|\{\s*$)/.test(first[0] ?? '')
    : first.length !== 1 && typeof parseLine(first[0] ?? '{}') !== 'string';
  if (isNamedLines && /^\s*\{\s*$/.test(first[0] ?? '')) {
    throw new InputError(
      `${file.name}, line 1: a record spans several lines. Write each on one line.`,
    );
  }
  return isLines;
}

/** With the `path` of the file that is it or holds it, the engine may read it. */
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

export function openLines(file: TextFile, encoding: string): TableFile {
  return {
    name: file.name,
    columns: ['text'],
    async *records() {
      let line = 0;
      for await (const lines of decodeLines(file, encoding)) {
        yield lines.map((text) => ({ line: ++line, values: new Map([['text', text]]) }));
      }
    },
  };
}

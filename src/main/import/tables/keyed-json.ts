/**
 * Finds the tables in a JSON document that lies among media: an object whose keys name the files,
 * or lists of rows.
 */
import { toJson, type Json, type JsonObject } from '../../../shared/json.ts';
import { splitMentionedIn } from '../../../shared/split-names.ts';
import { freeName } from '../../../shared/text.ts';
import { holdsForMost, Likeness } from '../evidence.ts';
import { isGenericWord, wordsOf } from '../names.ts';
import { rowsOfDocument, tableOfRows } from './json.ts';
import type { FileLikeness } from './keyed-dialect.ts';
import { findProseColumn } from './sentences.ts';
import type { TableFile } from './table-file.ts';

const SAMPLE_KEYS = 2000;
/** In a document with more members than this, only those named for a split may be tables. */
const MAX_MEMBERS = 8;

function isKeyedByFile(object: JsonObject, likeness: FileLikeness): boolean {
  const keys = [...object.keys()].slice(0, SAMPLE_KEYS);
  return holdsForMost(keys, (key) => likeness(key) > 0);
}

/**
 * Makes a row of each member: `{"1.jpg": "a cat"}` gives one with the `id` 1.jpg and the `text` "a
 * cat".
 */
function rowsOfKeyed(object: JsonObject): Json[] {
  const texts = [...object.values()].slice(0, SAMPLE_KEYS).flat();
  const isProse = findProseColumn([texts.filter((text) => typeof text === 'string')]) === 0;
  function cellsOf(value: Json): Iterable<[string, Json]> {
    if (value instanceof Map) return value;
    if (!isProse) return [['value', value]];
    if (!Array.isArray(value)) return [['text', value]];
    return [
      ['text', value[0] ?? null],
      ['texts', value],
    ];
  }
  const isTaken = (name: string) =>
    [...object.values()].some((value) => value instanceof Map && value.has(name));
  const column = freeName('id', isTaken);
  return [...object].map(([key, value]) => new Map([[column, key], ...cellsOf(value)]));
}

/** Returns the rows in an object that is keyed by files, a list of objects or a list of names. */
function rowsIn(part: Json, likeness: FileLikeness): Json[] | undefined {
  if (part instanceof Map) return isKeyedByFile(part, likeness) ? rowsOfKeyed(part) : undefined;
  if (!Array.isArray(part) || part.length === 0) return undefined;
  if (part.every((row) => row instanceof Map)) return part;
  const areNames = part.every((row) => typeof row === 'string');
  return areNames ? part.map((name) => new Map([['id', name]])) : undefined;
}

/**
 * Reads files in groups, as in `{"cat": ["1.jpg", "2.jpg"], "dog": ["3.jpg"]}`, as rows of `id` and
 * `group`.
 */
function rowsOfGroups(document: JsonObject, likeness: FileLikeness): Json[] | undefined {
  const namesFiles = (part: Json) =>
    Array.isArray(part) &&
    part.some((name) => typeof name === 'string' && likeness(name) > Likeness.possible);
  const isColumn = (key: string) => splitMentionedIn(key) || wordsOf(key).some(isGenericWord);
  if (document.size < 2 || [...document].some(([key, part]) => isColumn(key) || !namesFiles(part)))
    return undefined;
  return [...document].flatMap(([group, names]) =>
    [names].flat().map((id) => toJson({ id, group })),
  );
}

/** Returns the tables in a document. Where it has several, each is named `FILE.json#MEMBER`. */
export function tablesInDocument(
  name: string,
  document: Json,
  likeness: FileLikeness,
): TableFile[] {
  const whole = rowsIn(document, likeness);
  if (whole || !(document instanceof Map)) return [tableOfRows(name, whole ?? [])];
  const grouped = rowsOfGroups(document, likeness);
  if (grouped) return [tableOfRows(name, grouped)];
  const members = [...document].filter(
    ([key]) => document.size <= MAX_MEMBERS || splitMentionedIn(key),
  );
  const isColumnar = members.every(
    ([key, part]) => !splitMentionedIn(key) && Array.isArray(part) && !(part[0] instanceof Map),
  );
  if (isColumnar) return [tableOfRows(name, rowsOfDocument(document))];
  const parts = members.flatMap(([key, part]) => {
    const rows = rowsIn(part, likeness);
    return rows ? { key, rows } : [];
  });
  return parts.map(({ key, rows }) =>
    tableOfRows(parts.length > 1 ? `${name}#${key}` : name, rows),
  );
}

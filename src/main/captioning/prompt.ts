/** A prompt in which `{name}` stands for a row's value in that column. Other braces are plain text. */
import { InputError } from '../../shared/errors.ts';
import {
  columnIndex,
  containsFeature,
  containsMedia,
  isBinary,
  storageFeature,
  type Feature,
  type Field,
} from '../../shared/features.ts';
import { listSome } from '../../shared/wording.ts';
import { numberToScalar } from '../formats/cell-json.ts';
import { isBytes, type Cell } from '../formats/cell.ts';

/** `{{name}}` is the way to write `{name}` itself. */
const PLACEHOLDER = /\{\{([^{}]+)\}\}|\{([^{}]+)\}/g;
const LOOKS_LIKE_NAME = /^[\p{L}\p{N}_]+$/u;

function canBeNamed({ feature }: Field): boolean {
  return !containsMedia(feature) && !containsFeature(feature, isBinary);
}

/** Returns the columns that the prompt names. Throws if it seems to name one that is not there. */
export function columnsOfPrompt(prompt: string, fields: Field[]): Field[] {
  const nameable = fields.filter(canBeNamed);
  const names = [...prompt.matchAll(PLACEHOLDER)].flatMap(([, , name]) => name ?? []);
  return [...new Set(names)].flatMap((name) => {
    const field = nameable[columnIndex(nameable, name)];
    if (field) return field;
    if (!LOOKS_LIKE_NAME.test(name)) return [];
    const choices = listSome(
      nameable.map((each) => `{${each.name}}`),
      12,
    );
    throw new InputError(
      `The prompt names {${name}}, which is no column of text or numbers. Name one of ${choices}, or write {{${name}}} for the braces themselves.`,
    );
  });
}

/**
 * Writes a cell as text for a prompt. A label gives its name, and a list its items with commas
 * between.
 */
function inWords(cell: Cell, feature: Feature): string {
  if (cell === null || isBytes(cell)) return '';
  if (feature.kind === 'label') return feature.names[Number(cell)] ?? '';
  const type = storageFeature(feature);
  if (!Array.isArray(cell)) {
    const isNumber = typeof cell === 'number' || typeof cell === 'bigint';
    return String(isNumber && type.kind === 'value' ? numberToScalar(cell, type.dtype) : cell);
  }
  const items = cell.map((item, i) =>
    type.kind === 'struct'
      ? `${type.fields[i].name}: ${inWords(item, type.fields[i].feature)}`
      : inWords(item, type.kind === 'list' ? type.item : type),
  );
  return items.join(', ');
}

/**
 * Puts a row's values into the prompt. `fields` are what `columnsOfPrompt` gave, and `cells` the
 * row's in those.
 */
export function fillPrompt(prompt: string, fields: Field[], cells: Cell[]): string {
  return prompt.replace(PLACEHOLDER, (whole, escaped?: string, name?: string) => {
    if (escaped !== undefined) return `{${escaped}}`;
    const at = columnIndex(fields, name ?? '');
    return at < 0 ? whole : inWords(cells[at], fields[at].feature);
  });
}

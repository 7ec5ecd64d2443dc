/**
 * Switches a rule or a repeater off by making a comment of its lines, and on again:
 *
 *   #off - {name: height, type: int, action: ge, target: 512, default: 0}
 *
 * So the YAML is still all that there is to know, and `idk` reads it as Quiver does.
 */
import {
  editsToAppend,
  applyEdits,
  valueAfterEdit,
  isMapping,
  valueAt,
  valueOfText,
} from './edit.ts';
import type { YamlPath } from './model.ts';
import { spellFlow, type YamlMapping, type YamlValue } from './spell.ts';
import { parseTree, treeAt } from './yaml-tree.ts';

const OFF_PREFIX = '#off ';
/** Matches one entry that is off: a line with the dash, and the marked lines that continue it. */
const OFF_BLOCK = /^( *)#off - .*(?:\r?\n\1#off (?!- ).*)*/gm;

/** A rule or repeater that is switched off. */
export interface OffRule {
  /** The list that it belongs in. */
  list: YamlPath;
  value: YamlValue;
  /** The offsets of its comment in the text. */
  start: number;
  end: number;
}

/** Tells from its keys which list an entry belongs in, since its comment may stand anywhere. */
function listFor(rule: YamlMapping): YamlPath {
  if ('keyword' in rule) return ['repeater', 'arrow_file_keyword'];
  if (!('path' in rule)) return ['filter', 'column'];
  return ['action' in rule ? 'filter' : 'repeater', 'md5'];
}

function uncomment(block: string): string {
  return block.replace(/^( *)#off /gm, '$1');
}

/** Finds the rules and repeaters that are switched off. */
export function offRules(text: string): OffRule[] {
  return [...text.matchAll(OFF_BLOCK)].flatMap(({ 0: block, index: start }) => {
    const value = valueAt(valueOfText(uncomment(block)), [0]);
    return isMapping(value)
      ? { list: listFor(value), value, start, end: start + block.length }
      : [];
  });
}

function areAlike(a: YamlValue | undefined, b: YamlValue | undefined): boolean {
  return a !== undefined && b !== undefined && spellFlow(a) === spellFlow(b);
}

function without(value: YamlValue | undefined, path: YamlPath): YamlValue | undefined {
  return valueAfterEdit(value, { path, value: undefined });
}

/** The offset just past the colon of the key that holds the list. */
function afterKey(text: string, list: YamlPath): number | undefined {
  const parent = treeAt(parseTree(text, []), list.slice(0, -1));
  const entry = parent?.kind === 'map' ? parent.entries.get(String(list.at(-1))) : undefined;
  return entry && text.indexOf(':', entry.keySpan[1]) + 1;
}

/**
 * Returns the text with the lines of a rule commented out. Undefined if the rule shares its lines,
 * as in a list in flow style.
 */
function commentInPlace(text: string, path: YamlPath): string | undefined {
  const list = treeAt(parseTree(text, []), path.slice(0, -1));
  const item = treeAt(list, path.slice(-1));
  if (list?.kind !== 'list' || !item) return undefined;
  const start = text.lastIndexOf('\n', item.span[0]) + 1;
  const indent = /^( *)- +$/.exec(text.slice(start, item.span[0]))?.[1];
  if (indent === undefined) return undefined;
  const lines = new RegExp(`^.*(?:\\r?\\n${indent} .*)*`).exec(text.slice(start))?.[0] ?? '';
  const commented = lines.replace(new RegExp(`^${indent}`, 'gm'), indent + OFF_PREFIX);
  const result = text.slice(0, start) + commented + text.slice(start + lines.length);
  // `idk` refuses a key that has nothing under it, so an emptied list is written as `[]`.
  const keyEnd = list.items.length === 1 ? afterKey(text, path.slice(0, -1)) : undefined;
  return keyEnd === undefined ? result : `${result.slice(0, keyEnd)} []${result.slice(keyEnd)}`;
}

/**
 * Comments a rule out where it stands, or, if that cannot be done, moves it to a comment at the end
 * of the text.
 */
export function switchOff(text: string, path: YamlPath): string {
  const before = valueOfText(text);
  const rule = valueAt(before, path);
  if (rule === undefined) return text;
  const inPlace = commentInPlace(text, path);
  const countOff = (each: string) =>
    offRules(each).filter(({ value }) => areAlike(value, rule)).length;
  const changesOnlyTheRule =
    inPlace !== undefined &&
    areAlike(valueOfText(inPlace), without(before, path)) &&
    countOff(inPlace) > countOff(text);
  if (changesOnlyTheRule) return inPlace;
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  const rest = applyEdits(text, [{ path, value: undefined }]).replace(/(?<!\n)$/, newline);
  return `${rest}${OFF_PREFIX}- ${spellFlow(rule)}${newline}`;
}

export function removeOffRule(text: string, { start, end }: OffRule): string {
  return text.slice(0, start) + text.slice(end).replace(/^\r?\n/, '');
}

/**
 * Switches a rule on. It takes its old place if its comment still stands in its list, and otherwise
 * goes to the end of the list.
 */
export function switchOn(text: string, rule: OffRule): string {
  const { list, value, start, end } = rule;
  const before = valueOfText(text);
  let inPlace = text.slice(0, start) + uncomment(text.slice(start, end)) + text.slice(end);
  // A list that was emptied loses its `[]` again.
  const keyEnd = afterKey(text, list);
  if (keyEnd !== undefined && keyEnd < start && text.startsWith(' []', keyEnd))
    inPlace = inPlace.slice(0, keyEnd) + inPlace.slice(keyEnd + ' []'.length);
  const after = valueOfText(inPlace);
  const items = valueAt(after, list);
  const isOnlyChange = (item: YamlValue, at: number) =>
    areAlike(item, value) && areAlike(without(after, [...list, at]), before);
  if (Array.isArray(items) && items.some(isOnlyChange)) return inPlace;
  const rest = removeOffRule(text, rule);
  return applyEdits(rest, editsToAppend(rest, list, [value]));
}

/**
 * Applies the form's edits to a config's text. Each is spliced into the text, which is then parsed
 * again to make sure that nothing else has changed its meaning.
 */
import { InputError } from '../errors.ts';
import type { YamlPath } from './model.ts';
import { membersOf, spellFlow, type YamlMapping, type YamlValue } from './spell.ts';
import { sharedPrefix, spliceRemove, spliceRename, spliceSet } from './splice.ts';
import { parseTree, resolvePlain, type YamlTree } from './yaml-tree.ts';

/**
 * A change to one place of a YAML document. With `value` it sets the place: undefined removes it,
 * and a position past a list's end appends. With `key` it renames the last key of the path.
 */
export type YamlEdit =
  { path: YamlPath; value: YamlValue | undefined } | { path: YamlPath; key: string };

function valueOfTree(tree: YamlTree): YamlValue {
  if (tree.kind === 'scalar') return tree.plain ? resolvePlain(tree.text) : tree.text;
  if (tree.kind === 'list') return tree.items.map(valueOfTree);
  return Object.fromEntries([...tree.entries].map(([key, { value }]) => [key, valueOfTree(value)]));
}

/** Parses YAML into plain values. Returns undefined if the text is not YAML. */
export function valueOfText(text: string): YamlValue | undefined {
  const tree = parseTree(text, []);
  return tree && valueOfTree(tree);
}

export function isMapping(value: YamlValue | undefined): value is YamlMapping {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The value at a path, or undefined where the path leads nowhere. */
export function valueAt(
  value: YamlValue | undefined,
  [segment, ...rest]: YamlPath,
): YamlValue | undefined {
  if (segment === undefined) return value;
  if (typeof segment === 'number')
    return Array.isArray(value) ? valueAt(value[segment], rest) : undefined;
  const hasKey = isMapping(value) && Object.hasOwn(value, segment);
  return hasKey ? valueAt(value[segment], rest) : undefined;
}

/** Returns what the document should mean after the edit. */
export function valueAfterEdit(
  value: YamlValue | undefined,
  edit: YamlEdit,
): YamlValue | undefined {
  const [segment, ...path] = edit.path;
  if (segment === undefined) return 'key' in edit ? value : edit.value;
  const inner = valueAfterEdit(valueAt(value, [segment]), { ...edit, path });
  if (typeof segment === 'number') {
    const items = Array.isArray(value) ? value : [];
    return inner === undefined ? items.toSpliced(segment, 1) : items.toSpliced(segment, 1, inner);
  }
  const members = isMapping(value) ? value : {};
  const renamesHere = 'key' in edit && path.length === 0;
  if (!renamesHere) return { ...members, [segment]: inner };
  return Object.fromEntries(
    membersOf(members).map(([key, member]) => [key === segment ? edit.key : key, member]),
  );
}

function withSortedKeys(value: YamlValue): YamlValue {
  if (Array.isArray(value)) return value.map(withSortedKeys);
  if (!isMapping(value)) return value;
  return Object.fromEntries(
    membersOf(value)
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([key, member]) => [key, withSortedKeys(member)]),
  );
}

/** Whether two documents mean the same. The order of keys does not count. */
function meanTheSame(a: YamlValue | undefined, b: YamlValue | undefined): boolean {
  return spellFlow(withSortedKeys(a ?? {})) === spellFlow(withSortedKeys(b ?? {}));
}

function spliceEdit(text: string, edit: YamlEdit): string {
  if ('key' in edit) return spliceRename(text, edit.path, edit.key);
  if (edit.value === undefined) return spliceRemove(text, edit.path);
  return spliceSet(text, edit.path, edit.value);
}

function applyEdit(original: string, edit: YamlEdit): string {
  const before = valueOfText(original);
  if (before === undefined)
    throw new InputError('The YAML has a syntax error. Mend it in the YAML tab first.');
  const isRemoval = !('key' in edit) && edit.value === undefined;
  if (isRemoval && valueAt(before, edit.path) === undefined) return original;

  // What is shared through an alias is written out first, so that only this place changes.
  const shared = sharedPrefix(original, edit.path);
  const text = shared ? spliceSet(original, shared, valueAt(before, shared) ?? null) : original;
  const edited = spliceEdit(text, edit);
  const after = valueOfText(edited);
  if (after !== undefined && meanTheSame(after, valueAfterEdit(before, edit))) return edited;
  throw new InputError(
    'This change would affect other parts of the YAML too, as through an anchor. Make it in the YAML tab.',
  );
}

/**
 * Returns the text with the edits made, in order. Throws an InputError rather than alter the
 * meaning of any other place.
 */
export function applyEdits(text: string, edits: YamlEdit[]): string {
  return edits.reduce(applyEdit, text);
}

/**
 * The edits that append `values` to the list at `path`. A missing list is made, and a lone value
 * that stands for a list becomes its first item.
 */
export function editsToAppend(text: string, path: YamlPath, values: YamlValue[]): YamlEdit[] {
  const present = valueAt(valueOfText(text), path) ?? [];
  if (Array.isArray(present))
    return values.map((value, i) => ({ path: [...path, present.length + i], value }));
  return values.length > 0 ? [{ path, value: [present, ...values] }] : [];
}

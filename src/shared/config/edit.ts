/** The edits that the form makes to a config's text. */
import { InputError } from '../errors.ts';
import type { YamlPath } from './model.ts';
import { membersOf, spellFlow, type YamlValue } from './spell.ts';
import { sharedPrefix, spliceRemove, spliceRename, spliceSet } from './splice.ts';
import { parseTree, resolvePlain, type Tree } from './yaml-tree.ts';

export type Edit =
  /** An undefined value removes the place. A position past a list's end appends. */
  { path: YamlPath; value: YamlValue | undefined } | { path: YamlPath; key: string };

export function valueOfTree(tree: Tree): YamlValue {
  if (tree.kind === 'scalar') return tree.plain ? resolvePlain(tree.text) : tree.text;
  if (tree.kind === 'list') return tree.items.map(valueOfTree);
  return Object.fromEntries([...tree.entries].map(([key, { value }]) => [key, valueOfTree(value)]));
}

/** Undefined where the text is not YAML. */
export function valueOfText(text: string): YamlValue | undefined {
  const tree = parseTree(text, []);
  return tree && valueOfTree(tree);
}

export function isMapping(
  value: YamlValue | undefined,
): value is { [key: string]: YamlValue | undefined } {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function valueAt(
  value: YamlValue | undefined,
  [step, ...rest]: YamlPath,
): YamlValue | undefined {
  if (step === undefined) return value;
  if (typeof step === 'number')
    return valueAt(Array.isArray(value) ? value[step] : undefined, rest);
  return valueAt(isMapping(value) && Object.hasOwn(value, step) ? value[step] : undefined, rest);
}

/** What the document should mean after the edit. */
export function editValue(value: YamlValue | undefined, edit: Edit): YamlValue | undefined {
  const [step, ...path] = edit.path;
  if (step === undefined) return 'key' in edit ? value : edit.value;
  const inner = editValue(valueAt(value, [step]), { ...edit, path });
  if (typeof step === 'number') {
    const items = Array.isArray(value) ? value : [];
    return [
      ...items.slice(0, step),
      ...(inner === undefined ? [] : [inner]),
      ...items.slice(step + 1),
    ];
  }
  const members = isMapping(value) ? value : {};
  if (!('key' in edit) || path.length > 0) return { ...members, [step]: inner };
  return Object.fromEntries(
    membersOf(members).map(([key, member]) => [key === step ? edit.key : key, member]),
  );
}

function sorted(value: YamlValue): YamlValue {
  if (Array.isArray(value)) return value.map(sorted);
  if (!isMapping(value)) return value;
  return Object.fromEntries(
    membersOf(value)
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([key, member]) => [key, sorted(member)]),
  );
}

function applyEdit(original: string, edit: Edit): string {
  const before = valueOfText(original);
  if (before === undefined)
    throw new InputError('The YAML has a syntax error. Mend it in the YAML tab first.');
  if (!('key' in edit) && edit.value === undefined && valueAt(before, edit.path) === undefined)
    return original;
  // What is shared through an alias is written out first, so that only this place changes.
  const shared = sharedPrefix(original, edit.path);
  const text = shared ? spliceSet(original, shared, valueAt(before, shared) ?? null) : original;
  let edited: string;
  if ('key' in edit) edited = spliceRename(text, edit.path, edit.key);
  else
    edited =
      edit.value === undefined
        ? spliceRemove(text, edit.path)
        : spliceSet(text, edit.path, edit.value);
  const found = valueOfText(edited);
  const wanted = editValue(before, edit);
  const spell = (value: YamlValue | undefined) => spellFlow(sorted(value ?? {}));
  if (found !== undefined && spell(found) === spell(wanted)) return edited;
  throw new InputError(
    'This change would affect other parts of the YAML too, as through an anchor. Make it in the YAML tab.',
  );
}

/** Throws an InputError, and changes nothing, rather than alter the meaning of any other place. */
export function applyEdits(text: string, edits: Edit[]): string {
  return edits.reduce(applyEdit, text);
}

/** The edits that append to a list, making the list if there is none. */
export function appending(text: string, path: YamlPath, values: YamlValue[]): Edit[] {
  const present = valueAt(valueOfText(text), path);
  if (Array.isArray(present) || present === undefined || present === null)
    return values.map((value, i) => ({ path: [...path, (present?.length ?? 0) + i], value }));
  return values.length > 0 ? [{ path, value: [present, ...values] }] : [];
}

/**
 * Changes one place of a YAML text and leaves every other character as it was. The `yaml` package
 * finds the places; printing its document instead would re-indent and re-wrap the whole file.
 */
import {
  isAlias,
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import type { YamlPath } from './model.ts';
import { spellFlow, spellFlowMember, spellItem, spellMember, type YamlValue } from './spell.ts';
import { parseYaml } from './yaml-tree.ts';

type Collection = YAMLMap | YAMLSeq;

function startOf(node: unknown): number {
  if (isPair(node)) return startOf(node.key);
  return isNode(node) ? (node.range?.[0] ?? 0) : 0;
}

/** True for a value that was left out, as in `key:`. */
function isBlank(node: unknown): boolean {
  return !isNode(node) || (isScalar(node) && node.type === 'PLAIN' && !node.source);
}

/** True if `node` is a list and `segment` a position, or a mapping and a key. */
function canHold(node: unknown, segment: string | number): node is Collection {
  return typeof segment === 'number' ? isSeq(node) : isMap(node);
}

/** Wraps a value in the mappings and lists of a path: `['a', 0]` and 1 give `{a: [1]}`. */
function nestUnder([segment, ...rest]: YamlPath, value: YamlValue): YamlValue {
  if (segment === undefined) return value;
  return typeof segment === 'number'
    ? [nestUnder(rest, value)]
    : { [segment]: nestUnder(rest, value) };
}

/** A parsed text. Its `add`, `replace`, `rename` and `remove` each return a changed copy. */
class Splicer {
  readonly root: unknown;
  private readonly newline: string;

  constructor(readonly text: string) {
    this.root = parseYaml(text).contents;
    this.newline = text.includes('\r\n') ? '\r\n' : '\n';
  }

  private splice(from: number, to: number, inserted = ''): string {
    return this.text.slice(0, from) + inserted + this.text.slice(to);
  }

  /** The offset just past a node's last character, before any comment or line break. */
  private endOf(node: unknown): number {
    if (isPair(node))
      return isBlank(node.value) ? this.afterColon(node.key) : this.endOf(node.value);
    if (isCollection(node) && !node.flow) return this.endOf(node.items.at(-1));
    return this.text.slice(0, isNode(node) ? node.range?.[1] : 0).trimEnd().length;
  }

  private afterColon(key: unknown): number {
    const end = this.endOf(key);
    return end + (/^[ \t]*:/.exec(this.text.slice(end))?.[0].length ?? 0);
  }

  private lineStart(at: number): number {
    return at === 0 ? 0 : this.text.lastIndexOf('\n', at - 1) + 1;
  }

  private lineEnd(at: number): number {
    return at + this.text.slice(at).search(/\r?\n|$/);
  }

  private indented(lines: string[], column: number): string {
    return lines.map((line) => this.newline + ' '.repeat(column) + line).join('');
  }

  private columnOf(node: unknown): number {
    return startOf(node) - this.lineStart(startOf(node));
  }

  /** The place of a key or a position among the items of `parent`, or -1 if it is not there. */
  indexIn(parent: Collection, segment: string | number): number {
    if (isSeq(parent)) return Number(segment) < parent.items.length ? Number(segment) : -1;
    return parent.items.findLastIndex(({ key }) => isScalar(key) && key.source === segment);
  }

  /** Adds a member or an item after the last one. */
  add(parent: Collection, segment: string | number, value: YamlValue): string {
    const last = parent.items.at(-1);
    if (parent.flow) {
      const spelt = isMap(parent) ? spellFlowMember(String(segment), value) : spellFlow(value);
      const at = last ? this.endOf(last) : startOf(parent) + 1;
      return this.splice(at, at, last ? `, ${spelt}` : spelt);
    }
    const lines = isMap(parent) ? spellMember(String(segment), value) : spellItem(value);
    const at = this.lineEnd(this.endOf(parent));
    return this.splice(at, at, this.indented(lines, this.columnOf(parent)));
  }

  replace(parent: Collection, index: number, value: YamlValue): string {
    const entry = parent.items[index];
    const end = this.endOf(entry);
    if (!isPair(entry) || isSeq(parent)) {
      const start = startOf(entry);
      return this.splice(start, Math.max(start, end), spellFlow(value));
    }
    // The key stays as it was typed, so the value is written under a stand-in, which is cut off.
    const [firstLine, ...otherLines] = parent.flow
      ? [spellFlowMember('k', value)]
      : spellMember('k', value);
    const afterKey = firstLine.slice('k:'.length);
    const wasBlock = isCollection(entry.value) && !entry.value.flow;
    if (!wasBlock && !isBlank(entry.value) && otherLines.length === 0)
      return this.splice(startOf(entry.value), end, afterKey.trimStart());
    const comment = this.text.slice(end, this.lineEnd(end));
    const spelt = afterKey + comment + this.indented(otherLines, this.columnOf(parent));
    return this.splice(this.afterColon(entry.key), this.lineEnd(end), spelt);
  }

  rename(parent: YAMLMap, index: number, key: string): string {
    const { key: old } = parent.items[index];
    return this.splice(startOf(old), this.endOf(old), spellFlow(key));
  }

  remove(parent: Collection, index: number): string {
    return parent.flow ? this.removeFromFlow(parent, index) : this.removeFromBlock(parent, index);
  }

  /** Removes an entry with the comma after it, or if there is none, with the one before it. */
  private removeFromFlow(parent: Collection, index: number): string {
    const previous = parent.items[index - 1];
    const start = startOf(parent.items[index]);
    const end = this.endOf(parent.items[index]);
    const commaAfter = /^\s*,[ \t]*/.exec(this.text.slice(end));
    if (commaAfter) return this.splice(start, end + commaAfter[0].length);
    const hasCommaBefore =
      previous && /^\s*,\s*$/.test(this.text.slice(this.endOf(previous), start));
    return this.splice(hasCommaBefore ? this.endOf(previous) : start, end);
  }

  private removeFromBlock(parent: Collection, index: number): string {
    const entry = parent.items[index];
    const end = this.endOf(entry);
    const start = isSeq(parent) ? this.text.lastIndexOf('-', startOf(entry) - 1) : startOf(entry);
    const sharesLine = this.text.slice(this.lineStart(start), start).trim() !== '';
    const nextLine = Math.min(this.text.length, this.lineEnd(end) + this.newline.length);
    if (!sharesLine) return this.splice(this.lineStart(start), nextLine);
    // The first key of a list item shares its line with the dash, which the next key now takes.
    const nextStart = startOf(parent.items[index + 1]);
    const isAdjacent = this.text.slice(nextLine, nextStart).trim() === '';
    return this.splice(start, isAdjacent ? nextStart : this.lineEnd(end));
  }
}

/**
 * Follows `path` as far as the text has it. `trail` has an entry for each segment that was found,
 * and `node` is where the last of them leads.
 */
function descend(splicer: Splicer, path: YamlPath) {
  const trail: { parent: Collection; index: number }[] = [];
  let node = splicer.root;
  for (const segment of path) {
    if (!canHold(node, segment)) break;
    const parent: Collection = node;
    const index = splicer.indexIn(parent, segment);
    if (index < 0) break;
    trail.push({ parent, index });
    const entry = parent.items[index];
    node = isPair(entry) && isMap(parent) ? entry.value : entry;
  }
  return { trail, node };
}

/** The part of `path` that leads to an alias, or to a mapping with a merge key, if there is one. */
export function sharedPrefix(text: string, path: YamlPath): YamlPath | undefined {
  const splicer = new Splicer(text);
  const { trail, node } = descend(splicer, path);
  if (trail.length === path.length) return undefined;
  const hasMergeKey = isMap(node) && splicer.indexIn(node, '<<') >= 0;
  return isAlias(node) || hasMergeKey ? path.slice(0, trail.length) : undefined;
}

/** Sets the value at `path`, and makes whatever mappings and lists are missing on the way. */
export function spliceSet(text: string, path: YamlPath, value: YamlValue): string {
  const splicer = new Splicer(text);
  const { trail, node } = descend(splicer, path);
  const missing = path.slice(trail.length);
  const [segment, ...rest] = missing;
  const last = trail.at(-1);
  // An empty `[]` or `{}` is replaced, not added to, so that it can become a block.
  if (segment !== undefined && canHold(node, segment) && (node.items.length > 0 || !last))
    return splicer.add(node, segment, nestUnder(rest, value));
  if (last) return splicer.replace(last.parent, last.index, nestUnder(missing, value));
  // The document has no mapping yet.
  const lines = spellMember(String(segment), nestUnder(rest, value));
  const lineBreak = text && !text.endsWith('\n') ? '\n' : '';
  return `${text}${lineBreak}${lines.join('\n')}\n`;
}

/** Removes the key or item at `path`. A block that would be left empty becomes `[]` or `{}`. */
export function spliceRemove(text: string, path: YamlPath): string {
  const splicer = new Splicer(text);
  const { trail } = descend(splicer, path);
  const last = trail.at(-1);
  const above = trail.at(-2);
  if (!last || trail.length < path.length) return text;
  if (last.parent.items.length > 1 || last.parent.flow || !above)
    return splicer.remove(last.parent, last.index);
  return splicer.replace(above.parent, above.index, isSeq(last.parent) ? [] : {});
}

/** Renames the last key of `path`. */
export function spliceRename(text: string, path: YamlPath, key: string): string {
  const splicer = new Splicer(text);
  const last = descend(splicer, path).trail.at(path.length - 1);
  return last && isMap(last.parent) ? splicer.rename(last.parent, last.index, key) : text;
}

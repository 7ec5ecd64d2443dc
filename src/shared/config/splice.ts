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
import { spellFlow, spellItem, spellMember, type YamlValue } from './spell.ts';
import { parseYaml } from './yaml-tree.ts';

type Collection = YAMLMap | YAMLSeq;

function startOf(node: unknown): number {
  if (isPair(node)) return startOf(node.key);
  return isNode(node) ? (node.range?.[0] ?? 0) : 0;
}

function isBlank(node: unknown): boolean {
  return !isNode(node) || (isScalar(node) && node.type === 'PLAIN' && !node.source);
}

function nest([step, ...rest]: YamlPath, value: YamlValue): YamlValue {
  if (step === undefined) return value;
  return typeof step === 'number' ? [nest(rest, value)] : { [step]: nest(rest, value) };
}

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

  /** Past its last character, before any comment or line break. */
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

  indexIn(parent: Collection, step: string | number): number {
    if (isSeq(parent)) return Number(step) < parent.items.length ? Number(step) : -1;
    return parent.items.findLastIndex(({ key }) => isScalar(key) && key.source === step);
  }

  /** Adds a member or an item after the last one. */
  add(parent: Collection, step: string | number, value: YamlValue): string {
    const last = parent.items.at(-1);
    if (parent.flow) {
      const spelt = isMap(parent) ? spellFlow({ [step]: value }).slice(1, -1) : spellFlow(value);
      const at = last ? this.endOf(last) : startOf(parent) + 1;
      return this.splice(at, at, last ? `, ${spelt}` : spelt);
    }
    const lines = isMap(parent) ? spellMember(String(step), value) : spellItem(value);
    const at = this.lineEnd(this.endOf(parent));
    return this.splice(at, at, this.indented(lines, this.columnOf(parent)));
  }

  replace(parent: Collection, index: number, value: YamlValue): string {
    const entry = parent.items[index];
    if (!isPair(entry) || isSeq(parent)) {
      return this.splice(
        startOf(entry),
        Math.max(startOf(entry), this.endOf(entry)),
        spellFlow(value),
      );
    }
    const [first, ...rest] = parent.flow ? [`k: ${spellFlow(value)}`] : spellMember('k', value);
    const end = this.endOf(entry);
    const isOneLine = !isBlank(entry.value) && !(isCollection(entry.value) && !entry.value.flow);
    if (isOneLine && rest.length === 0)
      return this.splice(startOf(entry.value), end, first.slice(3));
    const comment = this.text.slice(end, this.lineEnd(end));
    const spelt = first.slice(2) + comment + this.indented(rest, this.columnOf(parent));
    return this.splice(this.afterColon(entry.key), this.lineEnd(end), spelt);
  }

  rename(parent: YAMLMap, index: number, key: string): string {
    const { key: old } = parent.items[index];
    return this.splice(startOf(old), this.endOf(old), spellFlow(key));
  }

  remove(parent: Collection, index: number): string {
    const [before, entry, after] = [index - 1, index, index + 1].map((i) => parent.items[i]);
    const end = this.endOf(entry);
    if (parent.flow) {
      const comma = /^\s*,[ \t]*/.exec(this.text.slice(end))?.[0].length ?? 0;
      const isAfterComma =
        before && !comma && /^\s*,\s*$/.test(this.text.slice(this.endOf(before), startOf(entry)));
      return this.splice(isAfterComma ? this.endOf(before) : startOf(entry), end + comma);
    }
    const start = isSeq(parent) ? this.text.lastIndexOf('-', startOf(entry) - 1) : startOf(entry);
    const sharesLine = this.text.slice(this.lineStart(start), start).trim() !== '';
    const nextLine = Math.min(this.text.length, this.lineEnd(end) + this.newline.length);
    if (!sharesLine) return this.splice(this.lineStart(start), nextLine);
    // The first key of a list item shares its line with the dash, which the next key now takes.
    const isAdjacent = this.text.slice(nextLine, startOf(after)).trim() === '';
    return this.splice(start, isAdjacent ? startOf(after) : this.lineEnd(end));
  }
}

/** Follows `path` as far as the text has it. */
function descend(splicer: Splicer, path: YamlPath) {
  const trail: { parent: Collection; index: number }[] = [];
  let node = splicer.root;
  for (const step of path) {
    const parent =
      (typeof step === 'number' ? isSeq(node) : isMap(node)) && isCollection(node)
        ? node
        : undefined;
    const index = parent ? splicer.indexIn(parent, step) : -1;
    if (!parent || index < 0) break;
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
  const merges = trail.length < path.length && isMap(node) && splicer.indexIn(node, '<<') >= 0;
  return (isAlias(node) && trail.length < path.length) || merges
    ? path.slice(0, trail.length)
    : undefined;
}

export function spliceSet(text: string, path: YamlPath, value: YamlValue): string {
  const splicer = new Splicer(text);
  const { trail, node } = descend(splicer, path);
  const [step, ...rest] = path.slice(trail.length);
  const fits =
    step !== undefined && isCollection(node) && isSeq(node) === (typeof step === 'number');
  const last = trail.at(-1);
  if (fits && (node.items.length > 0 || !last)) return splicer.add(node, step, nest(rest, value));
  if (last) return splicer.replace(last.parent, last.index, nest(path.slice(trail.length), value));
  const lines = spellMember(String(step), nest(rest, value));
  return `${text}${text && !text.endsWith('\n') ? '\n' : ''}${lines.join('\n')}\n`;
}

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

export function spliceRename(text: string, path: YamlPath, key: string): string {
  const splicer = new Splicer(text);
  const last = descend(splicer, path).trail.at(path.length - 1);
  return last && isMap(last.parent) ? splicer.rename(last.parent, last.index, key) : text;
}

import { isAlias, isMap, isScalar, isSeq, parseDocument } from 'yaml';
import type { Scalar } from '../python.ts';
import { formatCount } from '../wording.ts';
import type { YamlPath } from './model.ts';

/** Offsets into the text: start, and one past the end. */
export type Span = [number, number];

export interface TreeEntry {
  key: string;
  keySpan: Span;
  value: Tree;
}

/** A YAML document with aliases and merge keys resolved, and scalars left as they were typed. */
export type Tree =
  | { kind: 'scalar'; span: Span; text: string; plain: boolean }
  | { kind: 'list'; span: Span; items: Tree[] }
  | { kind: 'map'; span: Span; entries: Map<string, TreeEntry> };

export interface Diagnostic {
  /** `idk` marks a form that Quiver accepts and the original `idk` refuses. */
  severity: 'error' | 'warning' | 'idk';
  message: string;
  span: Span;
}

const MAX_CHARACTERS = 8_000_000;
const MAX_DEPTH = 32;
const MAX_EXPANDED_NODES = 1_000_000;

class Refusal extends Error {
  constructor(
    message: string,
    readonly span: Span,
  ) {
    super(message);
  }
}

class TreeBuilder {
  private readonly anchors = new Map<string, { tree: Tree; nodes: number }>();
  private nodes = 0;
  constructor(private readonly diagnostics: Diagnostic[]) {}

  build(node: unknown, depth: number, near: Span): Tree {
    if (!isScalar(node) && !isSeq(node) && !isMap(node) && !isAlias(node)) {
      return { kind: 'scalar', span: near, text: '', plain: true };
    }
    const span: Span = node.range ? [node.range[0], node.range[1]] : near;
    if (depth > MAX_DEPTH) throw new Refusal(`Nested past the limit of ${MAX_DEPTH} levels.`, span);
    if (isAlias(node)) return this.follow(node.source, span);
    const before = this.nodes++;
    let tree: Tree;
    if (isScalar(node)) {
      const plain = node.type === 'PLAIN' && node.tag !== 'tag:yaml.org,2002:str';
      tree = { kind: 'scalar', span, text: node.source ?? '', plain };
    } else if (isSeq(node)) {
      tree = { kind: 'list', span, items: node.items.map((n) => this.build(n, depth + 1, span)) };
    } else {
      tree = { kind: 'map', span, entries: this.entries(node.items, depth + 1, span) };
    }
    if (node.anchor) this.anchors.set(node.anchor, { tree, nodes: this.nodes - before });
    return tree;
  }

  private follow(name: string, span: Span): Tree {
    const anchor = this.anchors.get(name);
    if (!anchor) {
      throw new Refusal(
        `No anchor &${name} stands above. Quote a pattern that starts with *.`,
        span,
      );
    }
    this.nodes += anchor.nodes;
    if (this.nodes > MAX_EXPANDED_NODES) {
      const limit = formatCount(MAX_EXPANDED_NODES);
      throw new Refusal(`Aliases expand past the limit of ${limit} values.`, span);
    }
    return anchor.tree;
  }

  private entries(pairs: { key: unknown; value: unknown }[], depth: number, near: Span) {
    const own = new Map<string, TreeEntry>();
    const merged = new Map<string, TreeEntry>();
    for (const pair of pairs) {
      const key = this.build(pair.key, depth, near);
      if (key.kind !== 'scalar') throw new Refusal('A key must be plain text.', key.span);
      const value = this.build(pair.value, depth, key.span);
      if (key.plain && key.text === '<<') {
        for (const parent of value.kind === 'list' ? [...value.items].reverse() : [value]) {
          if (parent.kind !== 'map') throw new Refusal('<< merges mappings only.', parent.span);
          parent.entries.forEach((entry) => merged.set(entry.key, entry));
        }
        continue;
      }
      if (own.has(key.text)) {
        const message = `"${key.text}" is given twice, and only the later one counts.`;
        this.diagnostics.push({ severity: 'warning', message, span: key.span });
      }
      own.set(key.text, { key: key.text, keySpan: key.span, value });
    }
    return new Map([...merged, ...own]);
  }
}

/** Scalars stay text: what one means depends on its key, so that `4:3` can be a ratio. */
export function parseYaml(text: string) {
  return parseDocument(text, { schema: 'failsafe', uniqueKeys: false, prettyErrors: false });
}

export function parseTree(text: string, diagnostics: Diagnostic[]): Tree | undefined {
  try {
    if (text.length > MAX_CHARACTERS) {
      throw new Refusal(
        `Longer than the limit of ${formatCount(MAX_CHARACTERS)} characters.`,
        [0, 0],
      );
    }
    const tooDeep = new RegExp(`(?:[[{]\\s*){${MAX_DEPTH * 4}}`).exec(text);
    if (tooDeep) {
      throw new Refusal(`Nested past the limit of ${MAX_DEPTH} levels.`, [
        tooDeep.index,
        tooDeep.index,
      ]);
    }
    const document = parseYaml(text);
    const [error] = document.errors;
    if (error?.code === 'BAD_DQ_ESCAPE') {
      throw new Refusal(`${error.message}. Put text with backslashes in single quotes.`, error.pos);
    }
    if (error) throw new Refusal(`${error.message}.`, error.pos);
    return new TreeBuilder(diagnostics).build(document.contents, 0, [0, 0]);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    diagnostics.push({ severity: 'error', message: error.message, span: error.span });
    return undefined;
  }
}

function inBase60(digits: string): number {
  return digits.split(':').reduce((total, part) => total * 60 + Number(part), 0);
}

/** What PyYAML, which speaks YAML 1.1, makes of an unquoted scalar. */
export function resolvePlain(text: string): Scalar {
  if (/^(~|null|Null|NULL|)$/.test(text)) return null;
  if (/^(yes|Yes|YES|true|True|TRUE|on|On|ON)$/.test(text)) return true;
  if (/^(no|No|NO|false|False|FALSE|off|Off|OFF)$/.test(text)) return false;
  if (/^\.(nan|NaN|NAN)$/.test(text)) return NaN;
  const sign = text.startsWith('-') ? -1 : 1;
  const unsigned = text.replace(/^[+-]/, '');
  const digits = unsigned.replaceAll('_', '');
  if (/^\.(inf|Inf|INF)$/.test(unsigned)) return sign * Infinity;
  if (/^(0|[1-9][\d_]*|0b_*[01][01_]*|0x_*[\da-fA-F][\da-fA-F_]*)$/.test(unsigned)) {
    return BigInt(sign) * BigInt(digits);
  }
  if (/^0[0-7_]+$/.test(unsigned)) return BigInt(sign) * BigInt(`0o${digits}`);
  if (/^[1-9][\d_]{0,15}(:[0-5]?\d){1,8}$/.test(unsigned)) return BigInt(sign * inBase60(digits));
  if (/^\d[\d_]*(:[0-5]?\d)+\.[\d_]*$/.test(unsigned)) return sign * inBase60(digits);
  if (/^([+-]?\d[\d_]*\.[\d_]*|\.\d[\d_]*)([eE][+-]\d+)?$/.test(text)) return sign * Number(digits);
  return text;
}

export function treeAt(tree: Tree | undefined, [step, ...rest]: YamlPath): Tree | undefined {
  if (step === undefined) return tree;
  if (tree?.kind === 'list' && typeof step === 'number') return treeAt(tree.items[step], rest);
  return tree?.kind === 'map' ? treeAt(tree.entries.get(String(step))?.value, rest) : undefined;
}

/** The span of the value at `path`, or of the nearest thing above it that exists. */
export function spanAt(tree: Tree, path: YamlPath): Span {
  return treeAt(tree, path)?.span ?? spanAt(tree, path.slice(0, -1));
}

export function lineAndColumn(text: string, offset: number): { line: number; column: number } {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return { line: lines.length, column: lines[lines.length - 1].length + 1 };
}

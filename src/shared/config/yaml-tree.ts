/**
 * Parses YAML into a tree that knows where each value stands in the text, and reads its scalars as
 * PyYAML does.
 */
import { isAlias, isMap, isScalar, isSeq, parseDocument } from 'yaml';
import type { PythonScalar } from '../python.ts';
import { formatCount } from '../wording.ts';
import type { YamlPath } from './model.ts';

/** Offsets into the text: start, and one past the end. */
export type TextSpan = [number, number];

interface TreeEntry {
  key: string;
  keySpan: TextSpan;
  value: YamlTree;
}

/**
 * A YAML document with aliases and merge keys resolved, and scalars left as they were typed. A
 * scalar is `plain` if it has no quotes, and so may mean a number, a boolean or null.
 */
export type YamlTree =
  | { kind: 'scalar'; span: TextSpan; text: string; plain: boolean }
  | { kind: 'list'; span: TextSpan; items: YamlTree[] }
  | { kind: 'map'; span: TextSpan; entries: Map<string, TreeEntry> };

/** A message about one place in a YAML text. */
export interface Diagnostic {
  /** `idk` marks a form that Quiver accepts and the original `idk` refuses. */
  severity: 'error' | 'warning' | 'idk';
  message: string;
  span: TextSpan;
}

const MAX_CHARACTERS = 8_000_000;
const MAX_DEPTH = 32;
const MAX_EXPANDED_NODES = 1_000_000;

class UnreadableYaml extends Error {
  constructor(
    message: string,
    readonly span: TextSpan,
  ) {
    super(message);
  }
}

class TreeBuilder {
  private readonly anchors = new Map<string, { tree: YamlTree; nodes: number }>();
  /** How many nodes there would be so far if every alias were written out. */
  private nodes = 0;

  constructor(private readonly diagnostics: Diagnostic[]) {}

  build(node: unknown, depth: number, fallbackSpan: TextSpan): YamlTree {
    if (!isScalar(node) && !isSeq(node) && !isMap(node) && !isAlias(node)) {
      return { kind: 'scalar', span: fallbackSpan, text: '', plain: true };
    }
    const span: TextSpan = node.range ? [node.range[0], node.range[1]] : fallbackSpan;
    if (depth > MAX_DEPTH)
      throw new UnreadableYaml(`Nested past the limit of ${MAX_DEPTH} levels.`, span);
    if (isAlias(node)) return this.resolveAlias(node.source, span);
    const nodesBefore = this.nodes;
    this.nodes++;
    let tree: YamlTree;
    if (isScalar(node)) {
      const plain = node.type === 'PLAIN' && node.tag !== 'tag:yaml.org,2002:str';
      tree = { kind: 'scalar', span, text: node.source ?? '', plain };
    } else if (isSeq(node)) {
      tree = { kind: 'list', span, items: node.items.map((n) => this.build(n, depth + 1, span)) };
    } else {
      tree = { kind: 'map', span, entries: this.entries(node.items, depth + 1, span) };
    }
    if (node.anchor) this.anchors.set(node.anchor, { tree, nodes: this.nodes - nodesBefore });
    return tree;
  }

  private resolveAlias(name: string, span: TextSpan): YamlTree {
    const anchor = this.anchors.get(name);
    if (!anchor) {
      throw new UnreadableYaml(
        `No anchor &${name} stands above. Quote a pattern that starts with *.`,
        span,
      );
    }
    this.nodes += anchor.nodes;
    if (this.nodes > MAX_EXPANDED_NODES) {
      const limit = formatCount(MAX_EXPANDED_NODES);
      throw new UnreadableYaml(`Aliases expand past the limit of ${limit} values.`, span);
    }
    return anchor.tree;
  }

  private entries(
    pairs: { key: unknown; value: unknown }[],
    depth: number,
    fallbackSpan: TextSpan,
  ) {
    const own = new Map<string, TreeEntry>();
    const merged = new Map<string, TreeEntry>();
    for (const pair of pairs) {
      const key = this.build(pair.key, depth, fallbackSpan);
      if (key.kind !== 'scalar') throw new UnreadableYaml('A key must be plain text.', key.span);
      const value = this.build(pair.value, depth, key.span);
      if (key.plain && key.text === '<<') {
        // Of several merged mappings the first wins, so it is taken last.
        const parents = value.kind === 'list' ? value.items.toReversed() : [value];
        for (const parent of parents) {
          if (parent.kind !== 'map')
            throw new UnreadableYaml('<< merges mappings only.', parent.span);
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

/**
 * Parses into the `yaml` package's own document. Scalars stay text: what one means depends on its
 * key, so that `4:3` can be a ratio.
 */
export function parseYaml(text: string) {
  return parseDocument(text, { schema: 'failsafe', uniqueKeys: false, prettyErrors: false });
}

/** Refuses, before it is parsed, a text that would take the parser too long or too deep. */
function requireModestText(text: string): void {
  if (text.length > MAX_CHARACTERS) {
    const limit = formatCount(MAX_CHARACTERS);
    throw new UnreadableYaml(`Longer than the limit of ${limit} characters.`, [0, 0]);
  }
  const at = text.search(new RegExp(`(?:[[{]\\s*){${MAX_DEPTH * 4}}`));
  if (at >= 0) throw new UnreadableYaml(`Nested past the limit of ${MAX_DEPTH} levels.`, [at, at]);
}

/** Parses a text, adding to `diagnostics` what is wrong with it. Undefined if it cannot be read. */
export function parseTree(text: string, diagnostics: Diagnostic[]): YamlTree | undefined {
  try {
    requireModestText(text);
    const document = parseYaml(text);
    const [error] = document.errors;
    if (error) {
      const cure =
        error.code === 'BAD_DQ_ESCAPE' ? ' Put text with backslashes in single quotes.' : '';
      throw new UnreadableYaml(`${error.message}.${cure}`, error.pos);
    }
    return new TreeBuilder(diagnostics).build(document.contents, 0, [0, 0]);
  } catch (error) {
    if (!(error instanceof UnreadableYaml)) throw error;
    diagnostics.push({ severity: 'error', message: error.message, span: error.span });
    return undefined;
  }
}

/** YAML 1.1 reads `1:30` as 90. */
function inBase60(digits: string): number {
  return digits.split(':').reduce((total, part) => total * 60 + Number(part), 0);
}

/** What PyYAML, which speaks YAML 1.1, makes of an unquoted scalar. */
export function resolvePlain(text: string): PythonScalar {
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

/** The part of a tree at a path, or undefined where the path leads nowhere. */
export function treeAt(
  tree: YamlTree | undefined,
  [segment, ...rest]: YamlPath,
): YamlTree | undefined {
  if (segment === undefined) return tree;
  if (tree?.kind === 'list' && typeof segment === 'number')
    return treeAt(tree.items[segment], rest);
  return tree?.kind === 'map' ? treeAt(tree.entries.get(String(segment))?.value, rest) : undefined;
}

/** The span of the value at `path`, or of the nearest thing above it that exists. */
export function spanAt(tree: YamlTree, path: YamlPath): TextSpan {
  return treeAt(tree, path)?.span ?? spanAt(tree, path.slice(0, -1));
}

/** The line and column of an offset, both counted from 1. */
export function lineAndColumn(text: string, offset: number): { line: number; column: number } {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return { line: lines.length, column: lines[lines.length - 1].length + 1 };
}

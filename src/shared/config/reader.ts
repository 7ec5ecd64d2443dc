import { closest, distance } from 'fastest-levenshtein';
import { parsePythonFloat, type Scalar } from '../python.ts';
import { formatCount, shorten } from '../wording.ts';
import { parseTree, resolvePlain, type Diagnostic, type Span, type Tree } from './yaml-tree.ts';

export interface Parsed<Config> {
  /** Absent when any diagnostic is an error. */
  config?: Config;
  tree?: Tree;
  diagnostics: Diagnostic[];
}

const ROOT = 'The config';

/** The known word that `word` is a slip of the keyboard away from, if there is one. */
export function nearMiss(word: string, known: readonly string[]): string | undefined {
  const slips = Math.min(2, Math.floor(word.length / 3) + 1, word.length - 1);
  return known.find((each) => distance(word.toLowerCase(), each.toLowerCase()) <= slips);
}

export function suggest(word: string, known: readonly string[]): string {
  const nearest = closest(word.toLowerCase(), known);
  const isNear = distance(word.toLowerCase(), nearest) <= Math.max(2, nearest.length / 2);
  return isNear ? `Did you mean "${nearest}"?` : `Use one of: ${known.join(', ')}.`;
}

/**
 * One value of a config, read as the type that its key calls for. A wrong value is reported and a
 * stand-in returned, so that one pass finds every error.
 */
export class Value {
  constructor(
    readonly tree: Tree,
    private readonly key: string,
    private readonly diagnostics: Diagnostic[],
    /** Set on a stand-in, whose absence has been reported already. */
    private readonly silent = false,
  ) {}

  report(severity: Diagnostic['severity'], message: string, span: Span = this.tree.span): void {
    if (!this.silent) this.diagnostics.push({ severity, message, span });
  }

  private wrong<T>(expected: string, standIn: T): T {
    const { tree } = this;
    let found = tree.kind === 'list' ? 'a list' : 'a mapping';
    if (tree.kind === 'scalar') found = tree.text ? `"${shorten(tree.text, 40)}"` : 'empty';
    this.report('error', `${this.key} must be ${expected}, but is ${found}.`);
    return standIn;
  }

  private resolved(): Scalar | undefined {
    if (this.tree.kind !== 'scalar') return undefined;
    return this.tree.plain ? resolvePlain(this.tree.text) : this.tree.text;
  }

  isNull(): boolean {
    return this.resolved() === null;
  }

  scalar(): Scalar {
    const value = this.resolved();
    return value === undefined ? this.wrong('a single value', null) : value;
  }

  text(): string {
    if (this.tree.kind !== 'scalar' || (this.tree.plain && !this.tree.text)) {
      return this.wrong("text (write '' for none)", '');
    }
    if (typeof this.resolved() !== 'string') {
      this.report('idk', `The original idk needs quotes to read ${this.tree.text} as text.`);
    }
    return this.tree.text;
  }

  boolean(): boolean {
    const value = this.resolved();
    return typeof value === 'boolean' ? value : this.wrong('true or false', false);
  }

  /** An int or a float. Quoted numbers and `1e3`, both text to PyYAML, count too. */
  number(): bigint | number {
    const value = this.resolved();
    if (typeof value === 'bigint' || typeof value === 'number') return value;
    const parsed = typeof value === 'string' ? parsePythonFloat(value) : undefined;
    if (parsed === undefined) return this.wrong('a number', 0n);
    this.report('idk', `The original idk reads ${String(value)} as text, not as a number.`);
    return Number.isSafeInteger(parsed) ? BigInt(parsed) : parsed;
  }

  integer(): bigint {
    const value = this.resolved();
    if (typeof value === 'boolean') {
      return BigInt(value);
    }
    const number = this.number();
    if (typeof number === 'bigint') return number;
    if (!Number.isInteger(number)) return this.wrong('a whole number', 0n);
    this.report('idk', `The original idk needs ${number} written without a point.`);
    return BigInt(number);
  }

  integerWithin(least: number, most: number): number {
    const errors = this.diagnostics.length;
    const value = Number(this.integer());
    if (value >= least && value <= most) return value;
    if (this.diagnostics.length > errors) return least;
    return this.wrong(`from ${formatCount(least)} to the limit of ${formatCount(most)}`, least);
  }

  /** Undefined where the value is none of the choices. */
  oneOf<Choice extends string>(choices: readonly Choice[], what = this.key): Choice | undefined {
    if (this.tree.kind !== 'scalar') return this.wrong(`one of ${choices.join(', ')}`, undefined);
    const { text } = this.tree;
    const choice = choices.find((known) => known === text);
    if (!choice)
      this.report('error', `"${text}" is not a valid ${what}. ${suggest(text, choices)}`);
    return choice;
  }

  /** A lone value serves as a list of one; `idkAllowsLone` says whether the original agrees. */
  list(idkAllowsLone = false): Value[] {
    const { tree, key, diagnostics } = this;
    if (tree.kind === 'list') return tree.items.map((item) => new Value(item, key, diagnostics));
    if (this.isNull()) {
      this.report('idk', `The original idk needs [] for an empty ${key}.`);
      return [];
    }
    if (!idkAllowsLone) this.report('idk', `The original idk needs a list for ${key}.`);
    return [this];
  }

  texts(idkAllowsLone = false): string[] {
    return this.list(idkAllowsLone).map((item) => item.text());
  }

  /** Checks the keys of a mapping against those that are `known`, if any are given. */
  mapping(known?: readonly string[]): Mapping {
    const values = new Map<string, Value>();
    if (this.tree.kind === 'map') {
      for (const { key, keySpan, value } of this.tree.entries.values()) {
        if (known && !known.includes(key)) {
          this.report('error', `Unknown key "${key}". ${suggest(key, known)}`, keySpan);
        }
        const placed = value.span[0] === value.span[1] ? { ...value, span: keySpan } : value;
        values.set(key, new Value(placed, key, this.diagnostics));
      }
    } else if (!this.isNull()) {
      this.wrong('a mapping of keys to values', undefined);
    }
    const standIn = new Value({ kind: 'list', span: this.tree.span, items: [] }, '', [], true);
    return {
      values,
      optional: (key) => (values.get(key)?.isNull() ? undefined : values.get(key)),
      required: (key) => {
        const found = values.get(key);
        const [start, end] = this.tree.span;
        const wasMapping = this.tree.kind === 'map' || this.isNull();
        if (!found && wasMapping) {
          this.report(
            'error',
            `${this.key === ROOT ? ROOT : 'This entry'} lacks "${key}". Add it.`,
            [start, Math.min(end, start + 40)],
          );
        }
        return found ?? standIn;
      },
    };
  }
}

export interface Mapping {
  values: Map<string, Value>;
  /** Undefined for a key that is absent or null. */
  optional(key: string): Value | undefined;
  required(key: string): Value;
}

export function readConfig<Config>(
  text: string,
  read: (root: Value) => Config | undefined,
): Parsed<Config> {
  const diagnostics: Diagnostic[] = [];
  const tree = parseTree(text, diagnostics);
  const config = tree && read(new Value(tree, ROOT, diagnostics));
  const isValid = !diagnostics.some(({ severity }) => severity === 'error');
  return { config: isValid ? config : undefined, tree, diagnostics };
}

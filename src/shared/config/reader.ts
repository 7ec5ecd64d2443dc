/** Reads typed values out of a YAML tree, and reports each wrong one at its place in the text. */
import { closest, distance } from 'fastest-levenshtein';
import { parsePythonFloat, type PythonScalar } from '../python.ts';
import { formatCount, shorten } from '../wording.ts';
import {
  parseTree,
  resolvePlain,
  type Diagnostic,
  type TextSpan,
  type YamlTree,
} from './yaml-tree.ts';

/** The result of parsing a config or a recipe. */
export interface ParsedConfig<Config> {
  /** Absent when any diagnostic is an error. */
  config?: Config;
  /** Absent when the text is not YAML. */
  tree?: YamlTree;
  diagnostics: Diagnostic[];
}

const ROOT_NAME = 'The config';
/** How many characters of a long value are quoted or underlined. */
const EXCERPT_LENGTH = 40;

/** The known word of which `word` is most likely a mistyping, if there is one. */
export function nearMiss(word: string, known: readonly string[]): string | undefined {
  const maxTypos = Math.min(2, Math.floor(word.length / 3) + 1, word.length - 1);
  return known.find((each) => distance(word.toLowerCase(), each.toLowerCase()) <= maxTypos);
}

/** A sentence to follow an error. It offers the nearest known word, or else lists them all. */
export function suggest(word: string, known: readonly string[]): string {
  const nearest = closest(word.toLowerCase(), known);
  const isNear = distance(word.toLowerCase(), nearest) <= Math.max(2, nearest.length / 2);
  return isNear ? `Did you mean "${nearest}"?` : `Use one of: ${known.join(', ')}.`;
}

/**
 * One value of a config, read as the type that its key calls for. A wrong value is reported and a
 * stand-in returned, so that one pass finds every error.
 */
export class ConfigValue {
  constructor(
    readonly tree: YamlTree,
    private readonly key: string,
    private readonly diagnostics: Diagnostic[],
    /** Set on a stand-in, whose absence has been reported already. */
    private readonly silent = false,
  ) {}

  report(severity: Diagnostic['severity'], message: string, span: TextSpan = this.tree.span): void {
    if (!this.silent) this.diagnostics.push({ severity, message, span });
  }

  /** Reports that the value is not what is `expected`, and returns `standIn`. */
  private refuse<T>(expected: string, standIn: T): T {
    const { tree } = this;
    let found = tree.kind === 'list' ? 'a list' : 'a mapping';
    if (tree.kind === 'scalar')
      found = tree.text ? `"${shorten(tree.text, EXCERPT_LENGTH)}"` : 'empty';
    this.report('error', `${this.key} must be ${expected}, but is ${found}.`);
    return standIn;
  }

  /** The value as PyYAML reads it. Undefined for a list or a mapping. */
  private resolved(): PythonScalar | undefined {
    if (this.tree.kind !== 'scalar') return undefined;
    return this.tree.plain ? resolvePlain(this.tree.text) : this.tree.text;
  }

  isNull(): boolean {
    return this.resolved() === null;
  }

  scalar(): PythonScalar {
    const value = this.resolved();
    return value === undefined ? this.refuse('a single value', null) : value;
  }

  text(): string {
    if (this.tree.kind !== 'scalar' || (this.tree.plain && !this.tree.text)) {
      return this.refuse("text (write '' for none)", '');
    }
    if (typeof this.resolved() !== 'string') {
      this.report('idk', `The original idk needs quotes to read ${this.tree.text} as text.`);
    }
    return this.tree.text;
  }

  boolean(): boolean {
    const value = this.resolved();
    return typeof value === 'boolean' ? value : this.refuse('true or false', false);
  }

  /** An int or a float. Quoted numbers and `1e3`, both text to PyYAML, count too. */
  number(): bigint | number {
    const value = this.resolved();
    if (typeof value === 'bigint' || typeof value === 'number') return value;
    const parsed = typeof value === 'string' ? parsePythonFloat(value) : undefined;
    if (parsed === undefined) return this.refuse('a number', 0n);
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
    if (!Number.isInteger(number)) return this.refuse('a whole number', 0n);
    this.report('idk', `The original idk needs ${number} written without a point.`);
    return BigInt(number);
  }

  integerWithin(min: number, max: number): number {
    const reportedBefore = this.diagnostics.length;
    const value = Number(this.integer());
    if (value >= min && value <= max) return value;
    // One report on a value is enough.
    if (this.diagnostics.length > reportedBefore) return min;
    return this.refuse(`from ${formatCount(min)} to the limit of ${formatCount(max)}`, min);
  }

  /** The choice that the value names, or undefined after reporting that it names none. */
  oneOf<Choice extends string>(choices: readonly Choice[], what = this.key): Choice | undefined {
    if (this.tree.kind !== 'scalar') return this.refuse(`one of ${choices.join(', ')}`, undefined);
    const { text } = this.tree;
    const choice = choices.find((known) => known === text);
    if (!choice)
      this.report('error', `"${text}" is not a valid ${what}. ${suggest(text, choices)}`);
    return choice;
  }

  /**
   * Reads a list, or a lone value as a list of one. `idkAllowsLone` says whether the original `idk`
   * also takes a lone value here.
   */
  list({ idkAllowsLone = false } = {}): ConfigValue[] {
    const { tree, key, diagnostics } = this;
    if (tree.kind === 'list')
      return tree.items.map((item) => new ConfigValue(item, key, diagnostics));
    if (this.isNull()) {
      this.report('idk', `The original idk needs [] for an empty ${key}.`);
      return [];
    }
    if (!idkAllowsLone) this.report('idk', `The original idk needs a list for ${key}.`);
    return [this];
  }

  texts({ idkAllowsLone = false } = {}): string[] {
    return this.list({ idkAllowsLone }).map((item) => item.text());
  }

  /** Reads a mapping, and reports any key that is not `known`, if those are given. */
  mapping(known?: readonly string[]): ConfigMapping {
    const values = new Map<string, ConfigValue>();
    if (this.tree.kind === 'map') {
      for (const { key, keySpan, value } of this.tree.entries.values()) {
        if (known && !known.includes(key)) {
          this.report('error', `Unknown key "${key}". ${suggest(key, known)}`, keySpan);
        }
        // An empty value has no text to underline, so its key is underlined instead.
        const placed = value.span[0] === value.span[1] ? { ...value, span: keySpan } : value;
        values.set(key, new ConfigValue(placed, key, this.diagnostics));
      }
    } else if (!this.isNull()) {
      this.refuse('a mapping of keys to values', undefined);
    }
    const standIn = new ConfigValue(
      { kind: 'list', span: this.tree.span, items: [] },
      '',
      [],
      true,
    );
    return {
      values,
      optional: (key) => (values.get(key)?.isNull() ? undefined : values.get(key)),
      required: (key) => {
        const found = values.get(key);
        if (!found) this.reportMissing(key);
        return found ?? standIn;
      },
    };
  }

  private reportMissing(key: string): void {
    // A value that is no mapping at all has been reported as that.
    if (this.tree.kind !== 'map' && !this.isNull()) return;
    const subject = this.key === ROOT_NAME ? ROOT_NAME : 'This entry';
    const [start, end] = this.tree.span;
    const opening: TextSpan = [start, Math.min(end, start + EXCERPT_LENGTH)];
    this.report('error', `${subject} lacks "${key}". Add it.`, opening);
  }
}

/** The values of a mapping, by key. */
export interface ConfigMapping {
  values: Map<string, ConfigValue>;
  /** The value, or undefined for a key that is absent or null. */
  optional(key: string): ConfigValue | undefined;
  /** The value. An absent one is reported, and a stand-in returned that reports nothing more. */
  required(key: string): ConfigValue;
}

/** Parses YAML and gives its root to `read`, gathering all that is reported on the way. */
export function readConfig<Config>(
  text: string,
  read: (root: ConfigValue) => Config | undefined,
): ParsedConfig<Config> {
  const diagnostics: Diagnostic[] = [];
  const tree = parseTree(text, diagnostics);
  const config = tree && read(new ConfigValue(tree, ROOT_NAME, diagnostics));
  const isValid = !diagnostics.some(({ severity }) => severity === 'error');
  return { config: isValid ? config : undefined, tree, diagnostics };
}

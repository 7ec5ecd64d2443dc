import { InputError } from './errors.ts';
import { pythonText, type PythonScalar } from './python.ts';

/**
 * JSON as Python reads it, which `JSON.parse` cannot give: 64-bit integers stay exact, `2.0` stays
 * a float, `NaN` is a value, and keys such as "10" and "2" keep their order.
 */
export type Json = PythonScalar | Json[] | JsonObject;
export type JsonObject = Map<string, Json>;

const MAX_DEPTH = 100;
/** A longer integer is read as a float: BigInt parsing is quadratic, and no column holds one. */
const MAX_INTEGER_LENGTH = 79;
const TAB = 9;
const NEWLINE = 10;
const RETURN = 13;
const SPACE = 32;
const QUOTE = 34;
const BACKSLASH = 92;
const NUMBER = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/y;
const KEYWORDS: [string, Json][] = [
  ['true', true],
  ['false', false],
  ['null', null],
  ['NaN', NaN],
  ['Infinity', Infinity],
  ['-Infinity', -Infinity],
];

/** A syntax error in JSON. Its line and column count from 1. */
export class JsonError extends InputError {
  constructor(
    readonly reason: string,
    readonly line: number,
    readonly column: number,
  ) {
    super(`line ${line}, column ${column}: ${reason}`);
  }
}

class Parser {
  at = 0;
  constructor(private readonly text: string) {}

  fail(reason: string): never {
    const lines = this.text.slice(0, this.at).split(/\r\n?|\n/);
    throw new JsonError(reason, lines.length, lines[lines.length - 1].length + 1);
  }

  /** Skips white space and returns the next character, or '' at the end. */
  peek(): string {
    let code = this.text.charCodeAt(this.at);
    while (code === SPACE || code === NEWLINE || code === RETURN || code === TAB) {
      this.at++;
      code = this.text.charCodeAt(this.at);
    }
    return this.text.charAt(this.at);
  }

  value(depth: number): Json {
    if (depth > MAX_DEPTH) this.fail(`nested deeper than the limit of ${MAX_DEPTH} levels`);
    const first = this.peek();
    if (first === '"') return this.string();
    if (first === '[') {
      const items: Json[] = [];
      for (let more = this.open(']'); more; more = this.next(']')) {
        items.push(this.value(depth + 1));
      }
      return items;
    }
    if (first !== '{') return this.literal();
    const entries: JsonObject = new Map();
    for (let more = this.open('}'); more; more = this.next('}')) {
      if (this.peek() !== '"') this.fail('expected a key in double quotes');
      const key = this.string();
      if (this.peek() !== ':') this.fail('expected a colon');
      this.at++;
      entries.set(key, this.value(depth + 1));
    }
    return entries;
  }

  /**
   * Steps past an opening bracket. Returns false if the closing one follows at once, and steps past
   * that too.
   */
  private open(close: string): boolean {
    this.at++;
    if (this.peek() !== close) return true;
    this.at++;
    return false;
  }

  /**
   * Steps past what follows an item. Returns true for a comma, and false for the closing bracket.
   */
  private next(close: string): boolean {
    const found = this.peek();
    if (found !== ',' && found !== close) this.fail(`expected a comma or ${close}`);
    this.at++;
    return found === ',';
  }

  private string(): string {
    let escaped = false;
    let end = this.at + 1;
    for (; ; end++) {
      const code = this.text.charCodeAt(end);
      if (code === QUOTE) break;
      if (end >= this.text.length) this.fail('this text has no closing quote');
      if (code === BACKSLASH) {
        escaped = true;
        end++;
      }
    }
    let value = this.text.slice(this.at + 1, end);
    try {
      if (escaped) value = String(JSON.parse(`"${value}"`));
    } catch {
      this.fail('this text has a bad escape; write a backslash as \\\\');
    }
    this.at = end + 1;
    return value;
  }

  private literal(): Json {
    NUMBER.lastIndex = this.at;
    if (NUMBER.test(this.text)) {
      const number = this.text.slice(this.at, NUMBER.lastIndex);
      this.at = NUMBER.lastIndex;
      const isInteger = number.length <= MAX_INTEGER_LENGTH && !/[.eE]/.test(number);
      return isInteger ? BigInt(number) : Number(number);
    }
    const word = KEYWORDS.find(([spelling]) => this.text.startsWith(spelling, this.at));
    if (!word) this.fail(this.peek() ? 'expected a value' : 'the text ends too early');
    const [spelling, value] = word;
    this.at += spelling.length;
    return value;
  }
}

export function parseJson(text: string): Json {
  const parser = new Parser(text);
  const value = parser.value(0);
  if (parser.peek()) parser.fail('unexpected text after the value');
  return value;
}

/**
 * Writes JSON that Python reads back the same: on one line, or with `indent` for each level.
 * `margin` is the indentation at which the value itself stands.
 */
export function stringifyJson(value: Json, indent = '', margin = ''): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number') return Number.isFinite(value) ? pythonText(value) : String(value);
  if (value === null || typeof value !== 'object') return JSON.stringify(value);
  const inner = margin + indent;
  const colon = indent ? ': ' : ':';
  const parts = Array.isArray(value)
    ? value.map((item) => stringifyJson(item, indent, inner))
    : [...value].map(([k, v]) => JSON.stringify(k) + colon + stringifyJson(v, indent, inner));
  const [open, close] = Array.isArray(value) ? '[]' : '{}';
  if (!indent || parts.length === 0) return open + parts.join(',') + close;
  return `${open}\n${inner}${parts.join(`,\n${inner}`)}\n${margin}${close}`;
}

/** Turns plain data into `Json`. Whole numbers become integers; undefined members are left out. */
export function toJson(value: unknown): Json {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? BigInt(value) : value;
  if (typeof value === 'string' || typeof value === 'boolean' || typeof value === 'bigint') {
    return value;
  }
  if (typeof value !== 'object' || value === null) return null;
  if (Array.isArray(value)) return value.map(toJson);
  const entries: [unknown, unknown][] = value instanceof Map ? [...value] : Object.entries(value);
  const defined = entries.filter(([, member]) => member !== undefined);
  return new Map(defined.map(([key, member]) => [String(key), toJson(member)]));
}

/** The value at a path of keys, or undefined where the path leads nowhere. */
export function memberAt(value: Json | undefined, ...path: string[]): Json | undefined {
  return path.reduce((at, key) => (at instanceof Map ? at.get(key) : undefined), value);
}

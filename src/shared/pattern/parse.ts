/** Parses the syntax of Python's `re` into a tree. No library does, and JavaScript's differs. */

export interface Flags {
  ignoreCase: boolean;
  multiline: boolean;
  dotAll: boolean;
  verbose: boolean;
  ascii: boolean;
}

/** A range of code points, or the letter of a class such as `\w`. */
export type SetItem = [number, number] | string;

export type Term =
  | { type: 'character'; code: number; flags: Flags }
  | { type: 'set'; negated: boolean; items: SetItem[]; flags: Flags }
  /** `.`, `^`, `$`, or the letter of `\A`, `\Z`, `\b` or `\B`. */
  | { type: 'symbol'; symbol: string; flags: Flags }
  /** `opener` is what follows the parenthesis: '' captures, and `?:`, `?=`, `?>`… do not. */
  | { type: 'group'; opener: string; number: number; branches: Term[][] }
  | { type: 'reference'; number: number }
  | { type: 'repeat'; term: Term; min: number; max: number; mode: '' | '?' | '+' };

const FLAG_LETTERS: Record<string, keyof Flags> = {
  i: 'ignoreCase',
  m: 'multiline',
  s: 'dotAll',
  x: 'verbose',
  a: 'ascii',
};
const CONTROLS: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };
const MAX_DEPTH = 100;

class Parser {
  private at = 0;
  groups = 0;
  readonly names = new Map<string, number>();
  flags: Flags = {
    ignoreCase: false,
    multiline: false,
    dotAll: false,
    verbose: false,
    ascii: false,
  };

  constructor(private readonly text: string) {}

  private fail(reason: string): never {
    throw new SyntaxError(`${reason} at position ${this.at}`);
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text);
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  private takeCode(): number {
    return (this.take(/./suy) ?? this.fail('the pattern ends too early'))[0].codePointAt(0) ?? 0;
  }

  private setFlags(letters: string, on: boolean): void {
    for (const letter of letters.replaceAll('u', '')) {
      this.flags = { ...this.flags, [FLAG_LETTERS[letter]]: on };
    }
  }

  pattern(): Term[][] {
    for (let match; (match = this.take(/\(\?([aimsux]+)\)/y));) this.setFlags(match[1], true);
    const branches = this.branches(0);
    if (this.at < this.text.length) this.fail('a ) has no opening parenthesis; write \\)');
    return branches;
  }

  private branches(depth: number): Term[][] {
    if (depth > MAX_DEPTH) this.fail(`groups nest past the limit of ${MAX_DEPTH}`);
    const branches: Term[][] = [[]];
    while (this.at < this.text.length && this.text[this.at] !== ')') {
      if (this.take(/\(\?#[^)]*\)/y)) continue;
      if (this.flags.verbose && this.take(/[ \t-\r]+|#[^\n]*/y)) continue;
      const terms = branches[branches.length - 1];
      if (this.take(/\|/y)) branches.push([]);
      else if (!this.repeat(terms)) terms.push(this.term(depth));
    }
    return branches;
  }

  /** Applies a quantifier, if one stands here, to the last of `terms`. */
  private repeat(terms: Term[]): boolean {
    const match = this.take(/(?:([*+?])|\{(?!\})(\d*)(,?)(\d*)\})([?+]?)/y);
    if (!match) return false;
    const [, sign, low, comma, high, suffix] = match;
    const term = terms.pop();
    if (!term || term.type === 'repeat' || (term.type === 'symbol' && term.symbol !== '.')) {
      this.fail(`nothing to repeat (write \\${match[0][0]} for the sign itself)`);
    }
    const min = sign ? Number(sign === '+') : Number(low);
    let max = sign === '?' ? 1 : Infinity;
    if (!sign && (!comma || high)) max = Number(comma ? high : low);
    if (max < min) this.fail('the least count is above the greatest');
    terms.push({
      type: 'repeat',
      term,
      min,
      max,
      mode: suffix === '?' || suffix === '+' ? suffix : '',
    });
    return true;
  }

  private term(depth: number): Term {
    const { flags } = this;
    if (this.take(/\(/y)) return this.group(depth);
    if (this.take(/\[/y)) return this.set();
    const symbol = this.take(/[.^$]|\\([AZbB])/y);
    if (symbol) return { type: 'symbol', symbol: symbol[1] ?? symbol[0], flags };
    const reference = this.take(/\\(?![0-7]{3})([1-9]\d?)/y);
    if (reference) return this.reference(Number(reference[1]));
    const item = this.item();
    if (typeof item === 'number') return { type: 'character', code: item, flags };
    return { type: 'set', negated: false, items: [item], flags };
  }

  private reference(number: number | undefined): Term {
    if (number === undefined || number > this.groups) this.fail('this refers to no group');
    return { type: 'reference', number };
  }

  /** One character's code point, or the letter of a class. */
  private item(): number | string {
    if (!this.take(/\\/y)) return this.takeCode();
    const letter = this.take(/[dDsSwW]/y);
    if (letter) return letter[0];
    const hex = this.take(/x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}/y);
    if (hex) return parseInt(hex[0].slice(1), 16);
    const octal = this.take(/[0-7]{1,3}/y);
    if (octal) return parseInt(octal[0], 8);
    const word = this.take(/[a-zA-Z\d]/y);
    if (word) return CONTROLS[word[0]] ?? this.fail(`\\${word[0]} is not a supported escape`);
    return this.takeCode();
  }

  private set(): Term {
    const negated = this.take(/\^/y) !== null;
    const items: SetItem[] = [];
    do {
      if (this.at >= this.text.length) this.fail('a [ is never closed; write \\[');
      const first = this.item();
      if (this.take(/-(?!\])/y)) {
        const last = this.item();
        if (typeof first === 'string' || typeof last === 'string' || last < first) {
          this.fail('a range must run from a lower character to a higher one');
        }
        items.push([first, last]);
      } else {
        items.push(typeof first === 'string' ? first : [first, first]);
      }
    } while (!this.take(/\]/y));
    return { type: 'set', negated, items, flags: this.flags };
  }

  private group(depth: number): Term {
    const reference = this.take(/\?P=([^)]+)\)/y);
    if (reference) return this.reference(this.names.get(reference[1]));
    const outer = this.flags;
    const name = this.take(/\?P<([^>]+)>/y);
    const scoped = name ? null : this.take(/\?([aimsux]*)(?:-([imsx]+))?:/y);
    const opener = scoped ? '?:' : ((name ? null : this.take(/\?(?:<?[=!]|>)/y))?.[0] ?? '');
    if (!name && !opener && this.text[this.at] === '?') {
      this.fail('this kind of group is not supported (flags such as (?i) must come first)');
    }
    this.setFlags(scoped?.[1] ?? '', true);
    this.setFlags(scoped?.[2] ?? '', false);
    const number = opener ? 0 : ++this.groups;
    if (name && this.names.has(name[1])) this.fail(`two groups are named ${name[1]}; rename one`);
    if (name) this.names.set(name[1], number);
    const branches = this.branches(depth + 1);
    if (!this.take(/\)/y)) this.fail('a ( is never closed; write \\(');
    this.flags = outer;
    return { type: 'group', opener, number, branches };
  }
}

export interface ParsedPattern {
  /** Its alternatives. */
  branches: Term[][];
  /** Those that hold for all of it. */
  flags: Flags;
  /** How many groups it captures, and the numbers of those that have names. */
  groups: number;
  names: ReadonlyMap<string, number>;
}

export function parsePattern(text: string): ParsedPattern {
  const parser = new Parser(text);
  const branches = parser.pattern();
  return { branches, flags: parser.flags, groups: parser.groups, names: parser.names };
}

/** Parses the syntax of Python's `re` into a tree. No library does, and JavaScript's differs. */

/** Python's flags `i`, `m`, `s`, `x` and `a`, as they stand at one place of a pattern. */
export interface PatternFlags {
  ignoreCase: boolean;
  multiline: boolean;
  dotAll: boolean;
  verbose: boolean;
  ascii: boolean;
}

/** A range of code points, or the letter of a class such as `\w`. */
export type SetItem = [number, number] | string;

/** One element of a pattern. A list of terms is a sequence, and a list of those, alternatives. */
export type PatternTerm =
  | { type: 'character'; code: number; flags: PatternFlags }
  | { type: 'set'; negated: boolean; items: SetItem[]; flags: PatternFlags }
  /** `.`, `^`, `$`, or the letter of `\A`, `\Z`, `\b` or `\B`. */
  | { type: 'symbol'; symbol: string; flags: PatternFlags }
  /** `opener` is what follows the parenthesis: '' captures, and `?:`, `?=`, `?>`… do not. */
  | { type: 'group'; opener: string; number: number; branches: PatternTerm[][] }
  /** A back-reference to a group, such as `\1`. */
  | { type: 'reference'; number: number }
  /** `mode` is '' for a greedy repeat, `?` for a lazy one and `+` for a possessive one. */
  | { type: 'repeat'; term: PatternTerm; min: number; max: number; mode: '' | '?' | '+' };

const FLAG_LETTERS: Record<string, keyof PatternFlags> = {
  i: 'ignoreCase',
  m: 'multiline',
  s: 'dotAll',
  x: 'verbose',
  a: 'ascii',
};
const CONTROL_CODES: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };
const SIGN_COUNTS: Record<string, Counts> = {
  '*': { min: 0, max: Infinity },
  '+': { min: 1, max: Infinity },
  '?': { min: 0, max: 1 },
};
const MAX_DEPTH = 100;

/** How often a quantifier repeats its term. */
interface Counts {
  min: number;
  max: number;
}

/** Reads the parts of `{2}`, `{2,}`, `{,5}` or `{2,5}`. A part that is left out is ''. */
function countsInBraces(low: string, comma: string, high: string): Counts {
  const min = Number(low);
  if (!comma) return { min, max: min };
  return { min, max: high ? Number(high) : Infinity };
}

class Parser {
  private at = 0;
  groups = 0;
  readonly names = new Map<string, number>();
  flags: PatternFlags = {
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

  /** Consumes a match of the sticky `pattern`, if one starts here. */
  private take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text);
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  /** Consumes one character, and returns its code point. */
  private takeCode(): number {
    const [character] = this.take(/./suy) ?? this.fail('the pattern ends too early');
    return character.codePointAt(0) ?? 0;
  }

  private setFlags(letters: string, state: 'on' | 'off'): void {
    for (const letter of letters.replaceAll('u', '')) {
      this.flags = { ...this.flags, [FLAG_LETTERS[letter]]: state === 'on' };
    }
  }

  pattern(): PatternTerm[][] {
    for (;;) {
      const leadingFlags = this.take(/\(\?([aimsux]+)\)/y);
      if (!leadingFlags) break;
      this.setFlags(leadingFlags[1], 'on');
    }
    const branches = this.branches(0);
    if (this.at < this.text.length) this.fail('a ) has no opening parenthesis; write \\)');
    return branches;
  }

  /** Parses alternatives, up to a `)` or the end. */
  private branches(depth: number): PatternTerm[][] {
    if (depth > MAX_DEPTH) this.fail(`groups nest past the limit of ${MAX_DEPTH}`);
    const branches: PatternTerm[][] = [[]];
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
  private repeat(terms: PatternTerm[]): boolean {
    const match = this.take(/(?:([*+?])|\{(?!\})(\d*)(,?)(\d*)\})([?+]?)/y);
    if (!match) return false;
    const [quantifier, sign, low, comma, high, suffix] = match;
    const term = terms.pop();
    if (!term || term.type === 'repeat' || (term.type === 'symbol' && term.symbol !== '.')) {
      this.fail(`nothing to repeat (write \\${quantifier[0]} for the sign itself)`);
    }
    const { min, max } = sign ? SIGN_COUNTS[sign] : countsInBraces(low, comma, high);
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

  private term(depth: number): PatternTerm {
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

  private reference(number: number | undefined): PatternTerm {
    if (number === undefined || number > this.groups) this.fail('this refers to no group');
    return { type: 'reference', number };
  }

  /** Parses one character or escape, and returns its code point, or the letter of a class. */
  private item(): number | string {
    if (!this.take(/\\/y)) return this.takeCode();
    const letter = this.take(/[dDsSwW]/y);
    if (letter) return letter[0];
    const hex = this.take(/x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}/y);
    if (hex) return parseInt(hex[0].slice(1), 16);
    const octal = this.take(/[0-7]{1,3}/y);
    if (octal) return parseInt(octal[0], 8);
    const word = this.take(/[a-zA-Z\d]/y);
    if (word) return CONTROL_CODES[word[0]] ?? this.fail(`\\${word[0]} is not a supported escape`);
    return this.takeCode();
  }

  /** Parses a set, after its `[`. */
  private set(): PatternTerm {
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

  /** Parses a group, after its `(`. */
  private group(depth: number): PatternTerm {
    const reference = this.take(/\?P=([^)]+)\)/y);
    if (reference) return this.reference(this.names.get(reference[1]));
    const outerFlags = this.flags;
    const name = this.take(/\?P<([^>]+)>/y)?.[1];
    const opener = name ? '' : this.opener();
    const isCapturing = opener === '';
    if (isCapturing) this.groups++;
    const number = isCapturing ? this.groups : 0;
    if (name && this.names.has(name)) this.fail(`two groups are named ${name}; rename one`);
    if (name) this.names.set(name, number);
    const branches = this.branches(depth + 1);
    if (!this.take(/\)/y)) this.fail('a ( is never closed; write \\(');
    this.flags = outerFlags;
    return { type: 'group', opener, number, branches };
  }

  /** Parses the opener of a group without a name. `?i-s:` sets its flags, and counts as `?:`. */
  private opener(): string {
    const scopedFlags = this.take(/\?([aimsux]*)(?:-([imsx]+))?:/y);
    if (scopedFlags) {
      this.setFlags(scopedFlags[1], 'on');
      this.setFlags(scopedFlags[2] ?? '', 'off');
      return '?:';
    }
    const lookaroundOrAtomic = this.take(/\?(?:<?[=!]|>)/y);
    if (lookaroundOrAtomic) return lookaroundOrAtomic[0];
    if (this.text[this.at] === '?')
      this.fail('this kind of group is not supported (flags such as (?i) must come first)');
    return '';
  }
}

export interface ParsedPattern {
  /** The alternatives at the top level. */
  branches: PatternTerm[][];
  /** The flags that hold for the whole pattern. */
  flags: PatternFlags;
  /** How many groups the pattern captures. */
  groups: number;
  /** The numbers of the named groups. */
  names: ReadonlyMap<string, number>;
}

/** Parses a pattern. Throws a SyntaxError, worded for the user, if it is not valid. */
export function parsePattern(text: string): ParsedPattern {
  const parser = new Parser(text);
  const branches = parser.pattern();
  return { branches, flags: parser.flags, groups: parser.groups, names: parser.names };
}

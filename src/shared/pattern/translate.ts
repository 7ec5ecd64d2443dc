/**
 * Translates a Python pattern into a JavaScript RegExp that finds the same. Python's group 1
 * becomes the group named `g1`, since the translation adds groups of its own.
 */
import { parsePattern, type PatternFlags, type SetItem, type PatternTerm } from './parse.ts';

const SPACE = String.raw`\t-\r\x1c-\x20\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000`;
const UNICODE_CLASSES: Record<string, string> = { d: '\\p{Nd}', s: SPACE, w: '\\p{L}\\p{N}_' };
const ASCII_CLASSES: Record<string, string> = { d: '0-9', s: '\\t-\\r ', w: 'a-zA-Z0-9_' };

/** Letters that Python takes as one when it ignores case, beyond lower and upper. */
const CASE_GROUPS = ['iIİı', 'sSſ', 'kK\u212a', 'µμΜ', 'σςΣ', 'åÅ\u212b', 'ßẞ', 'ωΩ\u2126'];

/** Every code point that matches `code` under `flags`. */
export function caseVariants(code: number, flags: PatternFlags): number[] {
  if (!flags.ignoreCase || (flags.ascii && code > 127)) return [code];
  const character = String.fromCodePoint(code);
  const group = CASE_GROUPS.find((letters) => letters.includes(character));
  const forms = group ? [...group] : [character, character.toLowerCase(), character.toUpperCase()];
  const singleLetters = forms.filter((form) => [...form].length === 1);
  const codes = singleLetters.map((letter) => letter.codePointAt(0) ?? 0);
  return [...new Set(codes)].filter((variant) => !flags.ascii || variant < 128);
}

function escape(code: number): string {
  return `\\u{${code.toString(16)}}`;
}

/** What stands between the brackets of a set for `\d`, `\s` or `\w`. */
function classMembers(letter: string, flags: PatternFlags): string {
  return (flags.ascii ? ASCII_CLASSES : UNICODE_CLASSES)[letter.toLowerCase()];
}

/** No letter above this has a case. */
const LAST_CASED = 0x1e943;

/**
 * What stands between the brackets of a set for a range, with its letters' other cases if case is
 * ignored.
 */
function rangeMembers([first, last]: [number, number], flags: PatternFlags): string {
  let members = `${escape(first)}-${escape(last)}`;
  for (let code = first; flags.ignoreCase && code <= Math.min(last, LAST_CASED); code++) {
    const others = caseVariants(code, flags).filter((other) => other < first || other > last);
    members += others.map(escape).join('');
  }
  return members;
}

function translateSet(items: SetItem[], negated: boolean, flags: PatternFlags): string {
  let members = '';
  // JavaScript cannot put a complement such as a Unicode \W inside a set.
  const complements: string[] = [];
  for (const item of items) {
    if (typeof item !== 'string') members += rangeMembers(item, flags);
    else if (item === item.toLowerCase()) members += classMembers(item, flags);
    else complements.push(`[^${classMembers(item, flags)}]`);
  }
  if (complements.length === 0) return `[${negated ? '^' : ''}${members}]`;
  const anyMember = [`[${members}]`, ...complements].join('|');
  return `(?:(?${negated ? '!' : '='}${anyMember})[\\s\\S])`;
}

function translateSymbol(symbol: string, flags: PatternFlags): string {
  const word = `[${classMembers('w', flags)}]`;
  const boundary = `(?<=${word})(?!${word})|(?<!${word})(?=${word})`;
  const symbols: Record<string, string> = {
    '.': flags.dotAll ? '[\\s\\S]' : '[^\\n]',
    '^': flags.multiline ? '(?:^|(?<=\\n))' : '^',
    $: flags.multiline ? '(?=\\n|$)' : '(?=\\n?$)',
    A: '^',
    Z: '$',
    b: `(?:${boundary})`,
    // V8 tries the place between the halves of an emoji too, which is no place to Python.
    B: `(?!${boundary})(?:(?<=[\\s\\S])|(?=[\\s\\S]))`,
  };
  return symbols[symbol];
}

/** The code points with which a term can start. Undefined unless that is plain to see. */
function firstCodes(term: PatternTerm | undefined): number[] | undefined {
  if (term?.type === 'character') return caseVariants(term.code, term.flags);
  if (term?.type !== 'group' || (term.opener !== '' && term.opener !== '?:')) return undefined;
  const each = term.branches.map(([first]) => firstCodes(first));
  return each.every((codes) => codes !== undefined) ? each.flat() : undefined;
}

/**
 * A lookahead for the letter that follows a leading `\b`, or nothing. A Unicode word boundary is
 * slow to test, and this rules out most places first.
 */
function firstLetterGuard([first, second]: PatternTerm[]): string {
  if (first?.type !== 'symbol' || first.symbol !== 'b') return '';
  const codes = firstCodes(second);
  return codes ? `(?=[${codes.map(escape).join('')}])` : '';
}

class Translator {
  private atomicGroups = 0;
  hasReferences = false;
  hasNegations = false;

  branches(branches: PatternTerm[][]): string {
    return branches
      .map((terms) => firstLetterGuard(terms) + terms.map((term) => this.term(term)).join(''))
      .join('|');
  }

  /** A lookahead never backtracks, so matching what it captured is an atomic group. */
  private atomic(source: string): string {
    const name = `a${this.atomicGroups}`;
    this.atomicGroups++;
    return `(?:(?=(?<${name}>${source}))\\k<${name}>)`;
  }

  private term(term: PatternTerm): string {
    switch (term.type) {
      case 'character':
        return `[${caseVariants(term.code, term.flags).map(escape).join('')}]`;
      case 'set':
        return translateSet(term.items, term.negated, term.flags);
      case 'symbol':
        return translateSymbol(term.symbol, term.flags);
      case 'reference':
        this.hasReferences = true;
        return `\\k<g${term.number}>`;
      case 'group': {
        const body = this.branches(term.branches);
        this.hasNegations ||= term.opener.endsWith('!');
        if (term.opener === '?>') return this.atomic(body);
        return `(${term.opener || `?<g${term.number}>`}${body})`;
      }
      case 'repeat': {
        const counts = `{${term.min},${term.max === Infinity ? '' : term.max}}`;
        const repeated = `(?:${this.term(term.term)})${counts}`;
        return term.mode === '+' ? this.atomic(repeated) : repeated + term.mode;
      }
    }
  }
}

/** The source of a RegExp, under the `u` flag, for one term on its own. */
export function translateTerm(term: PatternTerm): string {
  return new Translator().branches([[term]]);
}

/** A RegExp that finds what Python's `re.search` finds. Throws a SyntaxError on a bad pattern. */
export function translatePattern(pattern: string): RegExp {
  const { branches, flags } = parsePattern(pattern);
  const translator = new Translator();
  const body = translator.branches(branches);
  // A negation holds between the halves of an emoji, which V8 tries as a place to start.
  const source = translator.hasNegations ? `(?:^|(?<=[\\s\\S]))(?:${body})` : body;
  // Case is spelt out per character, so that (?i:…) works; only a back-reference needs the flag.
  return new RegExp(source, flags.ignoreCase && translator.hasReferences ? 'iu' : 'u');
}

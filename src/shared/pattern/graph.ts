/**
 * Turns a pattern into a graph that can be matched in one pass, without backtracking (Thompson's
 * construction). `walk.ts` follows the graph through a text.
 */
import { parsePattern, type PatternFlags, type PatternTerm } from './parse.ts';
import { translateTerm } from './translate.ts';

/** What the anchors need to know of the character on one side of a position. */
export interface Neighbour {
  isEdge?: boolean;
  isNewline?: boolean;
  /** Python's `$` also holds before a line break that ends the text. */
  isLastNewline?: boolean;
  isWord?: boolean;
  isAsciiWord?: boolean;
}

/** `next`, `nexts` and `start` are places in the graph's `nodes`. */
type GraphNode =
  | { type: 'match' }
  /** Consumes one character that is in the graph's `sets[set]`. */
  | { type: 'character'; set: number; next: number }
  | { type: 'fork'; nexts: number[] }
  | { type: 'ahead'; negated: boolean; start: number; next: number }
  /** `number` is a place in the graph's `lookbehinds`. */
  | { type: 'behind'; negated: boolean; number: number; next: number }
  | { type: 'anchor'; holds(before: Neighbour, after: Neighbour): boolean; next: number };

export interface PatternGraph {
  nodes: GraphNode[];
  start: number;
  /** The distinct sets of characters in the pattern. Each tests one character. */
  sets: RegExp[];
  /** The first node of each lookbehind, inner ones first. */
  lookbehinds: number[];
  /** True if a match can start only where the text does. */
  isAnchored: boolean;
  /**
   * False if the graph also matches texts that the pattern does not, so that a match must be
   * confirmed. That is so with back-references, atomic groups and possessive repeats.
   */
  isExact: boolean;
}

/** Counted repeats are spelt out, so a short pattern can ask for any number of nodes. */
const MAX_TERMS = 20_000;

const MATCH_NODE = 0;
/** Stands in for a back-reference, which a graph cannot follow. */
const [[ANY_TEXT]] = parsePattern('(?s).*').branches;

class TooLong extends Error {}

function anchorTest(
  symbol: string,
  flags: PatternFlags,
): (before: Neighbour, after: Neighbour) => boolean {
  const isWord = (side: Neighbour) => Boolean(flags.ascii ? side.isAsciiWord : side.isWord);
  const tests: Record<string, (before: Neighbour, after: Neighbour) => boolean | undefined> = {
    '^': (before) => before.isEdge || (flags.multiline && before.isNewline),
    $: (_, after) => after.isEdge || (flags.multiline ? after.isNewline : after.isLastNewline),
    A: (before) => before.isEdge,
    Z: (_, after) => after.isEdge,
    b: (before, after) => isWord(before) !== isWord(after),
    B: (before, after) => isWord(before) === isWord(after) && !(before.isEdge && after.isEdge),
  };
  return (before, after) => Boolean(tests[symbol](before, after));
}

/**
 * Builds a graph from its end. Each method is given the node that follows its part of the pattern,
 * and returns the first node of that part.
 */
class Builder {
  readonly nodes: GraphNode[] = [{ type: 'match' }];
  /** The number of each set, by the source of its RegExp. */
  readonly sets = new Map<string, number>();
  /** Remembers translations, since a counted repeat meets the same term many times. */
  private readonly sources = new Map<PatternTerm, string>();
  readonly lookbehinds: number[] = [];
  isExact = true;
  private termCount = 0;

  private add(node: GraphNode): number {
    return this.nodes.push(node) - 1;
  }

  branches(branches: PatternTerm[][], next: number): number {
    const nexts = branches.map((terms) =>
      terms.reduceRight((after, term) => this.term(term, after), next),
    );
    return nexts.length === 1 ? nexts[0] : this.add({ type: 'fork', nexts });
  }

  private repeat({ term, min, max }: PatternTerm & { type: 'repeat' }, next: number): number {
    let first = next;
    if (max === Infinity) {
      const nexts = [next];
      first = this.add({ type: 'fork', nexts });
      nexts.push(this.term(term, first));
    } else {
      for (let i = min; i < max; i++)
        first = this.add({ type: 'fork', nexts: [next, this.term(term, first)] });
    }
    for (let i = 0; i < min; i++) first = this.term(term, first);
    return first;
  }

  /**
   * Adds a lookahead or lookbehind. One that cannot be matched exactly is left out, since negating
   * an approximation would rule out true matches.
   */
  private lookaround({ opener, branches }: PatternTerm & { type: 'group' }, next: number): number {
    const wasExact = this.isExact;
    const firstNode = this.nodes.length;
    this.isExact = true;
    const start = this.branches(branches, MATCH_NODE);
    const negated = opener.endsWith('!');
    const isBehind = opener.includes('<');
    const looksBothWays =
      isBehind && this.nodes.slice(firstNode).some(({ type }) => type === 'ahead');
    const canBeExact = this.isExact && !looksBothWays;
    this.isExact = wasExact && canBeExact;
    if (!canBeExact) return next;
    if (!isBehind) return this.add({ type: 'ahead', negated, start, next });
    const number = this.lookbehinds.length;
    this.lookbehinds.push(start);
    return this.add({ type: 'behind', negated, number, next });
  }

  private term(term: PatternTerm, next: number): number {
    this.termCount++;
    if (this.termCount > MAX_TERMS) throw new TooLong();
    if (term.type === 'reference') {
      this.isExact = false;
      return this.term(ANY_TEXT, next);
    }
    if (term.type === 'group') {
      this.isExact &&= term.opener !== '?>';
      const isLookaround = /[=!]/.test(term.opener);
      return isLookaround ? this.lookaround(term, next) : this.branches(term.branches, next);
    }
    if (term.type === 'repeat') {
      this.isExact &&= term.mode !== '+';
      return this.repeat(term, next);
    }
    if (term.type === 'symbol' && term.symbol !== '.')
      return this.add({ type: 'anchor', holds: anchorTest(term.symbol, term.flags), next });
    return this.add({ type: 'character', set: this.setNumberOf(term), next });
  }

  private setNumberOf(term: PatternTerm): number {
    const source = this.sources.get(term) ?? translateTerm(term);
    this.sources.set(term, source);
    const number = this.sets.get(source) ?? this.sets.size;
    this.sets.set(source, number);
    return number;
  }
}

function startsAnchored([first]: PatternTerm[]): boolean {
  return (
    first?.type === 'symbol' &&
    (first.symbol === 'A' || (first.symbol === '^' && !first.flags.multiline))
  );
}

/** Builds the graph of a pattern. Returns undefined if it would be too large. */
export function graphOf(pattern: string): PatternGraph | undefined {
  const { branches } = parsePattern(pattern);
  const builder = new Builder();
  try {
    const start = builder.branches(branches, MATCH_NODE);
    const sets = [...builder.sets.keys()].map((source) => new RegExp(`^${source}$`, 'u'));
    const { nodes, lookbehinds, isExact } = builder;
    return { nodes, start, sets, lookbehinds, isExact, isAnchored: branches.every(startsAnchored) };
  } catch (error) {
    if (error instanceof TooLong) return undefined;
    throw error;
  }
}

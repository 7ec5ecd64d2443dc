/** A pattern as a graph to walk without going back (Thompson's construction). */
import { parsePattern, type Flags, type Term } from './parse.ts';
import { translateTerm } from './translate.ts';

/** What the anchors need to know of the character on one side of a position. */
export interface Side {
  isEdge?: boolean;
  isNewline?: boolean;
  /** Python's `$` also holds before a line break that ends the text. */
  isLastNewline?: boolean;
  isWord?: boolean;
  isAsciiWord?: boolean;
}

export type Node =
  | { type: 'match' }
  /** Takes one character that is in `Graph.sets[set]`. */
  | { type: 'step'; set: number; next: number }
  | { type: 'fork'; nexts: number[] }
  | { type: 'ahead'; negated: boolean; start: number; next: number }
  | { type: 'behind'; negated: boolean; number: number; next: number }
  | { type: 'anchor'; holds(before: Side, after: Side): boolean; next: number };

export interface Graph {
  nodes: Node[];
  start: number;
  sets: RegExp[];
  /** The first node of each, inner ones first. */
  lookbehinds: number[];
  /** True if a match can start only where the text does. */
  isAnchored: boolean;
  /** False if it takes more than the pattern, as where that refers back or never gives back. */
  isExact: boolean;
}

/** Counted repeats are spelt out, so a short pattern can ask for any number of nodes. */
const MAX_TERMS = 20_000;

const MATCH = 0;
const [[ANY_TEXT]] = parsePattern('(?s).*').branches;

class TooLong extends Error {}

function anchorOf(symbol: string, flags: Flags): (before: Side, after: Side) => boolean {
  const isWord = (side: Side) => Boolean(flags.ascii ? side.isAsciiWord : side.isWord);
  const tests: Record<string, (before: Side, after: Side) => boolean | undefined> = {
    '^': (before) => before.isEdge || (flags.multiline && before.isNewline),
    $: (_, after) => after.isEdge || (flags.multiline ? after.isNewline : after.isLastNewline),
    A: (before) => before.isEdge,
    Z: (_, after) => after.isEdge,
    b: (before, after) => isWord(before) !== isWord(after),
    B: (before, after) => isWord(before) === isWord(after) && !(before.isEdge && after.isEdge),
  };
  return (before, after) => Boolean(tests[symbol](before, after));
}

/** Builds from the end: each method is given the node that follows, and returns its own first. */
class Builder {
  readonly nodes: Node[] = [{ type: 'match' }];
  readonly sets = new Map<string, number>();
  private readonly sources = new Map<Term, string>();
  readonly lookbehinds: number[] = [];
  isExact = true;
  private terms = 0;

  private add(node: Node): number {
    return this.nodes.push(node) - 1;
  }

  branches(branches: Term[][], next: number): number {
    const nexts = branches.map((terms) =>
      terms.reduceRight((after, term) => this.term(term, after), next),
    );
    return nexts.length === 1 ? nexts[0] : this.add({ type: 'fork', nexts });
  }

  private repeat({ term, min, max }: Term & { type: 'repeat' }, next: number): number {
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

  /** One that cannot be told exactly is left out, since negating a guess would rule out matches. */
  private look({ opener, branches }: Term & { type: 'group' }, next: number): number {
    const wasExact = this.isExact;
    const firstNode = this.nodes.length;
    this.isExact = true;
    const start = this.branches(branches, MATCH);
    const negated = opener.endsWith('!');
    const isBehind = opener.includes('<');
    const isTold =
      this.isExact &&
      !(isBehind && this.nodes.slice(firstNode).some(({ type }) => type === 'ahead'));
    this.isExact = wasExact && isTold;
    if (!isTold) return next;
    if (!isBehind) return this.add({ type: 'ahead', negated, start, next });
    return this.add({ type: 'behind', negated, number: this.lookbehinds.push(start) - 1, next });
  }

  private term(term: Term, next: number): number {
    if (++this.terms > MAX_TERMS) throw new TooLong();
    if (term.type === 'reference') {
      this.isExact = false;
      return this.term(ANY_TEXT, next);
    }
    if (term.type === 'group') {
      this.isExact &&= term.opener !== '?>';
      return /[=!]/.test(term.opener) ? this.look(term, next) : this.branches(term.branches, next);
    }
    if (term.type === 'repeat') {
      this.isExact &&= term.mode !== '+';
      return this.repeat(term, next);
    }
    if (term.type === 'symbol' && term.symbol !== '.')
      return this.add({ type: 'anchor', holds: anchorOf(term.symbol, term.flags), next });
    const source = this.sources.get(term) ?? translateTerm(term);
    this.sources.set(term, source);
    const set = this.sets.get(source) ?? this.sets.size;
    this.sets.set(source, set);
    return this.add({ type: 'step', set, next });
  }
}

function startsAnchored([first]: Term[]): boolean {
  return (
    first?.type === 'symbol' &&
    (first.symbol === 'A' || (first.symbol === '^' && !first.flags.multiline))
  );
}

/** Undefined for a pattern that is too long. */
export function graphOf(pattern: string): Graph | undefined {
  const { branches } = parsePattern(pattern);
  const builder = new Builder();
  try {
    const start = builder.branches(branches, MATCH);
    const sets = [...builder.sets.keys()].map((source) => new RegExp(`^${source}$`, 'u'));
    const { nodes, lookbehinds, isExact } = builder;
    return { nodes, start, sets, lookbehinds, isExact, isAnchored: branches.every(startsAnchored) };
  } catch (error) {
    if (error instanceof TooLong) return undefined;
    throw error;
  }
}

/**
 * Follows a pattern's graph through a text, one character at a time. All attempts to match, here
 * called runs, move on together, so no character is read twice.
 */
import type { PatternGraph, Neighbour } from './graph.ts';

/** A class of characters that a pattern cannot tell apart. */
export interface CharacterKind extends Neighbour {
  /** Whether these characters are in each of the graph's sets. */
  isIn: boolean[];
}

/** One attempt to match. */
interface Run {
  /** The node that it has reached. */
  node: number;
  waits: PendingLookahead[];
}

/** A lookahead that a run has passed, and that only later characters can decide. */
interface PendingLookahead {
  negated: boolean;
  runs: Run[];
}

/**
 * All that matters about the text that has been read so far. Its lists are sorted, so that equal
 * states have the same JSON.
 */
export interface MatchState {
  /** The runs under way, without the one that starts at this position. */
  runs: Run[];
  /** For each lookbehind, its runs that are under way. */
  behind: Run[][];
  /** The last character that was read. */
  before: Neighbour;
}

/** What becomes of some runs at one position. */
interface Crossing {
  /** True if one of them is a whole match here. */
  matches: boolean;
  /** The runs that go on past the next character. */
  next: Run[];
}

function sortedDistinct<Item>(items: Item[]): Item[] {
  const byKey = new Map(items.map((item) => [JSON.stringify(item), item]));
  return [...byKey].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, item]) => item);
}

const runFrom = (node: number): Run => ({ node, waits: [] });

export function firstState(graph: PatternGraph): MatchState {
  return {
    runs: [],
    behind: graph.lookbehinds.map(() => []),
    before: { isEdge: true },
  };
}

/** The position between two characters. */
class Position {
  /** Whether each lookbehind matches up to here. */
  readonly lookbehindMatches: boolean[] = [];

  constructor(
    private readonly graph: PatternGraph,
    private readonly before: Neighbour,
    private readonly after: CharacterKind,
    private readonly spend: (cost: number) => void,
  ) {}

  /**
   * Returns the lookaheads that are still undecided after this character, or undefined if one
   * fails.
   */
  private advanceLookaheads(waits: PendingLookahead[]): PendingLookahead[] | undefined {
    const open: PendingLookahead[] = [];
    for (const { negated, runs } of waits) {
      const { matches, next } = this.cross(runs);
      if (!matches && next.length > 0) open.push({ negated, runs: next });
      else if (matches === negated) return undefined;
    }
    return open;
  }

  /** Moves runs on through every node that consumes nothing, and then over the next character. */
  cross(runs: Run[]): Crossing {
    const reached = new Map<string, Run>();
    const reach = (node: number, waits: PendingLookahead[] | undefined) => {
      if (!waits) return;
      const key = JSON.stringify([node, waits]);
      this.spend(key.length);
      reached.set(key, { node, waits });
    };
    runs.forEach(({ node, waits }) => reach(node, this.advanceLookaheads(waits)));
    const next: Run[] = [];
    let matches = false;
    // The loop also visits the runs that `reach` adds on the way.
    for (const run of reached.values()) {
      const node = this.graph.nodes[run.node];
      const { waits } = run;
      switch (node.type) {
        case 'match':
          if (waits.length === 0) matches = true;
          else next.push(run);
          break;
        case 'fork':
          node.nexts.forEach((each) => reach(each, waits));
          break;
        case 'character':
          if (this.after.isIn[node.set]) next.push({ node: node.next, waits });
          break;
        case 'ahead': {
          const lookahead = { negated: node.negated, runs: [runFrom(node.start)] };
          const undecided = this.advanceLookaheads([lookahead]);
          if (undecided) reach(node.next, sortedDistinct([...waits, ...undecided]));
          break;
        }
        case 'behind':
          if (this.lookbehindMatches[node.number] !== node.negated) reach(node.next, waits);
          break;
        case 'anchor':
          if (node.holds(this.before, this.after)) reach(node.next, waits);
          break;
      }
    }
    return { matches, next: sortedDistinct(next) };
  }
}

/**
 * Works out the states of a graph. `spend` is told the cost of the work, and may throw to end it.
 */
export class Walker {
  /**
   * Remembers what becomes of the new run that starts at every position. With a long list of words,
   * that is most of the work.
   */
  private readonly starts = new Map<CharacterKind, Map<string, Crossing>>();

  constructor(
    private readonly graph: PatternGraph,
    private readonly spend: (cost: number) => void,
  ) {}

  private start(position: Position, before: Neighbour, after: CharacterKind): Crossing {
    if (this.graph.isAnchored && !before.isEdge) return { matches: false, next: [] };
    const known = this.starts.get(after) ?? new Map<string, Crossing>();
    const key = JSON.stringify([before, position.lookbehindMatches]);
    const crossing = known.get(key) ?? position.cross([runFrom(this.graph.start)]);
    known.set(key, crossing);
    this.starts.set(after, known);
    return crossing;
  }

  /**
   * Returns the state after a character or the text's end. Once it is sure whether the text
   * matches, it returns that instead.
   */
  advance(state: MatchState, after: CharacterKind): MatchState | boolean {
    const { graph } = this;
    const position = new Position(graph, state.before, after, this.spend);
    const behind = graph.lookbehinds.map((start, number) => {
      const { matches, next } = position.cross([runFrom(start), ...state.behind[number]]);
      position.lookbehindMatches[number] = matches;
      return next;
    });
    const continued = position.cross(state.runs);
    const started = this.start(position, state.before, after);
    if (continued.matches || started.matches) return true;
    const runs = sortedDistinct([...continued.next, ...started.next]);
    if (after.isEdge || (graph.isAnchored && runs.length === 0)) return false;
    const { isWord, isAsciiWord, isNewline } = after;
    return { runs, behind, before: { isWord, isAsciiWord, isNewline } };
  }
}

/** Moves every way of matching a graph on by one character. */
import type { Graph, Side } from './graph.ts';

/** Characters that a pattern cannot tell apart. */
export interface Kind extends Side {
  /** For each of the graph's sets. */
  isIn: boolean[];
}

/** One way of matching: where it stands, and the lookaheads that it passed and are not yet settled. */
interface Way {
  node: number;
  waits: Wait[];
}

interface Wait {
  negated: boolean;
  ways: Way[];
}

/** All that matters of the text so far. Its lists are sorted, so that equal states are spelt alike. */
export interface State {
  /** Less the one that starts here. */
  ways: Way[];
  /** For each lookbehind, the ways in which it has begun. */
  behind: Way[][];
  before: Side;
}

interface Crossing {
  matches: boolean;
  next: Way[];
}

function inOrder<Item>(items: Item[]): Item[] {
  const byKey = new Map(items.map((item) => [JSON.stringify(item), item]));
  return [...byKey].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, item]) => item);
}

const from = (node: number): Way => ({ node, waits: [] });

export function firstState(graph: Graph): State {
  return {
    ways: [],
    behind: graph.lookbehinds.map(() => []),
    before: { isEdge: true },
  };
}

/** The position between two characters. `visit` is told the cost of each step, and may throw. */
class Position {
  /** Whether each lookbehind matches up to here. */
  readonly isBehind: boolean[] = [];

  constructor(
    private readonly graph: Graph,
    private readonly before: Side,
    private readonly after: Kind,
    private readonly visit: (cost: number) => void,
  ) {}

  /** Those that are still open after this character. Undefined if one fails. */
  private settle(waits: Wait[]): Wait[] | undefined {
    const open: Wait[] = [];
    for (const { negated, ways } of waits) {
      const { matches, next } = this.cross(ways);
      if (!matches && next.length > 0) open.push({ negated, ways: next });
      else if (matches === negated) return undefined;
    }
    return open;
  }

  /** Whether one of `ways` ends here, and those that go on past the next character. */
  cross(ways: Way[]): Crossing {
    const reached = new Map<string, Way>();
    const reach = (node: number, waits: Wait[] | undefined) => {
      if (!waits) return;
      const key = JSON.stringify([node, waits]);
      this.visit(key.length);
      reached.set(key, { node, waits });
    };
    ways.forEach(({ node, waits }) => reach(node, this.settle(waits)));
    const next: Way[] = [];
    let matches = false;
    for (const way of reached.values()) {
      const node = this.graph.nodes[way.node];
      const { waits } = way;
      if (node.type === 'match' && waits.length === 0) matches = true;
      else if (node.type === 'match') next.push(way);
      else if (node.type === 'fork') node.nexts.forEach((each) => reach(each, waits));
      else if (node.type === 'step') {
        if (this.after.isIn[node.set]) next.push({ node: node.next, waits });
      } else if (node.type === 'ahead') {
        const own = this.settle([{ negated: node.negated, ways: [from(node.start)] }]);
        reach(node.next, own && inOrder([...waits, ...own]));
      } else if (
        node.type === 'behind'
          ? this.isBehind[node.number] !== node.negated
          : node.holds(this.before, this.after)
      )
        reach(node.next, waits);
    }
    return { matches, next: inOrder(next) };
  }
}

export class Walker {
  /** A new way starts at every position, and with a long list of words it is most of the work. */
  private readonly starts = new Map<Kind, Map<string, Crossing>>();

  constructor(
    private readonly graph: Graph,
    private readonly visit: (cost: number) => void,
  ) {}

  private start(position: Position, before: Side, after: Kind): Crossing {
    if (this.graph.isAnchored && !before.isEdge) return { matches: false, next: [] };
    const known = this.starts.get(after) ?? new Map<string, Crossing>();
    const key = JSON.stringify([before, position.isBehind]);
    const crossing = known.get(key) ?? position.cross([from(this.graph.start)]);
    this.starts.set(after, known.set(key, crossing));
    return crossing;
  }

  /** The state after a character or the text's end, or whether the text matches once that is sure. */
  advance(state: State, after: Kind): State | boolean {
    const { graph } = this;
    const position = new Position(graph, state.before, after, this.visit);
    const behind = graph.lookbehinds.map((start, number) => {
      const { matches, next } = position.cross([from(start), ...state.behind[number]]);
      position.isBehind[number] = matches;
      return next;
    });
    const old = position.cross(state.ways);
    const fresh = this.start(position, state.before, after);
    if (old.matches || fresh.matches) return true;
    const ways = inOrder([...old.next, ...fresh.next]);
    if (after.isEdge || (graph.isAnchored && ways.length === 0)) return false;
    const { isWord, isAsciiWord, isNewline } = after;
    return { ways, behind, before: { isWord, isAsciiWord, isNewline } };
  }
}

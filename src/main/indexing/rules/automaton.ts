/**
 * Searches UTF-8 texts with one table lookup per character: no string is made, and nothing is tried
 * twice. The table is filled in as the text asks for it.
 */
import { isUtf8 } from 'node:buffer';
import type { Graph, Side } from '../../../shared/pattern/graph.ts';
import type { TextChunk } from '../../formats/shard.ts';

/** Characters that the pattern cannot tell apart. */
interface Kind extends Side {
  isIn: boolean[];
}

/** The nodes that wait for the next character, and the character before. */
interface State {
  nodes: number[];
  before: Side;
}

/** A table entry is one of these, or else where the next state's row starts. */
const UNKNOWN = 0;
const MATCHED = -1;
const FAILED = -2;
const GAVE_UP = -3;
/** A row's columns. Column 0 stays unknown, for characters that have not been met. */
const END = 1;
const LAST_NEWLINE = 2;
const FIRST_ASCII = 3;
const FIRST_WIDE = FIRST_ASCII + 128;
const NEWLINE = 10;

/** Some patterns have a state for each of millions of texts. These bound memory and time. */
const MAX_ENTRIES = 1 << 18;
const MAX_VISITS = 5_000_000;
const SPARE_KINDS = 8;

/** The bytes of the character that starts with `lead`. */
function lengthOf(lead: number): number {
  return lead < 128 ? 1 : Math.clz32(~lead << 24);
}

function codeAt(bytes: Uint8Array, at: number): number {
  const lead = bytes[at];
  if (lead < 128) return lead;
  const two = ((lead & 0x1f) << 6) | (bytes[at + 1] & 0x3f);
  if (lead < 0xe0) return two;
  const three = (two << 6) | (bytes[at + 2] & 0x3f);
  return lead < 0xf0 ? three : ((three & 0x7fff) << 6) | (bytes[at + 3] & 0x3f);
}

export class Automaton {
  private readonly width: number;
  private readonly table = new Int32Array(MAX_ENTRIES);
  /** The column of each code point past ASCII, unknown until it is met. */
  private readonly columns = new Uint16Array(0x110000);
  private readonly kinds: Kind[] = [];
  private readonly wideKinds = new Map<string, number>();
  /** By row. Row 0 is unused, since 0 means unknown. */
  private readonly states: State[] = [];
  private readonly rowStarts = new Map<string, number>();
  private readonly hasAnchors: boolean;
  private visits = 0;

  constructor(private readonly graph: Graph) {
    this.width = FIRST_WIDE + SPARE_KINDS + 2 * graph.sets.length;
    this.hasAnchors = graph.nodes.some(({ type }) => type === 'anchor');
    this.kinds[END] = { isEdge: true, isIn: [] };
    this.kinds[LAST_NEWLINE] = { ...this.kindOf(NEWLINE), isLastNewline: true };
    this.rowOf({ nodes: [graph.start], before: { isEdge: true } });
  }

  private kindOf(code: number): Kind {
    const character = String.fromCodePoint(code);
    const isIn = this.graph.sets.map((set) => set.test(character));
    this.visits += isIn.length;
    if (!this.hasAnchors) return { isIn };
    const isWord = /[\p{L}\p{N}_]/u.test(character);
    return { isIn, isWord, isAsciiWord: isWord && code < 128, isNewline: code === NEWLINE };
  }

  /** Unknown if the table has no room for its kind. */
  private learnColumn(code: number): number {
    const kind = this.kindOf(code);
    const key = `${kind.isWord}:${kind.isIn.map(Number).join('')}`;
    const column = this.wideKinds.get(key) ?? FIRST_WIDE + this.wideKinds.size;
    if (column >= this.width || this.visits > MAX_VISITS) return UNKNOWN;
    this.wideKinds.set(key, column);
    this.kinds[column] = kind;
    return (this.columns[code] = column);
  }

  private rowOf(state: State): number {
    const { isEdge, isWord, isAsciiWord, isNewline } = state.before;
    const key = [isEdge, isWord, isAsciiWord, isNewline, state.nodes].join();
    const start = this.rowStarts.get(key) ?? (this.rowStarts.size + 1) * this.width;
    if (start + this.width > MAX_ENTRIES) return GAVE_UP;
    this.rowStarts.set(key, start);
    this.states[start / this.width] = state;
    return start;
  }

  private follow({ nodes, before }: State, after: Kind): number {
    const { graph } = this;
    const reached = new Set(nodes);
    const next = new Set(graph.isAnchored ? [] : [graph.start]);
    for (const number of reached) {
      const node = graph.nodes[number];
      if (node.type === 'match') return MATCHED;
      if (node.type === 'fork') node.nexts.forEach((each) => reached.add(each));
      else if (node.type === 'step' && after.isIn[node.set]) next.add(node.next);
      else if (node.type === 'anchor' && node.holds(before, after)) reached.add(node.next);
    }
    if ((this.visits += reached.size) > MAX_VISITS) return GAVE_UP;
    if (after.isEdge || next.size === 0) return FAILED;
    return this.rowOf({ nodes: [...next].sort((a, b) => a - b), before: after });
  }

  private step(row: number, column: number): number {
    if (this.table[row + column] === UNKNOWN) {
      const kind = (this.kinds[column] ??= this.kindOf(column - FIRST_ASCII));
      this.table[row + column] = this.follow(this.states[row / this.width], kind);
    }
    return this.table[row + column];
  }

  /** Searches one text, and fills in the entries that it needs. */
  private learnFrom(bytes: Uint8Array, at: number, end: number): number {
    let row = this.width;
    for (; at < end && row > 0; at += lengthOf(bytes[at])) {
      const code = codeAt(bytes, at);
      const column = code < 128 ? FIRST_ASCII + code : this.columns[code] || this.learnColumn(code);
      if (column === UNKNOWN) return GAVE_UP;
      row = this.step(row, code === NEWLINE && at === end - 1 ? LAST_NEWLINE : column);
    }
    return row > 0 ? this.step(row, END) : row;
  }

  /**
   * The hot loop, which is twice as fast for calling nothing that learns. It starts at text `first`,
   * and returns the first that the table cannot settle.
   */
  private narrowKnown({ bytes, offsets }: TextChunk, found: Uint8Array, first: number): number {
    const { table, columns, width } = this;
    for (let i = first; i < found.length; i++) {
      if (found[i] === 0) continue;
      let at = offsets[i];
      const endsInNewline = offsets[i + 1] > at && bytes[offsets[i + 1] - 1] === NEWLINE;
      const end = offsets[i + 1] - (endsInNewline ? 1 : 0);
      let row = width;
      while (at < end && row > 0) {
        const byte = bytes[at];
        if (byte < 128) {
          row = table[row + FIRST_ASCII + byte];
          at++;
        } else {
          row = table[row + columns[codeAt(bytes, at)]];
          at += lengthOf(byte);
        }
      }
      if (row > 0 && endsInNewline) row = table[row + LAST_NEWLINE];
      if (row > 0) row = table[row + END];
      if (row === FAILED) found[i] = 0;
      else if (row !== MATCHED) return i;
    }
    return found.length;
  }

  /** Clears `found` for the texts that do not match. False if it gave up before the last. */
  narrow(chunk: TextChunk, found: Uint8Array): boolean {
    const { bytes, offsets } = chunk;
    if (!isUtf8(bytes)) return false;
    for (let i = 0; (i = this.narrowKnown(chunk, found, i)) < found.length; i++) {
      const outcome = this.learnFrom(bytes, offsets[i], offsets[i + 1]);
      if (outcome === GAVE_UP) return false;
      found[i] = +(outcome === MATCHED);
    }
    return true;
  }
}

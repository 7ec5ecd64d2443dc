/**
 * Searches UTF-8 texts for a pattern with one lookup per character: no string is made, and nothing
 * is tried twice.
 *
 * The lookups go to a grid of transitions, which has a row for each state and a column for each
 * kind of character. Each ASCII character has a column of its own, and the others share one
 * wherever the pattern cannot tell them apart. The grid is filled in as the texts ask for it.
 */
import { isUtf8 } from 'node:buffer';
import type { PatternGraph } from '../../../shared/pattern/graph.ts';
import {
  firstState,
  Walker,
  type CharacterKind,
  type MatchState,
} from '../../../shared/pattern/walk.ts';
import type { TextChunk } from '../../formats/values.ts';

/** A transition is one of these three, or else the offset of the next state's row. */
const UNKNOWN = 0;
const MATCHED = -1;
const FAILED = -2;
/**
 * The columns of a row. Column 0 stays unknown, and stands for characters that have not been met.
 */
const END = 1;
const LAST_NEWLINE = 2;
const FIRST_ASCII = 3;
const FIRST_WIDE = FIRST_ASCII + 128;
const NEWLINE = 10;

/** Some patterns have a state for each of millions of texts. These bound memory and time. */
const MAX_ENTRIES = 1 << 21;
const MAX_WORK = 5_000_000;
/**
 * A row has this many columns for characters past ASCII, and two more for each set in the pattern.
 */
const SPARE_KINDS = 8;

class TooCostly extends Error {}

/** The bytes of the character that starts with `lead`. */
function lengthOf(lead: number): number {
  return lead < 128 ? 1 : Math.clz32(~lead << 24);
}

/** Decodes the code point that starts at `at`, in valid UTF-8. */
function codeAt(bytes: Uint8Array, at: number): number {
  const lead = bytes[at];
  if (lead < 128) return lead;
  const two = ((lead & 0x1f) << 6) | (bytes[at + 1] & 0x3f);
  if (lead < 0xe0) return two;
  const three = (two << 6) | (bytes[at + 2] & 0x3f);
  return lead < 0xf0 ? three : ((three & 0x7fff) << 6) | (bytes[at + 3] & 0x3f);
}

function outcomeOf(isMatch: boolean): number {
  return isMatch ? MATCHED : FAILED;
}

export class Automaton {
  /** The number of columns, which is also the offset of the first state's row. */
  private readonly width: number;
  private transitions = new Int32Array();
  /** The column of each code point past ASCII, unknown until it is met. */
  private readonly columns = new Uint16Array(0x110000);
  /** The kind of character that each column stands for. */
  private readonly kinds: CharacterKind[] = [];
  /** The column of each kind of character past ASCII. */
  private readonly wideKinds = new Map<string, number>();
  /** The state of each row. Row 0 is unused, since 0 means unknown. */
  private readonly states: MatchState[] = [];
  private readonly rowStarts = new Map<string, number>();
  private readonly hasAnchors: boolean;
  private readonly walker: Walker;
  private work = 0;
  private hasGivenUp = false;

  constructor(private readonly graph: PatternGraph) {
    this.walker = new Walker(graph, (cost) => this.spend(cost));
    this.width = FIRST_WIDE + SPARE_KINDS + 2 * graph.sets.length;
    this.hasAnchors = graph.nodes.some(({ type }) => type === 'anchor');
    this.kinds[END] = { isEdge: true, isIn: [] };
    this.kinds[LAST_NEWLINE] = { ...this.kindOf(NEWLINE), isLastNewline: true };
    this.rowOf(firstState(graph));
  }

  private spend(cost: number): void {
    this.work += cost;
    if (this.work > MAX_WORK) throw new TooCostly();
  }

  private kindOf(code: number): CharacterKind {
    const character = String.fromCodePoint(code);
    const isIn = this.graph.sets.map((set) => set.test(character));
    this.spend(isIn.length);
    if (!this.hasAnchors) return { isIn };
    const isWord = /[\p{L}\p{N}_]/u.test(character);
    return { isIn, isWord, isAsciiWord: isWord && code < 128, isNewline: code === NEWLINE };
  }

  private learnColumn(code: number): number {
    const kind = this.kindOf(code);
    const key = `${kind.isWord}:${kind.isIn.map(Number).join('')}`;
    const column = this.wideKinds.get(key) ?? FIRST_WIDE + this.wideKinds.size;
    if (column >= this.width) throw new TooCostly();
    this.wideKinds.set(key, column);
    this.kinds[column] = kind;
    this.columns[code] = column;
    return column;
  }

  /** Returns the offset of a state's row, which it adds if the state is new. */
  private rowOf(state: MatchState): number {
    const key = JSON.stringify(state);
    const start = this.rowStarts.get(key) ?? (this.rowStarts.size + 1) * this.width;
    if (start + this.width > MAX_ENTRIES) throw new TooCostly();
    if (start + this.width > this.transitions.length) {
      const full = this.transitions;
      this.transitions = new Int32Array(Math.min(MAX_ENTRIES, 4 * start));
      this.transitions.set(full);
    }
    this.rowStarts.set(key, start);
    this.states[start / this.width] = state;
    return start;
  }

  /** Returns the transition from `row` by `column`, which it works out if it is unknown. */
  private follow(row: number, column: number): number {
    if (this.transitions[row + column] === UNKNOWN) {
      this.kinds[column] ??= this.kindOf(column - FIRST_ASCII);
      const next = this.walker.advance(this.states[row / this.width], this.kinds[column]);
      // `rowOf` may replace the array, so it is called before that is written to.
      const transition = typeof next === 'boolean' ? outcomeOf(next) : this.rowOf(next);
      this.transitions[row + column] = transition;
    }
    return this.transitions[row + column];
  }

  /** Searches one text, filling in the transitions that it needs. Returns `MATCHED` or `FAILED`. */
  private learnFrom(bytes: Uint8Array, at: number, end: number): number {
    let row = this.width;
    for (; at < end && row > 0; at += lengthOf(bytes[at])) {
      const code = codeAt(bytes, at);
      const column = code < 128 ? FIRST_ASCII + code : this.columns[code] || this.learnColumn(code);
      row = this.follow(row, code === NEWLINE && at === end - 1 ? LAST_NEWLINE : column);
    }
    return row > 0 ? this.follow(row, END) : row;
  }

  /**
   * The hot loop, which is twice as fast for calling nothing that learns. It starts at text
   * `first`, and returns the first text that needs an unknown transition.
   */
  private narrowKnown({ bytes, offsets }: TextChunk, found: Uint8Array, first: number): number {
    const { transitions, columns, width } = this;
    for (let i = first; i < found.length; i++) {
      if (found[i] === 0) continue;
      let at = offsets[i];
      const endsInNewline = offsets[i + 1] > at && bytes[offsets[i + 1] - 1] === NEWLINE;
      const end = offsets[i + 1] - (endsInNewline ? 1 : 0);
      let row = width;
      while (at < end && row > 0) {
        const byte = bytes[at];
        if (byte < 128) {
          row = transitions[row + FIRST_ASCII + byte];
          at++;
        } else {
          row = transitions[row + columns[codeAt(bytes, at)]];
          at += lengthOf(byte);
        }
      }
      if (row > 0 && endsInNewline) row = transitions[row + LAST_NEWLINE];
      if (row > 0) row = transitions[row + END];
      if (row === FAILED) found[i] = 0;
      else if (row !== MATCHED) return i;
    }
    return found.length;
  }

  /**
   * Clears `found` for the texts that do not match. Returns false if it gave up before the last.
   */
  narrow(chunk: TextChunk, found: Uint8Array): boolean {
    const { bytes, offsets } = chunk;
    if (this.hasGivenUp || !isUtf8(bytes)) return false;
    try {
      let i = this.narrowKnown(chunk, found, 0);
      while (i < found.length) {
        found[i] = +(this.learnFrom(bytes, offsets[i], offsets[i + 1]) === MATCHED);
        i = this.narrowKnown(chunk, found, i + 1);
      }
    } catch (error) {
      if (!(error instanceof TooCostly)) throw error;
      this.hasGivenUp = true;
    }
    return !this.hasGivenUp;
  }
}

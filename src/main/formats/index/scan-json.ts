/** Reads an index's JSON in blocks, since its `indices` may be longer than any string. */
import { blocksOf, type ByteSource } from '../bytes.ts';

const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const BACKSLASH = 0x5c;
const OPEN_LIST = 0x5b;
const CLOSE_LIST = 0x5d;
const OPEN_MAP = 0x7b;
const CLOSE_MAP = 0x7d;
const ZERO = 0x30;
const NINE = 0x39;
/** Every byte up to this counts as white space. */
const SPACE = 0x20;
/** A double holds every number of this many digits exactly. */
const MAX_DIGITS = 15;
const BYTE_ORDER_MARK = '\xef\xbb\xbf';

class Scanner {
  private readonly blocks: Iterator<Buffer>;
  private block: Buffer = Buffer.alloc(0);
  private at = 0;
  private blockStart = 0;

  constructor(private readonly source: ByteSource) {
    this.blocks = blocksOf(source);
  }

  get position(): number {
    return this.blockStart + this.at;
  }

  fail(expected: string): never {
    throw new RangeError(`at byte ${this.position}, ${expected} should follow`);
  }

  private refill(): void {
    const next = this.blocks.next();
    if (next.done) throw new RangeError('it is cut off');
    this.blockStart += this.block.length;
    this.block = next.value;
    this.at = 0;
  }

  /** The next byte that is not white space, without taking it. */
  peek(): number {
    for (; ; this.at++) {
      if (this.at === this.block.length) this.refill();
      if (this.block[this.at] > SPACE) return this.block[this.at];
    }
  }

  /** Moves past this character if it comes next, and says whether it did. */
  take(text: string): boolean {
    const isThere = this.peek() === text.charCodeAt(0);
    if (isThere) this.at++;
    return isThere;
  }

  /** Parses the value that ends before the next comma, colon or brace of this level. */
  value(): unknown {
    const start = this.position;
    let depth = 0;
    let inText = false;
    let escaped = false;
    for (; ; this.at++) {
      if (this.at === this.block.length) this.refill();
      const byte = this.block[this.at];
      if (inText) {
        inText = escaped || byte !== QUOTE;
        escaped = !escaped && byte === BACKSLASH;
      } else if (byte === QUOTE) inText = true;
      else if (byte === OPEN_LIST || byte === OPEN_MAP) depth++;
      else if (depth > 0) depth -= Number(byte === CLOSE_LIST || byte === CLOSE_MAP);
      else if (byte === COMMA || byte === CLOSE_MAP || byte === COLON) break;
    }
    try {
      return JSON.parse(this.source.read(start, this.position).toString());
    } catch (cause) {
      if (!(cause instanceof SyntaxError)) throw cause;
      throw new RangeError(`the value at byte ${start} is not JSON`, { cause });
    }
  }

  /** Reads the rest of a list of whole numbers. */
  rowNumbers(onRow: (row: number) => void): void {
    if (this.take(']')) return;
    let row = 0;
    let digits = 0;
    let hasNumberEnded = false;
    for (; ; this.refill()) {
      const { block } = this;
      for (let at = this.at; at < block.length; at++) {
        const byte = block[at];
        if (byte >= ZERO && byte <= NINE && !hasNumberEnded && digits < MAX_DIGITS) {
          row = row * 10 + (byte - ZERO);
          digits++;
        } else if (byte <= SPACE) {
          hasNumberEnded = digits > 0;
        } else {
          this.at = at + 1;
          if (digits === 0 || (byte !== COMMA && byte !== CLOSE_LIST)) this.fail('a row number');
          onRow(row);
          if (byte === CLOSE_LIST) return;
          row = 0;
          digits = 0;
          hasNumberEnded = false;
        }
      }
    }
  }
}

/**
 * Returns the top-level members of an index's JSON, except for a list of `indices`, each of which
 * goes to `onRow`.
 */
export function scanIndexJson(
  source: ByteSource,
  onRow: (row: number) => void,
): Map<string, unknown> {
  const scanner: Scanner = new Scanner(source);
  const members = new Map<string, unknown>();
  for (const byte of BYTE_ORDER_MARK) scanner.take(byte);
  if (!scanner.take('{')) throw new RangeError('it is not a JSON object');
  do {
    const key = scanner.value();
    if (typeof key !== 'string' || !scanner.take(':')) scanner.fail('a key and a colon');
    if (key === 'indices' && scanner.take('[')) scanner.rowNumbers(onRow);
    else members.set(key, scanner.value());
  } while (scanner.take(','));
  if (!scanner.take('}')) scanner.fail('a comma or a closing brace');
  return members;
}

/** Reads a text file's bytes for what they show of its encoding. */
import { isUtf8 } from 'node:buffer';

interface EncodingSurvey {
  /** The encoding that a byte-order mark names, or that the zeros of UTF-16 show. */
  marked?: string;
  /** The number of the first line that is not UTF-8, counted from 1, or 0 if there is none. */
  firstBadLine: number;
  /** Some of the lines that are not UTF-8. */
  sample: Buffer;
  /** True if it looks like UTF-8 with a few stray bytes, and not like another encoding. */
  isMostlyUtf8: boolean;
}

const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
const SAMPLE_BYTES = 1 << 16;
/** A line that is longer than this is checked in parts. */
const LONG_LINE_BYTES = 4 << 20;

const BYTE_ORDER_MARKS = [
  { hex: 'efbbbf', encoding: 'utf-8' },
  { hex: 'fffe0000', encoding: 'utf-32le' },
  { hex: '0000feff', encoding: 'utf-32be' },
  { hex: 'fffe', encoding: 'utf-16le' },
  { hex: 'feff', encoding: 'utf-16be' },
];

function markedEncoding(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 4);
  const mark = BYTE_ORDER_MARKS.find(({ hex }) => start.startsWith(hex));
  if (mark) return mark.encoding;
  // Without a mark, UTF-16 shows as zeros in every second byte.
  const zeros = [0, 0];
  const sample = head.subarray(0, 4096);
  sample.forEach((byte, i) => {
    if (byte === 0) zeros[i % 2]++;
  });
  const [even, odd] = zeros;
  if (Math.max(even, odd) < sample.length / 16 + 1) return undefined;
  if (odd > even * 4) return 'utf-16le';
  return even > odd * 4 ? 'utf-16be' : undefined;
}

/** How many bytes the UTF-8 character has that starts with this byte of 0xc0 or more. */
function characterWidth(lead: number): number {
  if (lead >= 0xf0) return 4;
  return lead >= 0xe0 ? 3 : 2;
}

/** How many bytes at the end begin a UTF-8 character that the next block completes. */
function unfinishedBytes(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back];
    if (byte < 0x80) return 0;
    if (byte >= 0xc0) return characterWidth(byte) > back ? back : 0;
  }
  return 0;
}

/**
 * How many of the bytes can be checked before the next block comes. That is whole lines where there
 * are any, so that no character of any encoding is cut in two.
 */
function checkableBytes(bytes: Buffer): number {
  const lineEnd = Math.max(bytes.lastIndexOf(LINE_FEED), bytes.lastIndexOf(CARRIAGE_RETURN)) + 1;
  const isLongLine = lineEnd === 0 && bytes.length > LONG_LINE_BYTES;
  return isLongLine ? bytes.length - unfinishedBytes(bytes) : lineEnd;
}

function countLines(bytes: Buffer): number {
  let lines = 0;
  for (let at = bytes.indexOf(LINE_FEED); at >= 0; at = bytes.indexOf(LINE_FEED, at + 1)) lines++;
  return lines;
}

/** Sorts the lines that are not ASCII into good ones, which are UTF-8, and bad ones. */
class LineTally {
  firstBadLine = 0;
  private linesSeen = 0;
  private goodLines = 0;
  /** The first bad lines, as Latin-1, in which each byte is one character. */
  private readonly badLines: string[] = [];
  private badBytes = 0;

  get isSampleFull(): boolean {
    return this.badBytes > SAMPLE_BYTES;
  }

  /** Until a bad line is found, one quick check serves for all the `lines`, and none is counted good. */
  add(lines: Buffer): void {
    if (this.badLines.length > 0 || !isUtf8(lines)) this.addEachLine(lines);
    this.linesSeen += countLines(lines);
  }

  addEachLine(lines: Buffer): void {
    for (const [i, text] of lines.toString('latin1').split('\n').entries()) {
      if (!/[\x80-\xff]/.test(text)) continue;
      if (isUtf8(Buffer.from(text, 'latin1'))) {
        this.goodLines++;
        continue;
      }
      this.firstBadLine ||= this.linesSeen + i + 1;
      if (this.badBytes < SAMPLE_BYTES) this.badLines.push(text);
      this.badBytes += text.length;
    }
  }

  result(): Omit<EncodingSurvey, 'marked'> {
    const sample = Buffer.from(`${this.badLines.join('\n')}\n`, 'latin1');
    // Text in a code page is valid UTF-8 only by chance, so much that is valid means a few stray bytes.
    const text = sample.toString();
    const strays = text.match(/\ufffd/g)?.length ?? 0;
    const valid = text.match(/[^\p{ASCII}\ufffd]/gu)?.length ?? 0;
    const isMostlyUtf8 = this.goodLines >= this.badLines.length || valid >= strays * 2;
    return { firstBadLine: this.firstBadLine, sample, isMostlyUtf8 };
  }
}

/**
 * Reads a file's `blocks` until it proves not to be UTF-8, and then for a sample of its other
 * lines.
 */
export async function surveyEncoding(
  blocks: AsyncIterable<Buffer> | Iterable<Buffer>,
): Promise<EncodingSurvey> {
  const tally = new LineTally();
  let marked: string | undefined;
  let position = 0;
  /** The start of a line that the last block did not finish. */
  let carried: Buffer = Buffer.alloc(0);
  for await (const block of blocks) {
    if (position === 0) marked = markedEncoding(block);
    position += block.length;
    if ((marked && marked !== 'utf-8') || tally.isSampleFull) break;
    // Only the line that the last block began is joined, which saves copying every block.
    const firstEnd = block.indexOf(LINE_FEED) + 1;
    if (firstEnd > 0) tally.add(Buffer.concat([carried, block.subarray(0, firstEnd)]));
    const rest = firstEnd > 0 ? block.subarray(firstEnd) : Buffer.concat([carried, block]);
    const end = checkableBytes(rest);
    tally.add(rest.subarray(0, end));
    carried = rest.subarray(end);
  }
  if (!tally.isSampleFull) tally.addEachLine(carried);
  return { marked, ...tally.result() };
}

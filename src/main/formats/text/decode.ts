/** The one place where a user's text file becomes text, however it was saved. */
import { isUtf8 } from 'node:buffer';
import { InputError } from '../../../shared/errors.ts';
import { formatBytes } from '../../../shared/wording.ts';
import { blocksOf, fileSource, memorySource } from '../bytes.ts';
import { guessEncoding } from './guess-encoding.ts';

export interface TextFile {
  name: string;
  /** May be called more than once. */
  open(): AsyncIterable<Buffer> | Iterable<Buffer>;
}

export interface DecodeOptions {
  /** Used for a file that has no byte-order mark and is not valid UTF-8. */
  encoding?: string;
  /** True where the user can pass `--encoding`. */
  hasFlag?: boolean;
  note?(message: string): void;
}

/** V8's longest string has 512 Mi characters. */
const MAX_WHOLE_TEXT = 500_000_000;
const SAMPLE_BYTES = 1 << 16;

const BYTE_ORDER_MARKS = Object.entries({
  efbbbf: 'utf-8',
  fffe0000: 'utf-32le',
  '0000feff': 'utf-32be',
  fffe: 'utf-16le',
  feff: 'utf-16be',
});

export function textFile(path: string, name = path): TextFile {
  return { name, open: () => blocksOf(fileSource(path)) };
}

export function textInMemory(name: string, bytes: Buffer): TextFile {
  return { name, open: () => [bytes] };
}

function markedEncoding(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  // Without a mark, UTF-16 shows as zeros in every second byte.
  const zeros = [0, 0];
  const sample = head.subarray(0, 4096);
  sample.forEach((byte, i) => (zeros[i % 2] += Number(byte === 0)));
  const [even, odd] = zeros;
  if (Math.max(even, odd) < sample.length / 16 + 1) return undefined;
  return odd > even * 4 ? 'utf-16le' : even > odd * 4 ? 'utf-16be' : undefined;
}

/** How many bytes at the end begin a UTF-8 character that the next block completes. */
function unfinished(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back];
    if (byte < 0x80) return 0;
    if (byte >= 0xc0) return (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) > back ? back : 0;
  }
  return 0;
}

function countLines(bytes: Buffer): number {
  let lines = 0;
  for (let at = -1; (at = bytes.indexOf(10, at + 1)) >= 0;) lines++;
  return lines;
}

/** Reads until the file proves not to be UTF-8, and then for a sample of its other lines. */
async function survey(file: TextFile) {
  let marked: string | undefined;
  let carried: Buffer = Buffer.alloc(0);
  let position = 0;
  let line = 0;
  let firstBadLine = 0;
  let goodLines = 0;
  const badLines: string[] = [];
  let sampled = 0;
  const inspect = (bytes: Buffer) => {
    for (const [i, text] of bytes.toString('latin1').split('\n').entries()) {
      if (!/[\x80-\xff]/.test(text)) continue;
      if (isUtf8(Buffer.from(text, 'latin1'))) goodLines++;
      else {
        firstBadLine ||= line + i + 1;
        sampled += text.length;
        if (sampled - text.length < SAMPLE_BYTES) badLines.push(text);
      }
    }
  };
  const check = (lines: Buffer) => {
    if (badLines.length > 0 || !isUtf8(lines)) inspect(lines);
    line += countLines(lines);
  };
  for await (const block of file.open()) {
    if (position === 0) marked = markedEncoding(block);
    position += block.length;
    if ((marked && marked !== 'utf-8') || sampled > SAMPLE_BYTES) break;
    // Only the line that the last block began is joined, which saves copying every block.
    const firstEnd = block.indexOf(10) + 1;
    if (firstEnd > 0) check(Buffer.concat([carried, block.subarray(0, firstEnd)]));
    const bytes = firstEnd > 0 ? block.subarray(firstEnd) : Buffer.concat([carried, block]);
    // Whole lines where there are any, so that no character of any encoding is cut in two.
    const lineEnd = Math.max(bytes.lastIndexOf(10), bytes.lastIndexOf(13)) + 1;
    const isEndless = lineEnd === 0 && bytes.length > 4 << 20;
    const whole = bytes.subarray(0, isEndless ? bytes.length - unfinished(bytes) : lineEnd);
    carried = bytes.subarray(whole.length);
    check(whole);
  }
  if (sampled <= SAMPLE_BYTES) inspect(carried);
  const sample = Buffer.from(`${badLines.join('\n')}\n`, 'latin1');
  // Text in a code page is valid UTF-8 only by chance, so much that is valid means a few stray bytes.
  const [strays, valid] = [/\ufffd/g, /[^\p{ASCII}\ufffd]/gu].map(
    (kind) => sample.toString().match(kind)?.length ?? 0,
  );
  return {
    marked,
    firstBadLine,
    sample,
    isMixed: goodLines >= badLines.length || valid >= strays * 2,
  };
}

export async function detectEncoding(file: TextFile, options: DecodeOptions): Promise<string> {
  const { marked, firstBadLine, sample, isMixed } = await survey(file);
  if (marked && marked !== 'utf-8') return marked;
  if (!firstBadLine)
    return options.encoding?.match(/^utf-?(16|32)/i) && !marked ? options.encoding : 'utf-8';
  const place = `${file.name}, line ${firstBadLine}`;
  if (marked || (isMixed && !options.encoding) || /^utf-?8$/i.test(options.encoding ?? '')) {
    const flag = options.hasFlag && !marked ? ', or name the encoding with --encoding' : '';
    throw new InputError(`${place}: this line is not UTF-8. Save the whole file as UTF-8${flag}.`);
  }
  if (options.encoding) return options.encoding;
  const { sure, candidates } = guessEncoding(sample);
  if (!sure) {
    const flag = options.hasFlag ? `, or say which with --encoding ${candidates[0]}` : '';
    throw new InputError(
      `${place}: the encoding is not UTF-8, and could be ${candidates.join(', ')} or another. ` +
        `Save the file as UTF-8${flag}.`,
    );
  }
  options.note?.(`${file.name} is not UTF-8; read it as ${candidates[0]}.`);
  return candidates[0];
}

/** What is parsed from a piece this small is dropped before the collector has to move it. */
const PIECE_BYTES = 1 << 16;

export async function* piecesOf(file: TextFile): AsyncGenerator<Buffer> {
  for await (const block of file.open()) yield* blocksOf(memorySource(block), PIECE_BYTES);
}

/** The text in pieces, without its byte-order mark. */
export async function* decodeBlocks(file: TextFile, encoding: string): AsyncGenerator<string> {
  if (encoding === 'utf-8') {
    const decoder = new TextDecoder();
    for await (const block of piecesOf(file)) yield decoder.decode(block, { stream: true });
    return;
  }
  // Node 20's own TextDecoder reads Windows-1252 as Latin-1.
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding)) {
    throw new InputError(`Unknown encoding "${encoding}". Use one such as windows-1252 or gbk.`);
  }
  const decoder = iconv.getDecoder(encoding);
  for await (const block of piecesOf(file)) yield decoder.write(block);
  yield decoder.end() ?? '';
}

function tooLong(name: string, what: string): InputError {
  const limit = formatBytes(MAX_WHOLE_TEXT);
  return new InputError(`${name}: ${what} is past the limit of ${limit}. Split it up.`);
}

export async function readWholeText(file: TextFile, options: DecodeOptions = {}): Promise<string> {
  let text = '';
  for await (const piece of decodeBlocks(file, await detectEncoding(file, options))) {
    if (text.length + piece.length > MAX_WHOLE_TEXT) throw tooLong(file.name, 'the file');
    text += piece;
  }
  return text;
}

/** The lines in groups, less their ends, which may be LF, CRLF or CR. */
export async function* decodeLines(file: TextFile, encoding: string): AsyncGenerator<string[]> {
  let rest = '';
  let afterReturn = false;
  for await (const piece of decodeBlocks(file, encoding)) {
    if (!piece) continue;
    const text: string = afterReturn && piece[0] === '\n' ? piece.slice(1) : piece;
    afterReturn = piece.endsWith('\r');
    const lines = text.split(text.includes('\r') ? /\r\n?|\n/ : '\n');
    if (rest.length + lines[0].length > MAX_WHOLE_TEXT) throw tooLong(file.name, 'a line');
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    yield lines;
  }
  if (rest) yield [rest];
}

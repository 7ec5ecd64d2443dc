/** The one place where a user's text file becomes text, however it was saved. */
import { InputError } from '../../../shared/errors.ts';
import { formatBytes } from '../../../shared/wording.ts';
import { blocksOf, fileSource, memorySource } from '../bytes.ts';
import { guessEncoding } from './guess-encoding.ts';
import { surveyEncoding } from './survey.ts';

/** A file of text that has not been decoded yet. */
export interface TextFile {
  name: string;
  /** Yields the file's bytes from its start. It may be called more than once. */
  open(): AsyncIterable<Buffer> | Iterable<Buffer>;
}

export interface DecodeOptions {
  /** Used for a file that has no byte-order mark and is not valid UTF-8. */
  encoding?: string;
  /** True where the user can pass `--encoding`. */
  hasFlag?: boolean;
  /** Is told when the encoding was guessed. */
  note?(message: string): void;
}

/** V8's longest string has 512 Mi characters. */
const MAX_WHOLE_TEXT = 500_000_000;

export function textFile(path: string, name = path): TextFile {
  return { name, open: () => blocksOf(fileSource(path)) };
}

export function textInMemory(name: string, bytes: Buffer): TextFile {
  return { name, open: () => [bytes] };
}

/**
 * Returns the encoding in which to read a file. Throws if that cannot be told, or if the file is
 * UTF-8 but for some lines.
 */
export async function detectEncoding(file: TextFile, options: DecodeOptions): Promise<string> {
  const { marked, firstBadLine, sample, isMostlyUtf8 } = await surveyEncoding(file.open());
  if (marked && marked !== 'utf-8') return marked;
  if (!firstBadLine) {
    // UTF-16 and UTF-32 without a mark can pass for UTF-8, so the user's word for those counts.
    return options.encoding?.match(/^utf-?(16|32)/i) && !marked ? options.encoding : 'utf-8';
  }
  const place = `${file.name}, line ${firstBadLine}`;
  const isSaidToBeUtf8 = marked || /^utf-?8$/i.test(options.encoding ?? '');
  if (isSaidToBeUtf8 || (isMostlyUtf8 && !options.encoding)) {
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

/** Yields the file's bytes in small pieces. */
export async function* smallBlocksOf(file: TextFile): AsyncGenerator<Buffer> {
  for await (const block of file.open()) yield* blocksOf(memorySource(block), PIECE_BYTES);
}

/** Yields the text in pieces, without its byte-order mark. */
export async function* decodeBlocks(file: TextFile, encoding: string): AsyncGenerator<string> {
  if (encoding === 'utf-8') {
    const decoder = new TextDecoder();
    for await (const block of smallBlocksOf(file)) yield decoder.decode(block, { stream: true });
    return;
  }
  // Node 20's own TextDecoder reads Windows-1252 as Latin-1.
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding)) {
    throw new InputError(`Unknown encoding "${encoding}". Use one such as windows-1252 or gbk.`);
  }
  const decoder = iconv.getDecoder(encoding);
  for await (const block of smallBlocksOf(file)) yield decoder.write(block);
  yield decoder.end() ?? '';
}

function tooLongError(name: string, what: string): InputError {
  const limit = formatBytes(MAX_WHOLE_TEXT);
  return new InputError(`${name}: ${what} is past the limit of ${limit}. Split it up.`);
}

export async function readWholeText(file: TextFile, options: DecodeOptions = {}): Promise<string> {
  let text = '';
  for await (const piece of decodeBlocks(file, await detectEncoding(file, options))) {
    if (text.length + piece.length > MAX_WHOLE_TEXT) throw tooLongError(file.name, 'the file');
    text += piece;
  }
  return text;
}

/** Yields the lines in groups, without their ends, which may be LF, CRLF or CR. */
export async function* decodeLines(file: TextFile, encoding: string): AsyncGenerator<string[]> {
  let unfinishedLine = '';
  let afterReturn = false;
  for await (const piece of decodeBlocks(file, encoding)) {
    if (!piece) continue;
    const text: string = afterReturn && piece[0] === '\n' ? piece.slice(1) : piece;
    afterReturn = piece.endsWith('\r');
    const lines = text.split(text.includes('\r') ? /\r\n?|\n/ : '\n');
    if (unfinishedLine.length + lines[0].length > MAX_WHOLE_TEXT)
      throw tooLongError(file.name, 'a line');
    lines[0] = unfinishedLine + lines[0];
    unfinishedLine = lines.pop() ?? '';
    yield lines;
  }
  if (unfinishedLine) yield [unfinishedLine];
}

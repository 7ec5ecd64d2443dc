/** Names the format of a file that Quiver does not read, and says what to convert it to. */
import { extname } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { memorySource, type ByteSource } from '../formats/bytes.ts';
import { blocksOfRef, isInGzip, sourceOfRef, type FileRef } from '../formats/file-ref.ts';
import { errorCode } from '../system/failure.ts';
import { audioFormatOf, endOfId3Tags } from './audio-header.ts';
import {
  CAMERA_RAW,
  FOREIGN_FORMATS,
  MOV_VIDEO,
  MP4_VIDEO,
  TGA,
  type ForeignFormat,
  type ForeignKind,
} from './foreign-formats.ts';
import { readImageHeader } from './image-header.ts';
import { brandsOf } from './iso-boxes.ts';
import { kindByName, sniff } from './kinds.ts';
import { mp4Contents } from './mp4-tracks.ts';
import { peek, type Peeker } from './peeker.ts';
import { isCameraRaw } from './tiff-tags.ts';

/** Enough to reach the list of tracks in a WebM, or the root of an SVG past its comments. */
const START_BYTES = 8192;

const ADVICE: Record<ForeignKind, string> = {
  picture: 'convert it to PNG or JPEG',
  audio: 'convert it to WAV or FLAC',
  video: 'convert its frames to PNG or JPEG, or its sound to WAV or FLAC',
  document: 'convert its pages to PNG or JPEG',
};

/** The names of files that lie beside media by the thousand, and are not worth opening. */
const ORDINARY_NAME =
  /\.(txt|text|caption|lab|tags|md|[ct]sv|jsonl?|ndjson|xml|html?|ya?ml|toml|ini|cfg|log|list|lst|srt|vtt|textgrid|phn|wrd|cls|xmp|py|js|sh|ipynb|xlsx?|parquet|arrow|np[yz]|mat|h5|pkl|pth?|ckpt|safetensors|db|md5|zip|tar|gz)$/i;

const BY_EXTENSION = new Map<string, ForeignFormat>(
  FOREIGN_FORMATS.flatMap((format) =>
    (format.extensions?.split(' ') ?? []).map((extension) => [`.${extension}`, format]),
  ),
);

function formatByName(name: string): ForeignFormat | undefined {
  return BY_EXTENSION.get(extname(name).toLowerCase());
}

function describe({ title, kind }: ForeignFormat): string {
  return `it is ${title}, which Quiver does not read; ${ADVICE[kind]}`;
}

function formatByStart(bytes: Peeker): ForeignFormat | undefined {
  const at = endOfId3Tags(bytes);
  const start = bytes.text(at, Math.min(bytes.size - at, START_BYTES));
  return FOREIGN_FORMATS.find((format) => format.start?.test(start));
}

/**
 * Recognises MP4 and MOV video. Their tracks may be listed at the file's end, and where that is out
 * of reach, the name has to tell.
 */
function movieFormat(source: ByteSource, name: string): ForeignFormat | undefined {
  if (!peek(source, (bytes) => /ftyp|moov|mdat|wide/.test(bytes.text(4, 4)))) return undefined;
  const [brand = 'qt  '] = peek(source, brandsOf) ?? [];
  const format = brand === 'qt  ' ? MOV_VIDEO : MP4_VIDEO;
  const contents = peek(source, mp4Contents) ?? formatByName(name)?.kind;
  return contents === 'video' && !readImageHeader(source) ? format : undefined;
}

/** Recognises a camera raw picture that is a TIFF inside. */
function rawTiffFormat(source: ByteSource, name: string): ForeignFormat | undefined {
  if (!peek(source, (bytes) => /^(II\*\0|MM\0\*)/.test(bytes.text(0, 4)))) return undefined;
  return formatByName(name) === CAMERA_RAW || peek(source, isCameraRaw) ? CAMERA_RAW : undefined;
}

/**
 * Returns a problem's message that names the file's format, or undefined if it is none of the
 * foreign ones. It reads the file's start, and in an MP4 or a TIFF the few fields that this points
 * to.
 */
export function describeForeign(source: ByteSource, name: string): string | undefined {
  const format =
    peek(source, formatByStart) ?? rawTiffFormat(source, name) ?? movieFormat(source, name);
  if (format) return describe(format);
  return formatByName(name) === TGA ? describe(TGA) : undefined;
}

/**
 * Returns the message for media that Quiver does read, but whose name hides that, such as sound
 * alone in an `.mp4`.
 */
function describeMisnamed(source: ByteSource): string | undefined {
  const { mime, extension } = sniff(source);
  // Two bytes make the start of an MP3, and much else starts with them.
  if (extension === 'bin' || audioFormatOf(source) === 'mp3') return undefined;
  const what = mime.startsWith('image') ? 'a picture' : 'audio';
  return `it is ${what} that Quiver reads; rename it to end in .${extension}`;
}

/** Opens a file, but inflates only the first block of a zip's member. */
async function openCheaply(ref: FileRef): Promise<ByteSource> {
  if (!ref.member || !('zip' in ref.member)) return sourceOfRef(ref);
  for await (const block of blocksOfRef(ref)) return memorySource(block);
  return memorySource(Buffer.alloc(0));
}

/**
 * Returns a problem's message for a file that holds media although its name is not one that Quiver
 * reads. Any other file gives undefined, and so does one that cannot be read.
 */
export async function describeForeignFile(ref: FileRef): Promise<string | undefined> {
  if (ref.size === 0 || ORDINARY_NAME.test(ref.name) || kindByName(ref.name)) return undefined;
  if (isInGzip(ref)) {
    // Reaching its bytes would inflate the archive up to them, for each such file.
    const format = formatByName(ref.name);
    return format && describe(format);
  }
  try {
    const source = await openCheaply(ref);
    return describeForeign(source, ref.name) ?? describeMisnamed(source);
  } catch (error) {
    if (error instanceof InputError || error instanceof RangeError || errorCode(error))
      return undefined;
    throw error;
  }
}

/** Reads the header of a JPEG XL picture: a bare codestream, or one in a container of boxes. */
import type { Size } from '../../shared/buckets.ts';
import { boxesIn, findBox, wholeFile } from './iso-boxes.ts';
import type { Peeker } from './peeker.ts';
import type { SampleFormat, StoredSize } from './stored-picture.ts';

interface JxlHeader extends StoredSize, SampleFormat {
  /** True if the picture is in XYB, the colour space that only lossy coding uses. */
  isXyb: boolean;
}

const SIGNATURE = 'ff0a';
/** The fields that are read take a few dozen bytes, unless many extra channels have long names. */
const HEADER_BYTES = 2048;
/** The ratios of width to height, for a size that states only its height. */
const RATIOS = [
  [1, 1],
  [12, 10],
  [4, 3],
  [3, 2],
  [16, 9],
  [5, 4],
  [2, 1],
];
const CHANNEL_TYPES = { alpha: 0, spotColour: 2, colourFilter: 5 };
const GREY_SPACE = 1;

/** A number is stored as two bits that pick one of four codings: a constant, or an offset and bits. */
type Coding = number | [offset: number, bits: number];

const CODINGS = {
  side: [
    [1, 9],
    [1, 13],
    [1, 18],
    [1, 30],
  ],
  previewSide: [
    [1, 6],
    [65, 8],
    [321, 10],
    [1345, 12],
  ],
  previewSideInEights: [16, 32, [1, 5], [33, 9]],
  ticksNumerator: [100, 1000, [1, 10], [1, 30]],
  ticksDenominator: [1, 1001, [1, 8], [1, 10]],
  loops: [0, [0, 3], [0, 16], [0, 32]],
  integerBits: [8, 10, 12, [1, 6]],
  floatBits: [32, 16, 24, [1, 6]],
  extraChannels: [0, 1, [2, 4], [1, 12]],
  choice: [0, 1, [2, 4], [18, 6]],
  subsampling: [0, 3, 4, [1, 3]],
  nameLength: [0, [0, 4], [16, 5], [48, 10]],
  filterIndex: [1, [0, 2], [3, 4], [19, 8]],
} satisfies Record<string, Coding[]>;

/**
 * Reads the header's fields, which are packed from the lowest bit up. Throws a RangeError past the
 * end.
 */
class HeaderBits {
  private at = 0;

  constructor(private readonly bytes: Buffer) {}

  bits(count: number): number {
    let value = 0;
    for (let i = 0; i < count; i++, this.at++)
      value += ((this.bytes.readUInt8(this.at >> 3) >> (this.at & 7)) & 1) * 2 ** i;
    return value;
  }

  skip(bits: number): void {
    this.at += bits;
  }

  flag(): boolean {
    return this.bits(1) === 1;
  }

  number(name: keyof typeof CODINGS): number {
    const coding = CODINGS[name][this.bits(2)];
    if (typeof coding === 'number') return coding;
    const [offset, bits] = coding;
    return offset + this.bits(bits);
  }
}

/**
 * Returns the first bytes of the codestream. A container may cut it into parts, each of which
 * starts with its number.
 */
function startOfCodestream(bytes: Peeker): Buffer {
  const isBare = bytes.text(0, 2, 'hex') === SIGNATURE;
  const boxes = isBare ? [{ type: 'jxlc', ...wholeFile(bytes) }] : boxesIn(bytes, wholeFile(bytes));
  let found = '';
  for (const { type, start, end } of boxes) {
    if (type !== 'jxlc' && type !== 'jxlp') continue;
    const from = type === 'jxlp' ? start + 4 : start;
    const to = Math.min(end, bytes.size, from + HEADER_BYTES - found.length);
    found += bytes.text(from, Math.max(0, to - from));
    if (type === 'jxlc' || found.length === HEADER_BYTES) break;
  }
  return Buffer.from(found, 'latin1');
}

function readSides(header: HeaderBits, readSide: () => number): Size {
  const height = readSide();
  const ratio = RATIOS[header.bits(3) - 1];
  return { width: ratio ? Math.floor((height * ratio[0]) / ratio[1]) : readSide(), height };
}

function readSize(header: HeaderBits): Size {
  const isSmall = header.flag();
  return readSides(header, () => (isSmall ? 8 * (header.bits(5) + 1) : header.number('side')));
}

/** Passes over the size to display at, the preview and the animation, which each may be absent. */
function skipPresentation(header: HeaderBits): void {
  const hasDisplaySize = header.flag();
  if (hasDisplaySize) readSize(header);
  const hasPreview = header.flag();
  if (hasPreview) {
    const coding = header.flag() ? 'previewSideInEights' : 'previewSide';
    readSides(header, () => header.number(coding));
  }
  const isAnimated = header.flag();
  if (isAnimated) {
    header.number('ticksNumerator');
    header.number('ticksDenominator');
    header.number('loops');
    header.skip(1); // Whether frames have time codes.
  }
}

function readBitDepth(header: HeaderBits): number {
  const isFloat = header.flag();
  if (!isFloat) return header.number('integerBits');
  const bits = header.number('floatBits');
  header.skip(4); // The bits of the exponent.
  return bits;
}

function readChannelType(header: HeaderBits): number {
  const isDefault = header.flag();
  if (isDefault) return CHANNEL_TYPES.alpha;
  const type = header.number('choice');
  readBitDepth(header);
  header.number('subsampling');
  header.skip(8 * header.number('nameLength'));
  if (type === CHANNEL_TYPES.alpha) header.skip(1); // Whether it is premultiplied.
  if (type === CHANNEL_TYPES.spotColour) header.skip(4 * 16); // The colour, as four half floats.
  if (type === CHANNEL_TYPES.colourFilter) header.number('filterIndex');
  return type;
}

function readIsGrey(header: HeaderBits): boolean {
  const isSrgb = header.flag();
  if (isSrgb) return false;
  header.skip(1); // Whether there is an ICC profile.
  return header.number('choice') === GREY_SPACE;
}

/** Reads the header, or returns undefined if there is no codestream. */
export function jxlHeader(bytes: Peeker): JxlHeader | undefined {
  const codestream = startOfCodestream(bytes);
  if (codestream.toString('hex', 0, 2) !== SIGNATURE) return undefined;
  const header = new HeaderBits(codestream.subarray(2));
  const size = readSize(header);
  const isDefault = header.flag();
  if (isDefault) return { ...size, bits: 8, hasAlpha: false, isGrey: false, isXyb: true };
  const hasPresentation = header.flag();
  // Decoders follow this orientation, and ignore one in an EXIF box.
  const orientation = hasPresentation ? 1 + header.bits(3) : 1;
  if (hasPresentation) skipPresentation(header);
  const bits = readBitDepth(header);
  header.skip(1); // Whether 16-bit buffers are enough to decode it.
  const extraChannelTypes = Array.from({ length: header.number('extraChannels') }, () =>
    readChannelType(header),
  );
  const isXyb = header.flag();
  const hasAlpha = extraChannelTypes.includes(CHANNEL_TYPES.alpha);
  return { ...size, orientation, bits, hasAlpha, isXyb, isGrey: readIsGrey(header) };
}

export function isLosslessJxl(bytes: Peeker): boolean {
  const isBare = bytes.text(0, 2, 'hex') === SIGNATURE;
  const isRepackedJpeg = !isBare && !!findBox(bytes, wholeFile(bytes), 'jbrd');
  return !isRepackedJpeg && jxlHeader(bytes)?.isXyb === false;
}

/** Reads the header of a JPEG XL picture: a bare codestream, or one in a container of boxes. */
import type { Size } from '../../shared/buckets.ts';
import { boxesIn, findBox, wholeFile } from './iso-boxes.ts';
import type { StoredSize, Peeker } from './peeker.ts';
import type { SampleFormat } from './raw-tiff.ts';

const SIGNATURE = 'ff0a';
/** The fields that are read take a few dozen bytes, unless many extra channels have long names. */
const HEADER_BYTES = 2048;
/** Width to height, for a size that states only its height. */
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

/** Fields are packed from the lowest bit up. Throws RangeError past the end. */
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
    return typeof coding === 'number' ? coding : coding[0] + this.bits(coding[1]);
  }
}

/** A container may cut its codestream into parts, each of which starts with its number. */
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

function readSides(fields: HeaderBits, readSide: () => number): Size {
  const height = readSide();
  const ratio = RATIOS[fields.bits(3) - 1];
  return { width: ratio ? Math.floor((height * ratio[0]) / ratio[1]) : readSide(), height };
}

function readSize(fields: HeaderBits): Size {
  const isSmall = fields.flag();
  return readSides(fields, () => (isSmall ? 8 * (fields.bits(5) + 1) : fields.number('side')));
}

/** Passes over the size to display at, the preview and the animation, which each may be absent. */
function skipPresentation(fields: HeaderBits): void {
  if (fields.flag()) readSize(fields);
  if (fields.flag()) {
    const coding = fields.flag() ? 'previewSideInEights' : 'previewSide';
    readSides(fields, () => fields.number(coding));
  }
  if (fields.flag()) {
    fields.number('ticksNumerator');
    fields.number('ticksDenominator');
    fields.number('loops');
    fields.skip(1);
  }
}

function readBitDepth(fields: HeaderBits): number {
  if (!fields.flag()) return fields.number('integerBits');
  const bits = fields.number('floatBits');
  fields.skip(4);
  return bits;
}

function readChannelType(fields: HeaderBits): number {
  const isDefault = fields.flag();
  if (isDefault) return CHANNEL_TYPES.alpha;
  const type = fields.number('choice');
  readBitDepth(fields);
  fields.number('subsampling');
  fields.skip(8 * fields.number('nameLength'));
  if (type === CHANNEL_TYPES.alpha) fields.skip(1);
  if (type === CHANNEL_TYPES.spotColour) fields.skip(4 * 16);
  if (type === CHANNEL_TYPES.colourFilter) fields.number('filterIndex');
  return type;
}

function readIsGrey(fields: HeaderBits): boolean {
  const isSrgb = fields.flag();
  if (isSrgb) return false;
  fields.skip(1);
  return fields.number('choice') === GREY_SPACE;
}

/** `isXyb` says that it is in the colour space that only lossy coding uses. */
export function jxlHeader(
  bytes: Peeker,
): (StoredSize & SampleFormat & { isXyb: boolean }) | undefined {
  const codestream = startOfCodestream(bytes);
  if (codestream.toString('hex', 0, 2) !== SIGNATURE) return undefined;
  const fields = new HeaderBits(codestream.subarray(2));
  const size = readSize(fields);
  const isDefault = fields.flag();
  if (isDefault) return { ...size, bits: 8, hasAlpha: false, isGrey: false, isXyb: true };
  const hasPresentation = fields.flag();
  // Decoders follow this orientation, and ignore one in an EXIF box.
  const orientation = hasPresentation ? 1 + fields.bits(3) : 1;
  if (hasPresentation) skipPresentation(fields);
  const bits = readBitDepth(fields);
  fields.skip(1);
  const extra = Array.from({ length: fields.number('extraChannels') }, () =>
    readChannelType(fields),
  );
  const isXyb = fields.flag();
  const hasAlpha = extra.includes(CHANNEL_TYPES.alpha);
  return { ...size, orientation, bits, hasAlpha, isXyb, isGrey: readIsGrey(fields) };
}

export function isLosslessJxl(bytes: Peeker): boolean {
  const isBare = bytes.text(0, 2, 'hex') === SIGNATURE;
  const isRepackedJpeg = !isBare && !!findBox(bytes, wholeFile(bytes), 'jbrd');
  return !isRepackedJpeg && jxlHeader(bytes)?.isXyb === false;
}

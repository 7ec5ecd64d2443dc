/**
 * Makes an ICC profile for colours that a file names by the numbers of ITU-T H.273, as cameras do in
 * their HEIF files. sharp understands only profiles.
 */

/** Turns a stored signal into linear light. Both run from 0 to 1. */
type Curve = (signal: number) => number;

/** Red, green and blue as XYZ, adapted to the D50 white that profiles use. */
const BT_709 = [0.4361, 0.2225, 0.0139, 0.3851, 0.7169, 0.0971, 0.143, 0.0606, 0.7139];
const BT_2020 = [0.6735, 0.279, -0.0019, 0.1657, 0.6754, 0.03, 0.125, 0.0456, 0.7968];
const DISPLAY_P3 = [0.5151, 0.2412, -0.0011, 0.292, 0.6922, 0.0419, 0.1571, 0.0666, 0.7841];
const D50 = [0.9642, 1, 0.8249];
/** The primaries that differ from those of sRGB, by their numbers in H.273. */
const PRIMARIES: Partial<Record<number, number[]>> = { 9: BT_2020, 12: DISPLAY_P3 };

/** How bright a sheet of white paper is in an HDR picture, by ITU-R BT.2408. */
const PAPER_WHITE = { nits: 203, hlgSignal: 0.75 };
/** Light up to this share of paper white is kept as it is. */
const KNEE = 0.6;

const srgb: Curve = (signal) =>
  signal <= 0.04045 ? signal / 12.92 : ((signal + 0.055) / 1.055) ** 2.4;

/** Squeezes highlights, which may be many times paper white, into the range above the knee. */
function rollOff(light: number): number {
  const excess = (light - KNEE) / (1 - KNEE);
  return excess <= 0 ? light : KNEE + ((1 - KNEE) * excess) / (1 + excess);
}

/** The HDR curve of SMPTE ST 2084, with its constants. */
const perceptualQuantiser: Curve = (signal) => {
  const root = signal ** (1 / 78.84375);
  const share = (Math.max(0, root - 0.8359375) / (18.8515625 - 18.6875 * root)) ** (1 / 0.1593018);
  return rollOff((10_000 * share) / PAPER_WHITE.nits);
};

/** The HDR curve of ITU-R BT.2100, with its constants. */
const hybridLogGamma: Curve = (signal) => {
  const scene: Curve = (level) =>
    level <= 0.5 ? level ** 2 / 3 : (Math.exp((level - 0.5599107) / 0.1788328) + 0.2846689) / 12;
  return rollOff((scene(signal) / scene(PAPER_WHITE.hlgSignal)) ** 1.2);
};

/** The transfer curves, by their numbers in H.273. Any other is shown as sRGB's, as browsers do. */
const CURVES: Partial<Record<number, Curve>> = {
  8: (signal) => signal,
  16: perceptualQuantiser,
  18: hybridLogGamma,
};

const HEADER_BYTES = 128;
const CURVE_POINTS = 256;

function xyzTag(values: number[]): Buffer {
  const tag = Buffer.alloc(20);
  tag.write('XYZ ');
  values.forEach((value, i) => tag.writeInt32BE(Math.round(value * 65_536), 8 + 4 * i));
  return tag;
}

function curveTag(curve: Curve): Buffer {
  const tag = Buffer.alloc(12 + 2 * CURVE_POINTS);
  tag.write('curv');
  tag.writeUInt32BE(CURVE_POINTS, 8);
  for (let i = 0; i < CURVE_POINTS; i++)
    tag.writeUInt16BE(Math.round(65_535 * curve(i / (CURVE_POINTS - 1))), 12 + 2 * i);
  return tag;
}

/** Assembles a version 2 profile of a display from its tags. */
function profileOf(tags: [name: string, contents: Buffer][]): Buffer {
  const header = Buffer.alloc(HEADER_BYTES + 4 + 12 * tags.length);
  header.writeUInt8(2, 8);
  header.write('mntrRGB XYZ ', 12);
  header.write('acsp', 36);
  xyzTag(D50).copy(header, 68, 8);
  let entryAt = header.writeUInt32BE(tags.length, HEADER_BYTES);
  let size = header.length;
  for (const [name, contents] of tags) {
    entryAt += header.write(name, entryAt);
    entryAt = header.writeUInt32BE(size, entryAt);
    entryAt = header.writeUInt32BE(contents.length, entryAt);
    size += contents.length;
  }
  header.writeUInt32BE(size);
  return Buffer.concat([header, ...tags.map(([, contents]) => contents)]);
}

/** Returns the ICC profile of these colours, or undefined if they pass for sRGB. */
export function profileFor(colours: { primaries: number; transfer: number }): Buffer | undefined {
  const primaries = PRIMARIES[colours.primaries] ?? BT_709;
  const curve = CURVES[colours.transfer] ?? srgb;
  if (primaries === BT_709 && curve === srgb) return undefined;
  const tones = curveTag(curve);
  return profileOf([
    ['wtpt', xyzTag(D50)],
    ['rXYZ', xyzTag(primaries.slice(0, 3))],
    ['gXYZ', xyzTag(primaries.slice(3, 6))],
    ['bXYZ', xyzTag(primaries.slice(6))],
    ['rTRC', tones],
    ['gTRC', tones],
    ['bTRC', tones],
  ]);
}

/**
 * Reads the channels and rate of an MP4's sound from the codec's own settings. The track's
 * description has fields for both, but most writers put 2 channels there whatever the sound has.
 */
import { skipFields, boxesIn, findBox, requireBox, type IsoBox } from './iso-boxes.ts';
import { channelsOfMp3Frame } from './mp3-header.ts';
import type { Peeker } from './peeker.ts';

interface SoundLayout {
  channels: number;
  samplingRate: number;
}

const AAC_RATES = [
  96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000, 11_025, 8000,
  7350,
];
/** The channels of each channel configuration. With configuration 0, a program lists them. */
const AAC_CHANNELS = [0, 1, 2, 3, 4, 5, 6, 8, 0, 0, 0, 7, 8, 24, 8];
/** HE-AAC doubles the rate of what is coded, and its second version makes stereo of one channel. */
const AAC_TYPES = { lowComplexity: 2, highEfficiency: 5, parametricStereo: 29, escape: 31 };
const AAC_SYNC_WORDS = { highEfficiency: 0x2b7, parametricStereo: 0x548 };
/** This index into the rates says that the rate itself follows. */
const AAC_EXPLICIT_RATE = 15;
const MAX_AAC_CONFIG_BYTES = 64;
const DESCRIPTORS = { stream: 3, decoder: 4, config: 5 };
const MP3_OBJECTS = [0x69, 0x6b];
/** The channels of each of AC-3's coding modes, without the low-frequency channel. */
const AC3_CHANNELS = [2, 1, 2, 3, 3, 4, 4, 5];
/** The bytes in a sound's description before the boxes in it, for each of QuickTime's versions. */
const DESCRIPTION_BYTES = [28, 44, 64];

/** Reads numbers bit by bit, from the highest bit down. Throws a RangeError past the end. */
class BitReader {
  private at = 0;

  constructor(private readonly bytes: Buffer) {}

  get remaining(): number {
    return 8 * this.bytes.length - this.at;
  }

  read(count: number): number {
    let value = 0;
    for (let i = 0; i < count; i++, this.at++)
      value = 2 * value + ((this.bytes.readUInt8(this.at >> 3) >> (7 - (this.at & 7))) & 1);
    return value;
  }

  flag(): boolean {
    return this.read(1) === 1;
  }

  skip(count: number): void {
    this.read(count);
  }
}

function bitsAt(bytes: Peeker, at: number, length: number): BitReader {
  return new BitReader(Buffer.from(bytes.text(at, length), 'latin1'));
}

/** Counts the channels that a program configuration lists. */
function programChannels(bits: BitReader): number {
  bits.skip(10); // Its tag, type and rate.
  const front = bits.read(4);
  const side = bits.read(4);
  const back = bits.read(4);
  const lowFrequency = bits.read(2);
  bits.skip(7); // The counts of elements that are no channels.
  for (const mixdownBits of [4, 4, 3]) if (bits.flag()) bits.skip(mixdownBits);
  let channels = lowFrequency;
  for (let i = 0; i < front + side + back; i++) {
    const isPair = bits.flag();
    bits.skip(4);
    channels += isPair ? 2 : 1;
  }
  return channels;
}

function readAacRate(bits: BitReader): number {
  const index = bits.read(4);
  return index === AAC_EXPLICIT_RATE ? bits.read(24) : AAC_RATES[index];
}

/** Reads an AudioSpecificConfig, which may announce HE-AAC at its start, at its end or not at all. */
function aacLayout(bits: BitReader, described: SoundLayout): SoundLayout {
  const type = bits.read(5);
  if (type === AAC_TYPES.escape) bits.skip(6);
  const samplingRate = readAacRate(bits);
  const channels = AAC_CHANNELS[bits.read(4)];
  // A decoder must allow for parametric stereo unless it is ruled out, so FFmpeg gives two channels.
  const withStereo = channels === 1 ? 2 : channels || described.channels;
  if (type === AAC_TYPES.highEfficiency || type === AAC_TYPES.parametricStereo)
    return { channels: withStereo, samplingRate: readAacRate(bits) };
  if (type > AAC_TYPES.lowComplexity)
    return { channels: channels || described.channels, samplingRate };

  bits.skip(1); // The length of a frame.
  const dependsOnCore = bits.flag();
  if (dependsOnCore) bits.skip(14); // The core's delay.
  bits.skip(1); // A flag that only later types use.
  if (channels === 0) return { channels: programChannels(bits), samplingRate };

  const hasExtension = bits.remaining >= 17 && bits.read(11) === AAC_SYNC_WORDS.highEfficiency;
  if (!hasExtension) {
    const isDoubled = described.samplingRate === 2 * samplingRate;
    return isDoubled ? { ...described, channels: withStereo } : { channels, samplingRate };
  }
  const isHighEfficiency = bits.read(5) === AAC_TYPES.highEfficiency && bits.flag();
  if (!isHighEfficiency) return { channels, samplingRate };
  const doubledRate = readAacRate(bits);
  const rulesOutStereo =
    bits.remaining >= 12 && bits.read(11) === AAC_SYNC_WORDS.parametricStereo && !bits.flag();
  return { channels: rulesOutStereo ? channels : withStereo, samplingRate: doubledRate };
}

/**
 * Finds the contents of the descriptor at `at`, or returns undefined if it has another tag. A
 * descriptor starts with its tag, and a length of seven bits a byte.
 */
function descriptorAt(bytes: Peeker, at: number, tag: number) {
  if (bytes.uintBE(at, 1) !== tag) return undefined;
  let length = 0;
  for (let start = at + 1; start < at + 5;) {
    const byte = bytes.uintBE(start, 1);
    start++;
    length = 128 * length + (byte & 127);
    if (byte < 128) return { start, length };
  }
  return undefined;
}

/** MP3 has no settings, so its channels are those of the first frame. */
function mp3Channels(bytes: Peeker, sampleTable: IsoBox): number | undefined {
  const chunkOffsets = findBox(bytes, sampleTable, 'stco');
  if (!chunkOffsets) return undefined;
  const firstFrame = bytes.uintBE(chunkOffsets.start + 8, 4);
  return channelsOfMp3Frame(bytes.uintBE(firstFrame + 3, 1));
}

/** Reads the layout of AAC or MP3 from an `esds` box. `described` stands in for what that lacks. */
function mpegLayout(
  bytes: Peeker,
  esds: IsoBox,
  sampleTable: IsoBox,
  described: SoundLayout,
): SoundLayout {
  const stream = descriptorAt(bytes, esds.start + 4, DESCRIPTORS.stream);
  const decoder = stream && descriptorAt(bytes, stream.start + 3, DESCRIPTORS.decoder);
  if (!decoder) return described;
  if (MP3_OBJECTS.includes(bytes.uintBE(decoder.start, 1)))
    return { ...described, channels: mp3Channels(bytes, sampleTable) ?? described.channels };
  const config = descriptorAt(bytes, decoder.start + 13, DESCRIPTORS.config);
  if (!config) return described;
  const length = Math.min(config.length, MAX_AAC_CONFIG_BYTES);
  return aacLayout(bitsAt(bytes, config.start, length), described);
}

/**
 * Counts AC-3's channels. `fields` ends in the coding mode and the bit for a low-frequency channel.
 */
function ac3Channels(fields: number): number {
  return AC3_CHANNELS[(fields >> 1) & 7] + (fields & 1);
}

/** Returns the channels and rate of a sound track. `timeScale` is the track's ticks in a second. */
export function soundLayout(bytes: Peeker, track: IsoBox, timeScale: number): SoundLayout {
  const sampleTable = requireBox(bytes, track, 'mdia/minf/stbl');
  const [description] = boxesIn(bytes, skipFields(8, requireBox(bytes, sampleTable, 'stsd')));
  if (!description) throw new RangeError('the sound is not described');
  const version = bytes.uintBE(description.start + 8, 2);
  const described =
    version === 2
      ? { channels: bytes.uintBE(description.start + 40, 4), samplingRate: timeScale }
      : {
          channels: bytes.uintBE(description.start + 16, 2),
          samplingRate: bytes.uintBE(description.start + 24, 2) || timeScale,
        };
  // AMR is always mono, at one rate for narrow band and another for wide.
  if (description.type === 'samr') return { channels: 1, samplingRate: 8000 };
  if (description.type === 'sawb') return { channels: 1, samplingRate: 16_000 };

  const inner = skipFields(DESCRIPTION_BYTES[version] ?? DESCRIPTION_BYTES[0], description);
  for (const box of boxesIn(bytes, findBox(bytes, inner, 'wave') ?? inner)) {
    const field = (at: number, width: number) => bytes.uintBE(box.start + at, width);
    switch (box.type) {
      case 'esds':
        return mpegLayout(bytes, box, sampleTable, described);
      case 'alac':
        return { channels: field(13, 1), samplingRate: field(24, 4) };
      case 'dOps':
        return { channels: field(1, 1), samplingRate: 48_000 };
      case 'dfLa':
        return { channels: 1 + ((field(20, 1) >> 1) & 7), samplingRate: field(18, 3) >> 4 };
      case 'dac3':
        return { ...described, channels: ac3Channels(field(1, 1) >> 2) };
      case 'dec3':
        return { ...described, channels: ac3Channels(field(3, 1)) };
    }
  }
  return described;
}

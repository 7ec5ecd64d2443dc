/**
 * Measures an MP3 by counting its frames. Libraries judge by the first few, which is wrong for a
 * variable bit rate without a Xing header, and for a file that is cut off.
 */

/** In kbit/s: MPEG-1 layers I, II and III, then MPEG-2 layer I, and its layers II and III. */
const BIT_RATES = [
  [32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448],
  [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
  [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
  [32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256],
  [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
];
const SAMPLING_RATES = [44_100, 48_000, 32_000];
/** What each version divides those rates by: MPEG-2.5, a reserved one, MPEG-2 and MPEG-1. */
const RATE_DIVISORS = [4, NaN, 2, 1];
const MPEG_1 = 3;
const MONO_MODE = 3;
/** The bytes in the fields that a Xing header may have, in the order of its flags. */
const XING_FIELD_BYTES = [4, 4, 100, 4];

interface Mp3Frame {
  /** In bytes, with the frame's header. */
  size: number;
  samples: number;
  samplingRate: number;
  channels: number;
}

/** Returns the channels of a frame, given the fourth byte of its header. */
export function channelsOfMp3Frame(fourthByte: number): number {
  return fourthByte >> 6 === MONO_MODE ? 1 : 2;
}

function samplesInFrame(layer: number, isMpeg1: boolean): number {
  if (layer === 1) return 384;
  return layer === 2 || isMpeg1 ? 1152 : 576;
}

function frameAt(bytes: Buffer, at: number): Mp3Frame | undefined {
  if (at + 4 > bytes.length || bytes[at] !== 0xff || bytes[at + 1] < 0xe0) return undefined;
  const version = (bytes[at + 1] >> 3) & 3;
  const layer = 4 - ((bytes[at + 1] >> 1) & 3);
  const isMpeg1 = version === MPEG_1;
  const bitRates = BIT_RATES[isMpeg1 ? layer - 1 : Math.min(layer, 2) + 2];
  const bitRate = bitRates[(bytes[at + 2] >> 4) - 1];
  const samplingRate = SAMPLING_RATES[(bytes[at + 2] >> 2) & 3] / RATE_DIVISORS[version];
  if (layer === 4 || !bitRate || !samplingRate) return undefined;

  const samples = samplesInFrame(layer, isMpeg1);
  const bytesPerSecond = (bitRate * 1000) / 8;
  const slotBytes = layer === 1 ? 4 : 1;
  const paddingSlots = (bytes[at + 2] >> 1) & 1;
  const slots = Math.floor((samples * bytesPerSecond) / samplingRate / slotBytes) + paddingSlots;
  const channels = channelsOfMp3Frame(bytes[at + 3]);
  return { size: slots * slotBytes, samples, samplingRate, channels };
}

/**
 * Returns how many samples a decoder leaves out, given the first frame. If that is a Xing or VBRI
 * header, they are its own, and the delay and padding that LAME or FFmpeg has noted in it.
 */
function skippedSamples(frame: Buffer, frameSamples: number): number {
  const tag = /Xing|Info|VBRI/.exec(frame.toString('latin1', 0, 44));
  if (!tag) return 0;
  const flags = frame[tag.index + 7];
  const fieldBytes = XING_FIELD_BYTES.reduce(
    (sum, size, bit) => sum + size * ((flags >> bit) & 1),
    0,
  );
  const encoderAt = tag.index + 8 + fieldBytes;
  const isLame = /^(LAME|Lav[cf])/.test(frame.toString('latin1', encoderAt, encoderAt + 4));
  if (tag[0] === 'VBRI' || !isLame || encoderAt + 24 > frame.length) return frameSamples;
  const delayAndPadding = frame.readUIntBE(encoderAt + 21, 3);
  return frameSamples + (delayAndPadding >> 12) + (delayAndPadding & 0xfff);
}

/** Returns the duration, rate and channels of the frames from `start` on, if there are any. */
export function mp3Header(bytes: Buffer, start: number) {
  let first: Mp3Frame | undefined;
  let samples = 0;
  let followsFrame = false;
  let at = start;
  while (at < bytes.length) {
    const frame = frameAt(bytes, at);
    const end = at + (frame?.size ?? 0);
    const isWhole = frame !== undefined && end <= bytes.length;
    // After other bytes, a frame counts only if the file ends with it or another follows it.
    if (isWhole && (followsFrame || end === bytes.length || frameAt(bytes, end))) {
      if (!first) samples -= skippedSamples(bytes.subarray(at, end), frame.samples);
      first ??= frame;
      samples += frame.samples;
      followsFrame = true;
      at = end;
    } else {
      followsFrame = false;
      at++;
    }
  }
  if (!first) return undefined;
  const { samplingRate, channels } = first;
  return { duration: Math.max(0, samples) / samplingRate, samplingRate, channels };
}

/** Reads the header of a WAV file, and writes WAV files. */
import type { ByteSource } from '../formats/bytes.ts';
import { Peeker } from './peeker.ts';

/** How a WAV's samples are coded, and where they lie. A frame is one sample of each channel. */
interface WavLayout {
  /** One of `WAV_CODECS`, or the number of another. */
  codec: number;
  channels: number;
  samplingRate: number;
  frameBytes: number;
  dataStart: number;
  dataEnd: number;
  /** In seconds. */
  duration: number;
}

/** The codecs whose frames all have one size, which are the ones that Quiver decodes. */
export const WAV_CODECS = { pcm: 1, float: 3, aLaw: 6, muLaw: 7 };
/** This codec says that the real one comes later in the header. */
const EXTENSIBLE = 0xfffe;
const UNKNOWN_COUNT = 0xffff_ffff;
const WRITTEN_HEADER_BYTES = 44;

/**
 * Returns a WAV's layout, or undefined if it lacks a format or data. The bytes that are there decide
 * the length, since a WAV that was piped has 0 or 0xFFFFFFFF in its size fields. Throws a RangeError
 * if the header is cut off.
 */
export function readWavLayout(source: ByteSource): WavLayout | undefined {
  const bytes = new Peeker(source);
  let formatAt = 0;
  let statedFrames = 0;
  for (let at = 12; at + 8 <= source.size;) {
    const id = bytes.text(at, 4);
    const size = bytes.uintLE(at + 4, 4);
    at += 8;
    if (id === 'fmt ') formatAt = at;
    if (id === 'fact') {
      const count = bytes.uintLE(at, 4);
      statedFrames = count === UNKNOWN_COUNT ? 0 : count;
    }
    if (id === 'data' && formatAt) {
      const field = (offset: number, width: number) => bytes.uintLE(formatAt + offset, width);
      const codec = field(0, 2) === EXTENSIBLE ? field(24, 2) : field(0, 2);
      const channels = field(2, 2);
      const samplingRate = field(4, 4);
      const bytesPerSecond = field(8, 4);
      const frameBytes = field(12, 2);
      const isUnsized = size === 0 && bytes.uintLE(4, 4) + 8 !== source.size;
      const dataEnd = isUnsized ? source.size : Math.min(source.size, at + size);
      const hasFixedFrames = Object.values(WAV_CODECS).includes(codec);
      const frames = hasFixedFrames ? Math.floor((dataEnd - at) / frameBytes) : statedFrames;
      const duration = frames ? frames / samplingRate : (dataEnd - at) / bytesPerSecond;
      return { codec, channels, samplingRate, frameBytes, dataStart: at, dataEnd, duration };
    }
    at += size + (size % 2);
  }
  return undefined;
}

/** Returns a WAV of 16-bit PCM, given an array for each channel, of samples between -1 and 1. */
export function encodeWav(channels: Float32Array[], samplingRate: number): Buffer {
  const frameBytes = channels.length * 2;
  const bytes = Buffer.alloc(WRITTEN_HEADER_BYTES + channels[0].length * frameBytes);
  bytes.write('RIFF    WAVEfmt ');
  bytes.writeUInt32LE(bytes.length - 8, 4);
  bytes.writeUInt32LE(16, 16); // The size of the format chunk.
  bytes.writeUInt16LE(WAV_CODECS.pcm, 20);
  bytes.writeUInt16LE(channels.length, 22);
  bytes.writeUInt32LE(samplingRate, 24);
  bytes.writeUInt32LE(samplingRate * frameBytes, 28);
  bytes.writeUInt16LE(frameBytes, 32);
  bytes.writeUInt16LE(16, 34); // The bits in a sample.
  bytes.write('data', 36);
  bytes.writeUInt32LE(bytes.length - WRITTEN_HEADER_BYTES, 40);
  channels.forEach((samples, channel) =>
    samples.forEach((sample, frame) => {
      const level = Math.max(-32768, Math.min(32767, Math.round(sample * 32768)));
      bytes.writeInt16LE(level, WRITTEN_HEADER_BYTES + frame * frameBytes + channel * 2);
    }),
  );
  return bytes;
}

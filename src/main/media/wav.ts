import type { ByteSource } from '../formats/bytes.ts';
import { Peeker } from './peeker.ts';

export interface WavLayout {
  /** 1 is PCM and 3 floats; 6 and 7 are A-law and µ-law. */
  codec: number;
  channels: number;
  samplingRate: number;
  frameBytes: number;
  dataStart: number;
  dataEnd: number;
  duration: number;
}

const EXTENSIBLE = 0xfffe;
const UNCOMPRESSED = [1, 3, 6, 7];

/**
 * The bytes that are there decide the length, since a WAV that was piped has 0 or 0xFFFFFFFF in
 * its size fields. Throws a RangeError if the header is cut off.
 */
export function readWavLayout(source: ByteSource): WavLayout | undefined {
  const bytes = new Peeker(source);
  let format = 0;
  let factFrames = 0;
  for (let at = 12; at + 8 <= source.size;) {
    const id = bytes.text(at, 4);
    const size = bytes.uintLE(at + 4, 4);
    at += 8;
    if (id === 'fmt ') format = at;
    if (id === 'fact') factFrames = bytes.uintLE(at, 4) % 0xffffffff;
    if (id === 'data' && format) {
      const field = (offset: number, width: number) => bytes.uintLE(format + offset, width);
      const codec = field(0, 2) === EXTENSIBLE ? field(24, 2) : field(0, 2);
      const channels = field(2, 2);
      const samplingRate = field(4, 4);
      const frameBytes = field(12, 2);
      const isUnsized = size === 0 && bytes.uintLE(4, 4) + 8 !== source.size;
      const dataEnd = isUnsized ? source.size : Math.min(source.size, at + size);
      const frames = UNCOMPRESSED.includes(codec)
        ? Math.floor((dataEnd - at) / frameBytes)
        : factFrames;
      const duration = frames ? frames / samplingRate : (dataEnd - at) / field(8, 4);
      return { codec, channels, samplingRate, frameBytes, dataStart: at, dataEnd, duration };
    }
    at += size + (size % 2);
  }
  return undefined;
}

/** 16-bit PCM from samples between -1 and 1, one array per channel. */
export function encodeWav(channels: Float32Array[], samplingRate: number): Buffer {
  const frameBytes = channels.length * 2;
  const bytes = Buffer.alloc(44 + channels[0].length * frameBytes);
  bytes.write('RIFF    WAVEfmt ');
  bytes.writeUInt32LE(bytes.length - 8, 4);
  bytes.writeUInt32LE(16, 16);
  bytes.writeUInt16LE(1, 20);
  bytes.writeUInt16LE(channels.length, 22);
  bytes.writeUInt32LE(samplingRate, 24);
  bytes.writeUInt32LE(samplingRate * frameBytes, 28);
  bytes.writeUInt16LE(frameBytes, 32);
  bytes.writeUInt16LE(16, 34);
  bytes.write('data', 36);
  bytes.writeUInt32LE(bytes.length - 44, 40);
  channels.forEach((samples, channel) =>
    samples.forEach((sample, frame) => {
      const level = Math.max(-32768, Math.min(32767, Math.round(sample * 32768)));
      bytes.writeInt16LE(level, 44 + frame * frameBytes + channel * 2);
    }),
  );
  return bytes;
}

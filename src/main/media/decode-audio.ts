/**
 * Decodes WAV, MP3, FLAC, Vorbis and Opus to samples. Each decoder is loaded when it is first
 * needed.
 */
import type * as Flac from '@wasm-audio-decoders/flac';
import type * as Vorbis from '@wasm-audio-decoders/ogg-vorbis';
import type * as Mp3 from 'mpg123-decoder';
import type * as Opus from 'ogg-opus-decoder';
import { InputError } from '../../shared/errors.ts';
import { formatCount } from '../../shared/wording.ts';
import { memorySource } from '../formats/bytes.ts';
import { importModule } from '../system/import-module.ts';
import { readAudioHeader } from './audio-header.ts';
import { MAX_AUDIO_SAMPLES, UnsupportedMedia } from './limits.ts';
import { readWavLayout, WAV_CODECS } from './wav.ts';

/** Decoded audio: an array for each channel, of samples between -1 and 1. */
export interface DecodedAudio {
  channels: Float32Array[];
  samplingRate: number;
}

/** Decodes a byte of G.711 µ-law, which is a sign, three bits of exponent and four of mantissa. */
function muLaw(stored: number): number {
  const byte = ~stored;
  const level = ((((byte & 15) << 3) + 132) << ((byte >> 4) & 7)) - 132;
  return (byte & 128 ? -level : level) / 32768;
}

/** Decodes a byte of G.711 A-law, which has the same parts. */
function aLaw(stored: number): number {
  const byte = stored ^ 0x55;
  const exponent = (byte >> 4) & 7;
  const level = (((byte & 15) << 4) + (exponent ? 264 : 8)) << Math.max(0, exponent - 1);
  return (byte & 128 ? level : -level) / 32768;
}

/** Returns a function that reads the sample at an offset. A sample takes `width` bytes. */
function sampleReader(bytes: Buffer, codec: number, width: number): (at: number) => number {
  const { pcm, float } = WAV_CODECS;
  if (codec === pcm && width === 1) return (at) => (bytes[at] - 128) / 128;
  if (codec === pcm && [2, 3, 4].includes(width))
    return (at) => bytes.readIntLE(at, width) / 2 ** (width * 8 - 1);
  if (codec === float && width === 4) return (at) => bytes.readFloatLE(at);
  if (codec === float && width === 8) return (at) => bytes.readDoubleLE(at);
  if (codec === WAV_CODECS.aLaw) return (at) => aLaw(bytes[at]);
  if (codec === WAV_CODECS.muLaw) return (at) => muLaw(bytes[at]);
  throw new UnsupportedMedia(`Quiver does not decode WAV codec ${codec}`);
}

function decodeWav(bytes: Buffer): DecodedAudio {
  const layout = readWavLayout(memorySource(bytes));
  if (!layout) throw new InputError('Does not decode');
  const { codec, channels, samplingRate, frameBytes, dataStart, dataEnd } = layout;
  const width = frameBytes / channels;
  const read = sampleReader(bytes, codec, width);
  const frames = Math.floor((dataEnd - dataStart) / frameBytes);
  const channel = (number: number) =>
    new Float32Array(frames).map((_, frame) =>
      read(dataStart + frame * frameBytes + number * width),
    );
  return {
    channels: Array.from({ length: channels }, (_, number) => channel(number)),
    samplingRate,
  };
}

async function decoderFor(bytes: Buffer, format: string) {
  if (format === 'mp3') {
    const { MPEGDecoder } = await importModule<typeof Mp3>('mpg123-decoder');
    return new MPEGDecoder();
  }
  if (format === 'flac') {
    const { FLACDecoder } = await importModule<typeof Flac>('@wasm-audio-decoders/flac');
    return new FLACDecoder();
  }
  const start = bytes.toString('latin1', 0, 64);
  if (start.includes('OpusHead')) {
    const { OggOpusDecoder } = await importModule<typeof Opus>('ogg-opus-decoder');
    return new OggOpusDecoder();
  }
  if (start.includes('vorbis')) {
    const { OggVorbisDecoder } = await importModule<typeof Vorbis>(
      '@wasm-audio-decoders/ogg-vorbis',
    );
    return new OggVorbisDecoder();
  }
  throw new UnsupportedMedia(`Quiver does not decode this kind of ${format}`);
}

/**
 * Decodes a whole audio file. Throws an InputError if it is damaged, too long or of an unknown
 * kind.
 */
export async function decodeAudio(bytes: Buffer): Promise<DecodedAudio> {
  const header = await readAudioHeader(bytes);
  if (!header) throw new InputError('Not audio');
  if (header.duration * header.samplingRate * header.channels > MAX_AUDIO_SAMPLES)
    throw new UnsupportedMedia(
      `Longer than the limit of ${formatCount(MAX_AUDIO_SAMPLES)} samples`,
    );
  if (header.format === 'wav') return decodeWav(bytes);
  const decoder = await decoderFor(bytes, header.format);
  await decoder.ready;
  try {
    const { channelData, sampleRate, samplesDecoded } = await ('decodeFile' in decoder
      ? decoder.decodeFile(bytes)
      : decoder.decode(bytes));
    if (samplesDecoded === 0) throw new RangeError();
    // The MP3 decoder gives two channels even for one.
    return { channels: channelData.slice(0, header.channels), samplingRate: sampleRate };
  } catch {
    throw new InputError('Does not decode');
  } finally {
    decoder.free();
  }
}

import type * as Flac from '@wasm-audio-decoders/flac';
import type * as Vorbis from '@wasm-audio-decoders/ogg-vorbis';
import type * as Mp3 from 'mpg123-decoder';
import type * as Opus from 'ogg-opus-decoder';
import { InputError } from '../../shared/errors.ts';
import { formatCount } from '../../shared/wording.ts';
import { memorySource } from '../formats/bytes.ts';
import { importModule } from '../system/import-module.ts';
import { readAudioHeader } from './audio-header.ts';
import { MAX_AUDIO_SAMPLES, Unreadable } from './limits.ts';
import { readWavLayout } from './wav.ts';

/** Samples between -1 and 1, one array per channel. */
export interface Sound {
  channels: Float32Array[];
  samplingRate: number;
}

/** G.711, whose bytes are a sign, three bits of exponent and four of mantissa. */
function muLaw(stored: number): number {
  const byte = ~stored;
  const level = ((((byte & 15) << 3) + 132) << ((byte >> 4) & 7)) - 132;
  return (byte & 128 ? -level : level) / 32768;
}

function aLaw(stored: number): number {
  const byte = stored ^ 0x55;
  const exponent = (byte >> 4) & 7;
  const level = (((byte & 15) << 4) + (exponent ? 264 : 8)) << Math.max(0, exponent - 1);
  return (byte & 128 ? level : -level) / 32768;
}

function sampleReader(bytes: Buffer, codec: number, width: number) {
  if (codec === 1 && width === 1) return (at: number) => (bytes[at] - 128) / 128;
  if (codec === 1 && [2, 3, 4].includes(width))
    return (at: number) => bytes.readIntLE(at, width) / 2 ** (width * 8 - 1);
  if (codec === 3 && width === 4) return (at: number) => bytes.readFloatLE(at);
  if (codec === 3 && width === 8) return (at: number) => bytes.readDoubleLE(at);
  if (codec === 6 || codec === 7) return (at: number) => (codec === 6 ? aLaw : muLaw)(bytes[at]);
  throw new Unreadable(`Quiver does not decode WAV codec ${codec}`);
}

function decodeWav(bytes: Buffer): Sound {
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
  if (format === 'mp3') return new (await importModule<typeof Mp3>('mpg123-decoder')).MPEGDecoder();
  if (format === 'flac')
    return new (await importModule<typeof Flac>('@wasm-audio-decoders/flac')).FLACDecoder();
  const start = bytes.toString('latin1', 0, 64);
  if (start.includes('OpusHead'))
    return new (await importModule<typeof Opus>('ogg-opus-decoder')).OggOpusDecoder();
  if (start.includes('vorbis'))
    return new (
      await importModule<typeof Vorbis>('@wasm-audio-decoders/ogg-vorbis')
    ).OggVorbisDecoder();
  throw new Unreadable(`Quiver does not decode this kind of ${format}`);
}

export async function decodeAudio(bytes: Buffer): Promise<Sound> {
  const header = await readAudioHeader(bytes);
  if (!header) throw new InputError('Not audio');
  if (header.duration * header.samplingRate * header.channels > MAX_AUDIO_SAMPLES)
    throw new Unreadable(`Longer than the limit of ${formatCount(MAX_AUDIO_SAMPLES)} samples`);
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

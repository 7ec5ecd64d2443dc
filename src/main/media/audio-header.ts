import { memorySource, type ByteSource } from '../formats/bytes.ts';
import { AAC, OGG_VIDEO } from './foreign-formats.ts';
import { m4aHeader } from './m4a-header.ts';
import { mp3Header } from './mp3-header.ts';
import { mp4Contents } from './mp4-tracks.ts';
import { Peeker } from './peeker.ts';
import { readWavLayout } from './wav.ts';

export type AudioFormat = 'wav' | 'flac' | 'ogg' | 'm4a' | 'mp3';

export interface AudioHeader {
  format: AudioFormat;
  /** In seconds. */
  duration: number;
  samplingRate: number;
  channels: number;
}

/** The first page of each of an Ogg file's streams names its codec. */
const OGG_FIRST_PAGES_BYTES = 512;

/** Where the audio starts, after any ID3 tags. */
export function endOfId3Tags(bytes: Peeker): number {
  let at = 0;
  while (bytes.text(at, 3) === 'ID3') {
    const size = [6, 7, 8, 9].reduce((sum, i) => sum * 128 + (bytes.uintBE(at + i, 1) & 0x7f), 0);
    at += 10 + size + (bytes.uintBE(at + 5, 1) & 0x10 ? 10 : 0);
  }
  return at;
}

export function audioFormatOf(source: ByteSource): AudioFormat | undefined {
  try {
    const bytes = new Peeker(source);
    const at = endOfId3Tags(bytes);
    const start = bytes.text(at, 12);
    if (/^(RIFF|RF64)....WAVE/s.test(start)) return 'wav';
    if (start.startsWith('fLaC')) return 'flac';
    const longer = bytes.text(at, Math.min(bytes.size - at, OGG_FIRST_PAGES_BYTES));
    // These start as Ogg sound and MP3 do.
    if (OGG_VIDEO.start?.test(longer) || AAC.start?.test(start)) return undefined;
    if (start.startsWith('OggS')) return 'ogg';
    if (start.slice(4, 8) === 'ftyp') return mp4Contents(bytes) === 'audio' ? 'm4a' : undefined;
    return at > 0 || (bytes.uintBE(0, 2) & 0xffe0) === 0xffe0 ? 'mp3' : undefined;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

async function byLibrary(bytes: Buffer, format: AudioFormat): Promise<Partial<AudioHeader>> {
  const { parseBuffer } = await import('music-metadata');
  const mimeType = `audio/${format}`;
  const { format: found } = await parseBuffer(
    bytes,
    { mimeType },
    { duration: true, skipCovers: true },
  );
  // Opus always decodes at 48 kHz; its header names the rate that went into the encoder.
  const samplingRate = found.codec === 'Opus' ? 48_000 : found.sampleRate;
  return { duration: found.duration, samplingRate, channels: found.numberOfChannels };
}

async function measure(
  bytes: Buffer,
  format: AudioFormat,
): Promise<Partial<AudioHeader> | undefined> {
  const source = memorySource(bytes);
  if (format === 'wav') return readWavLayout(source);
  if (format === 'm4a') return m4aHeader(new Peeker(source));
  return format === 'mp3'
    ? mp3Header(bytes, endOfId3Tags(new Peeker(source)))
    : byLibrary(bytes, format);
}

/** Undefined for bytes that are no audio, or whose header is damaged. */
export async function readAudioHeader(bytes: Buffer): Promise<AudioHeader | undefined> {
  const format = audioFormatOf(memorySource(bytes));
  if (!format) return undefined;
  const { duration, samplingRate, channels } =
    (await measure(bytes, format).catch(() => undefined)) ?? {};
  if (duration === undefined || !Number.isFinite(duration) || !samplingRate || !channels)
    return undefined;
  return { format, duration, samplingRate, channels };
}

/** Tells the format of an audio file from its bytes, and reads its duration, rate and channels. */
import { memorySource, type ByteSource } from '../formats/bytes.ts';
import { AAC, OGG_VIDEO } from './foreign-formats.ts';
import { m4aHeader } from './m4a-header.ts';
import { mp3Header } from './mp3-header.ts';
import { mp4Contents } from './mp4-tracks.ts';
import { peek, Peeker } from './peeker.ts';
import { readWavLayout } from './wav.ts';

type AudioFormat = 'wav' | 'flac' | 'ogg' | 'm4a' | 'mp3';

interface AudioHeader {
  format: AudioFormat;
  /** In seconds. */
  duration: number;
  samplingRate: number;
  channels: number;
}

/** The first page of each of an Ogg file's streams names its codec. */
const OGG_FIRST_PAGES_BYTES = 512;
const ID3 = { headerBytes: 10, footerBytes: 10, footerFlag: 0x10 };
/** Every MP3 frame starts with these eleven set bits. */
const MP3_SYNC = 0xffe0;

/** Returns where the audio starts, after any ID3 tags. */
export function endOfId3Tags(bytes: Peeker): number {
  let at = 0;
  while (bytes.text(at, 3) === 'ID3') {
    // A tag's size is in four bytes, of seven bits each.
    const size = [6, 7, 8, 9].reduce((sum, i) => sum * 128 + (bytes.uintBE(at + i, 1) & 0x7f), 0);
    const hasFooter = bytes.uintBE(at + 5, 1) & ID3.footerFlag;
    at += ID3.headerBytes + size + (hasFooter ? ID3.footerBytes : 0);
  }
  return at;
}

function formatByStart(bytes: Peeker): AudioFormat | undefined {
  const at = endOfId3Tags(bytes);
  const start = bytes.text(at, 12);
  if (/^(RIFF|RF64)....WAVE/s.test(start)) return 'wav';
  if (start.startsWith('fLaC')) return 'flac';
  const firstPages = bytes.text(at, Math.min(bytes.size - at, OGG_FIRST_PAGES_BYTES));
  // Ogg video starts as Ogg audio does, and AAC as MP3 does.
  if (OGG_VIDEO.start?.test(firstPages) || AAC.start?.test(start)) return undefined;
  if (start.startsWith('OggS')) return 'ogg';
  if (start.slice(4, 8) === 'ftyp') return mp4Contents(bytes) === 'audio' ? 'm4a' : undefined;
  const hasTags = at > 0;
  return hasTags || (bytes.uintBE(0, 2) & MP3_SYNC) === MP3_SYNC ? 'mp3' : undefined;
}

/** Returns the format of audio that Quiver reads, or undefined for any other bytes. */
export function audioFormatOf(source: ByteSource): AudioFormat | undefined {
  return peek(source, formatByStart);
}

async function measureWithLibrary(
  bytes: Buffer,
  format: AudioFormat,
): Promise<Partial<AudioHeader>> {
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
  if (format === 'mp3') return mp3Header(bytes, endOfId3Tags(new Peeker(source)));
  return measureWithLibrary(bytes, format);
}

/**
 * Returns an audio file's header, or undefined if the bytes are no audio or the header is damaged.
 */
export async function readAudioHeader(bytes: Buffer): Promise<AudioHeader | undefined> {
  const format = audioFormatOf(memorySource(bytes));
  if (!format) return undefined;
  const { duration, samplingRate, channels } =
    (await measure(bytes, format).catch(() => undefined)) ?? {};
  if (duration === undefined || !Number.isFinite(duration) || !samplingRate || !channels)
    return undefined;
  return { format, duration, samplingRate, channels };
}

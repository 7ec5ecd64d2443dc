/** Tells what kind of media a file is, by its name or by its bytes. */
import type { MediaKind } from '../../shared/features.ts';
import type { ByteSource } from '../formats/bytes.ts';
import { audioFormatOf } from './audio-header.ts';
import { readImageHeader } from './image-header.ts';

const IMAGE_NAME = /\.(jpe?g|jpe|jfif|a?png|webp|gif|bmp|dib|tiff?|avif|hei[cf]|hif|jxl)$/i;
const AUDIO_NAME = /\.(wav|wave|flac|mp3|ogg|oga|opus|m4a)$/i;

export function kindByName(name: string): MediaKind | undefined {
  if (IMAGE_NAME.test(name)) return 'image';
  return AUDIO_NAME.test(name) ? 'audio' : undefined;
}

const AUDIO_SUBTYPES: Partial<Record<string, string>> = { mp3: 'mpeg', m4a: 'mp4' };
const RARE_FORMAT_NAMES = { heic: /\.(hei[cf]|hif)$/i, jxl: /\.jxl$/i };

/**
 * True if a file's name is that of media, and would not mislead a program that opens it. Most tell a
 * PNG from a JPEG by its bytes, but go by the name for HEIC and JPEG XL, which need a plug-in. A
 * converted picture still has its old name.
 */
export function nameFits(name: string, source: ByteSource): boolean {
  const kind = kindByName(name);
  if (kind !== 'image') return kind !== undefined;
  const format = readImageHeader(source)?.format;
  if (!format) return true;
  return Object.entries(RARE_FORMAT_NAMES).every(
    ([rare, pattern]) => pattern.test(name) === (format === rare),
  );
}

/**
 * Returns the MIME type and extension that a file's bytes call for, whatever its name says. The
 * type is never one that a browser would run.
 */
export function sniff(source: ByteSource): { mime: string; extension: string } {
  const image = readImageHeader(source)?.format;
  if (image) return { mime: `image/${image}`, extension: image === 'jpeg' ? 'jpg' : image };
  const audio = audioFormatOf(source);
  if (!audio) return { mime: 'application/octet-stream', extension: 'bin' };
  return { mime: `audio/${AUDIO_SUBTYPES[audio] ?? audio}`, extension: audio };
}

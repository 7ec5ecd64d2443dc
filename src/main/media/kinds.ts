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

const RARE_FORMAT_NAMES = { heic: /\.(hei[cf]|hif)$/i, jxl: /\.jxl$/i };

/**
 * False for a name that would mislead a reader. Most tell a PNG from a JPEG by its bytes, but go by
 * the name for HEIC and JPEG XL, which need a plug-in. A converted picture still has its old name.
 */
export function nameFits(name: string, source: ByteSource): boolean {
  if (kindByName(name) !== 'image') return kindByName(name) !== undefined;
  const format = readImageHeader(source)?.format;
  const claims = Object.entries(RARE_FORMAT_NAMES);
  return !format || claims.every(([rare, pattern]) => pattern.test(name) === (format === rare));
}

/** What the bytes are, whatever their name said. Never a type that a browser would run. */
export function sniff(source: ByteSource): { mime: string; extension: string } {
  const image = readImageHeader(source)?.format;
  if (image) return { mime: `image/${image}`, extension: image === 'jpeg' ? 'jpg' : image };
  const audio = audioFormatOf(source);
  if (!audio) return { mime: 'application/octet-stream', extension: 'bin' };
  const subtype = audio === 'mp3' ? 'mpeg' : audio === 'm4a' ? 'mp4' : audio;
  return { mime: `audio/${subtype}`, extension: audio };
}

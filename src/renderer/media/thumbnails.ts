import { fetchMedia, loaderOf } from './loader.ts';

/** At about 15 kB each, some 30 MB. */
const THUMBNAILS_KEPT = 2000;
const MAX_AT_ONCE = 500;

export interface Thumbnail {
  /** A data URL: a blob would cost a round trip to the browser process for each picture. */
  source: string;
  isOpaque: boolean;
}

function toThumbnail(bytes: Uint8Array): Thumbnail {
  let binary = '';
  for (let at = 0; at < bytes.length; at += 8192)
    binary += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + 8192));
  const isJpeg = bytes[0] === 0xff;
  return {
    source: `data:image/${isJpeg ? 'jpeg' : 'webp'};base64,${btoa(binary)}`,
    isOpaque: isJpeg,
  };
}

async function loadCached(all: string[]): Promise<(Thumbnail | undefined)[]> {
  const urls = all.slice(0, MAX_AT_ONCE);
  const response = await fetch('api/cached-thumbnails', {
    method: 'POST',
    body: JSON.stringify(urls),
  });
  if (!response.ok) return [];
  const body = await response.arrayBuffer();
  let end = urls.length * 4;
  return Array.from(new Uint32Array(body, 0, urls.length), (length) =>
    length > 0 ? toThumbnail(new Uint8Array(body, (end += length) - length, length)) : undefined,
  );
}

export const useThumbnail = loaderOf({
  load: async (url, signal) => toThumbnail(new Uint8Array(await fetchMedia(url, signal))),
  loadCached,
  most: THUMBNAILS_KEPT,
});

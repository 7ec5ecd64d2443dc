/** The gallery's arithmetic: the size of its tiles, and where the keys move among them. */
import type { ListLines } from '../scrolling/window.ts';

/** The space between tiles, in pixels. */
export const GAP = 10;
const CAPTION_HEIGHT = 22;

/** Tiles of sound are wider than asked for, and low. */
const AUDIO_WIDENING = 1.35;
const AUDIO_HEIGHT_PER_WIDTH = 0.34;
const MIN_AUDIO_HEIGHT = 44;

interface GalleryLayout {
  columns: number;
  tileWidth: number;
  mediaHeight: number;
  lines: ListLines;
}

interface TileStyle {
  /** The width that the user asked for, in pixels. */
  tileSize: number;
  isAudio: boolean;
  hasCaptions: boolean;
}

/** Lays out `count` tiles so that they fill `width`, each as near to the wanted size as can be. */
export function layOut(
  width: number,
  count: number,
  { tileSize, isAudio, hasCaptions }: TileStyle,
): GalleryLayout {
  const wantedWidth = isAudio ? tileSize * AUDIO_WIDENING : tileSize;
  const columns = Math.max(1, Math.round((width - GAP) / (wantedWidth + GAP)));
  const tileWidth = Math.max(1, (width - GAP) / columns - GAP);
  const audioHeight = Math.max(MIN_AUDIO_HEIGHT, tileWidth * AUDIO_HEIGHT_PER_WIDTH);
  const mediaHeight = Math.round(isAudio ? audioHeight : tileWidth);
  const height = mediaHeight + (hasCaptions ? CAPTION_HEIGHT : 0) + GAP;
  return { columns, tileWidth, mediaHeight, lines: { count: Math.ceil(count / columns), height } };
}

/**
 * Returns the position to which a key moves the cursor, or undefined if it is not such a key. The
 * result may lie outside the view: Home and End give infinities.
 */
export function positionAfter(
  key: string,
  position: number,
  columns: number,
  linesInView: number,
): number | undefined {
  const page = columns * Math.max(1, linesInView);
  const distances: Record<string, number> = {
    ArrowLeft: -1,
    ArrowRight: 1,
    ArrowUp: -columns,
    ArrowDown: columns,
    PageUp: -page,
    PageDown: page,
    Home: -Infinity,
    End: Infinity,
  };
  return key in distances ? position + distances[key] : undefined;
}

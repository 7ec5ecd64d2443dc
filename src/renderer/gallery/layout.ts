import type { Lines } from '../scrolling/window.ts';

export const GAP = 10;
const CAPTION_HEIGHT = 22;

export interface GalleryLayout {
  columns: number;
  tileWidth: number;
  mediaHeight: number;
  lines: Lines;
}

/** Tiles as near to `wanted` wide as fills the width. Sound gets wide, low ones. */
export function layOut(
  width: number,
  count: number,
  wanted: number,
  isAudio: boolean,
  hasCaptions: boolean,
): GalleryLayout {
  const columns = Math.max(1, Math.round((width - GAP) / (wanted * (isAudio ? 1.35 : 1) + GAP)));
  const tileWidth = Math.max(1, (width - GAP) / columns - GAP);
  const mediaHeight = Math.round(isAudio ? Math.max(44, tileWidth * 0.34) : tileWidth);
  const height = mediaHeight + (hasCaptions ? CAPTION_HEIGHT : 0) + GAP;
  return { columns, tileWidth, mediaHeight, lines: { count: Math.ceil(count / columns), height } };
}

/** Where a key moves the cursor, or undefined for another key. */
export function positionAfter(
  key: string,
  position: number,
  columns: number,
  linesInView: number,
): number | undefined {
  const page = columns * Math.max(1, linesInView);
  const steps: Record<string, number> = {
    ArrowLeft: -1,
    ArrowRight: 1,
    ArrowUp: -columns,
    ArrowDown: columns,
    PageUp: -page,
    PageDown: page,
    Home: -Infinity,
    End: Infinity,
  };
  return key in steps ? position + steps[key] : undefined;
}

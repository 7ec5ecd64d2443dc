/** Moves and resizes a crop's frame. It never leaves its picture, whose size is `whole`. */
import type { Size } from '../../shared/buckets.ts';
import { centredIn, clamp, largestIn, type Region } from '../../shared/crops.ts';

/** In pixels of the picture. */
const MIN_SIDE = 16;

/** A corner of the frame: -1 stands for the left or top, and 1 for the right or bottom. */
export type FrameCorner = { x: -1 | 1; y: -1 | 1 };

export function moved(frame: Region, dx: number, dy: number, whole: Size): Region {
  return {
    ...frame,
    left: clamp(frame.left + dx, 0, whole.width - frame.width),
    top: clamp(frame.top + dy, 0, whole.height - frame.height),
  };
}

/** Returns the largest frame of this shape, centred as near to the old frame's centre as fits. */
export function inShape(frame: Region, shape: Size, whole: Size): Region {
  return moved(centredIn(frame, largestIn(whole, shape)), 0, 0, whole);
}

/** Returns the frame scaled about its centre. */
export function scaled(frame: Region, factor: number, whole: Size): Region {
  const maxScale = largestIn(whole, frame).width / frame.width;
  const minScale = MIN_SIDE / Math.min(frame.width, frame.height);
  const scale = Math.min(maxScale, Math.max(factor, minScale));
  const size = { width: frame.width * scale, height: frame.height * scale };
  return moved(centredIn(frame, size), 0, 0, whole);
}

/**
 * Returns the frame with one corner moved by `[dx, dy]`, while the opposite corner stays. If a
 * `shape` is given, the frame keeps it.
 */
export function resized(
  frame: Region,
  corner: FrameCorner,
  [dx, dy]: [number, number],
  whole: Size,
  shape?: Size,
): Region {
  const right = frame.left + frame.width;
  const bottom = frame.top + frame.height;
  const room = {
    width: corner.x > 0 ? whole.width - frame.left : right,
    height: corner.y > 0 ? whole.height - frame.top : bottom,
  };
  const wanted = {
    width: Math.max(MIN_SIDE, frame.width + corner.x * dx),
    height: Math.max(MIN_SIDE, frame.height + corner.y * dy),
  };
  const { width, height } = shape
    ? withShape(wanted, room, shape)
    : { width: Math.min(room.width, wanted.width), height: Math.min(room.height, wanted.height) };
  return {
    left: corner.x > 0 ? frame.left : right - width,
    top: corner.y > 0 ? frame.top : bottom - height,
    width,
    height,
  };
}

/** Returns the size of this shape that is nearest to `wanted` and fits in `room`. */
function withShape(wanted: Size, room: Size, shape: Size): Size {
  const along =
    (wanted.width * shape.width + wanted.height * shape.height) /
    (shape.width ** 2 + shape.height ** 2);
  const scale = Math.min(along, largestIn(room, shape).width / shape.width);
  return { width: shape.width * scale, height: shape.height * scale };
}

/** Converts pixels into shares of the picture's sides, from 0 to 1, as the engine takes a crop. */
export function inShares({ left, top, width, height }: Region, whole: Size): Region {
  const share = (length: number, side: number) => clamp(length / side, 0, 1);
  return {
    left: share(left, whole.width),
    top: share(top, whole.height),
    width: share(width, whole.width),
    height: share(height, whole.height),
  };
}

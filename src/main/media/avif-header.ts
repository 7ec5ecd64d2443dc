import type { Dimensions, Peeker } from './peeker.ts';

interface Box {
  type: string;
  /** Of its contents. */
  start: number;
  end: number;
}

function* boxesIn(bytes: Peeker, from: number, to: number): Generator<Box> {
  for (let at = from; at + 8 <= to;) {
    const stated = bytes.big(at, 4);
    const size = stated === 1 ? bytes.big(at + 10, 6) : stated || to - at;
    if (size < 8) return;
    yield { type: bytes.text(at + 4, 4), start: at + (stated === 1 ? 16 : 8), end: at + size };
    at += size;
  }
}

function find(bytes: Peeker, type: string, from: number, to: number): Box {
  for (const box of boxesIn(bytes, from, to)) if (box.type === type) return box;
  throw new RangeError(`there is no ${type} box`);
}

/** The positions, from 1, of the properties that belong to `item`. */
function propertiesOf(bytes: Peeker, ipma: Box, item: number): number[] {
  const idWidth = bytes.big(ipma.start, 1) === 0 ? 2 : 4;
  const width = bytes.big(ipma.start + 3, 1) & 1 ? 2 : 1;
  for (let at = ipma.start + 8; at < ipma.end;) {
    const [length, first] = [bytes.big(at + idWidth, 1), at + idWidth + 1];
    if (bytes.big(at, idWidth) === item) {
      return Array.from(
        { length },
        (_, i) => bytes.big(first + i * width, width) % 2 ** (8 * width - 1),
      );
    }
    at = first + length * width;
  }
  return [];
}

/** The EXIF orientation for each number of quarter turns: not mirrored, then about each axis. */
const ORIENTATIONS = [
  [1, 4, 2],
  [8, 5, 7],
  [3, 2, 4],
  [6, 7, 5],
];

/** The size of the primary item: the first `ispe` may be a tile's or a thumbnail's. */
export function avifHeader(bytes: Peeker): Dimensions | undefined {
  if (!/avi[fs]/.test(bytes.text(8, Math.max(0, Math.min(64, bytes.big(0, 4) - 8)))))
    return undefined;
  const meta = find(bytes, 'meta', 0, bytes.size);
  const [pitm, iprp] = ['pitm', 'iprp'].map((type) => find(bytes, type, meta.start + 4, meta.end));
  const [ipco, ipma] = ['ipco', 'ipma'].map((type) => find(bytes, type, iprp.start, iprp.end));
  const primary = bytes.big(pitm.start + 4, bytes.big(pitm.start, 1) === 0 ? 2 : 4);
  const all = [...boxesIn(bytes, ipco.start, ipco.end)];
  const own = propertiesOf(bytes, ipma, primary).map((position) => all[position - 1]);
  const [ispe, irot, imir] = ['ispe', 'irot', 'imir'].map((type) =>
    own.find((box) => box?.type === type),
  );
  if (!ispe) return undefined;
  const turns = irot ? bytes.big(irot.start, 1) & 3 : 0;
  const mirror = imir ? 1 + (bytes.big(imir.start, 1) & 1) : 0;
  return {
    width: bytes.big(ispe.start + 4, 4),
    height: bytes.big(ispe.start + 8, 4),
    orientation: ORIENTATIONS[turns][mirror],
  };
}

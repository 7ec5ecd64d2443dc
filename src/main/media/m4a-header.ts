/**
 * Measures an M4A as ffprobe does. music-metadata takes the channels from a field that writers do not
 * fill in, and counts the encoder's priming samples, which an edit list leaves out.
 */
import {
  boxesOfType,
  findBox,
  requireBox,
  versionOf,
  wholeFile,
  type IsoBox,
} from './iso-boxes.ts';
import { soundLayout } from './m4a-codec.ts';
import { offsetAfterDates, trackId, tracksOf } from './mp4-tracks.ts';
import type { Peeker } from './peeker.ts';

/** Which optional fields a fragment's header and its runs of samples have. */
const FRAGMENT_HAS = { offset: 0x1, description: 0x2, duration: 0x8 };
const RUN_HAS = { offset: 0x1, firstFlags: 0x4, durations: 0x100 };
/**
 * The flags of the four-byte fields that each sample of a run may have. Its duration is the first.
 */
const RUN_SAMPLE_FIELDS = [0x100, 0x200, 0x400, 0x800];

/** Times take four bytes in version 0 of a box, and eight in version 1. */
function timeWidth(bytes: Peeker, box: IsoBox): 4 | 8 {
  return versionOf(bytes, box) === 1 ? 8 : 4;
}

function timeAt(bytes: Peeker, at: number, width: 4 | 8): number {
  return width === 8 ? bytes.uintBE(at + 2, 6) : bytes.uintBE(at, 4);
}

/** Sums the `count` entries of a list. A count that is too high runs into the end of the file. */
function sumOver(count: number, entry: (i: number) => number): number {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += entry(i);
  return sum;
}

/**
 * Returns the length that the edit list gives, in the movie's ticks, without the silence that an
 * empty edit puts first. Without an edit list it is 0.
 */
function editedLength(bytes: Peeker, track: IsoBox): number {
  const edits = findBox(bytes, track, 'edts/elst');
  if (!edits) return 0;
  const width = timeWidth(bytes, edits);
  return sumOver(bytes.uintBE(edits.start + 4, 4), (i) => {
    const at = edits.start + 8 + i * (2 * width + 4);
    const isEmpty = bytes.uintBE(at + width, 4) === 0xffff_ffff;
    return isEmpty ? 0 : timeAt(bytes, at, width);
  });
}

/** Returns the length of the samples in a track's sample table, in the track's ticks. */
function sampleTableLength(bytes: Peeker, track: IsoBox): number {
  const { start } = requireBox(bytes, track, 'mdia/minf/stbl/stts');
  return sumOver(
    bytes.uintBE(start + 4, 4),
    (i) => bytes.uintBE(start + 8 + 8 * i, 4) * bytes.uintBE(start + 12 + 8 * i, 4),
  );
}

/** Returns the length of one run of samples in a fragment, in the track's ticks. */
function runLength(bytes: Peeker, { start }: IsoBox, usualDuration: number): number {
  const flags = bytes.uintBE(start + 1, 3);
  const count = bytes.uintBE(start + 4, 4);
  if (!(flags & RUN_HAS.durations)) return count * usualDuration;
  const first = start + 8 + (flags & RUN_HAS.offset ? 4 : 0) + (flags & RUN_HAS.firstFlags ? 4 : 0);
  const stride = 4 * RUN_SAMPLE_FIELDS.filter((field) => flags & field).length;
  return sumOver(count, (i) => bytes.uintBE(first + i * stride, 4));
}

/** Returns the duration of a sample that states none: the fragment's default, or else the track's. */
function usualSampleDuration(
  bytes: Peeker,
  header: IsoBox,
  trackDefaults: IsoBox | undefined,
): number {
  const flags = bytes.uintBE(header.start + 1, 3);
  if (flags & FRAGMENT_HAS.duration) {
    const skipped =
      (flags & FRAGMENT_HAS.offset ? 8 : 0) + (flags & FRAGMENT_HAS.description ? 4 : 0);
    return bytes.uintBE(header.start + 8 + skipped, 4);
  }
  return trackDefaults ? bytes.uintBE(trackDefaults.start + 12, 4) : 0;
}

/**
 * Returns the length of a track's fragments, in its ticks. A browser's recording or a stream is
 * written in fragments, and its header has no length.
 */
function fragmentsLength(bytes: Peeker, extension: IsoBox, id: number): number {
  const isOwn = ({ start }: IsoBox) => bytes.uintBE(start + 4, 4) === id;
  const defaults = boxesOfType(bytes, extension, 'trex').find(isOwn);
  let length = 0;
  for (const fragment of boxesOfType(bytes, wholeFile(bytes), 'moof')) {
    for (const part of boxesOfType(bytes, fragment, 'traf')) {
      const header = requireBox(bytes, part, 'tfhd');
      if (!isOwn(header)) continue;
      const usual = usualSampleDuration(bytes, header, defaults);
      for (const run of boxesOfType(bytes, part, 'trun')) length += runLength(bytes, run, usual);
    }
  }
  return length;
}

/**
 * Returns the duration, channels and rate of the first sound in the file, if there is one. Throws a
 * RangeError if the header is damaged.
 */
export function m4aHeader(bytes: Peeker) {
  const movie = requireBox(bytes, wholeFile(bytes), 'moov');
  const [track] = tracksOf(bytes, movie, 'soun');
  if (!track) return undefined;
  const medium = requireBox(bytes, track, 'mdia/mdhd');
  const timeScale = bytes.uintBE(offsetAfterDates(bytes, medium), 4);
  const movieScale = bytes.uintBE(offsetAfterDates(bytes, requireBox(bytes, movie, 'mvhd')), 4);
  const extension = findBox(bytes, movie, 'mvex');
  const inFragments = extension ? fragmentsLength(bytes, extension, trackId(bytes, track)) : 0;
  const inTable = sampleTableLength(bytes, track);
  const stated = timeAt(bytes, offsetAfterDates(bytes, medium) + 4, timeWidth(bytes, medium));
  const edited = Math.round((editedLength(bytes, track) * timeScale) / movieScale);
  const ticks =
    inFragments > 0
      ? inTable + inFragments
      : Math.min(inTable, stated || Infinity, edited || Infinity);
  return { duration: ticks / timeScale, ...soundLayout(bytes, track, timeScale) };
}

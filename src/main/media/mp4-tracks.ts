/** Finds the tracks of an MP4, M4A, MOV or 3GP file, which differ by what they hold and not by name. */
import {
  boxesOfType,
  findBox,
  requireBox,
  versionOf,
  wholeFile,
  type IsoBox,
} from './iso-boxes.ts';
import type { Peeker } from './peeker.ts';

/**
 * Returns the offset after the two dates that a movie's, a track's and a medium's header start
 * with.
 */
export function offsetAfterDates(bytes: Peeker, header: IsoBox): number {
  return header.start + (versionOf(bytes, header) === 1 ? 20 : 12);
}

export function trackId(bytes: Peeker, track: IsoBox): number {
  return bytes.uintBE(offsetAfterDates(bytes, requireBox(bytes, track, 'tkhd')), 4);
}

/** Returns a movie's tracks of sound, or of video. */
export function tracksOf(bytes: Peeker, movie: IsoBox, handler: 'soun' | 'vide'): IsoBox[] {
  return boxesOfType(bytes, movie, 'trak').filter(
    (track) => bytes.text(requireBox(bytes, track, 'mdia/hdlr').start + 8, 4) === handler,
  );
}

/**
 * Returns the ids of a sound's chapter tracks. An audiobook keeps its chapters' pictures in one,
 * which looks like video.
 */
function chapterTracks(bytes: Peeker, sound: IsoBox): number[] {
  const list = findBox(bytes, sound, 'tref/chap');
  if (!list) return [];
  const ids: number[] = [];
  for (let at = list.start; at + 4 <= list.end; at += 4) ids.push(bytes.uintBE(at, 4));
  return ids;
}

/**
 * Tells whether a file holds video or only audio, and returns undefined if it holds neither. Throws
 * a RangeError if its list of tracks is not there.
 */
export function mp4Contents(bytes: Peeker): 'video' | 'audio' | undefined {
  const movie = requireBox(bytes, wholeFile(bytes), 'moov');
  const sounds = tracksOf(bytes, movie, 'soun');
  const chapters = new Set(sounds.flatMap((track) => chapterTracks(bytes, track)));
  if (tracksOf(bytes, movie, 'vide').some((track) => !chapters.has(trackId(bytes, track))))
    return 'video';
  return sounds.length > 0 ? 'audio' : undefined;
}

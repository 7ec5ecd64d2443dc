/** Recognises a source that has moved, by the names and sizes of a few of its files. */
import { join, relative } from 'node:path';
import { statOf, withSlashes } from '../system/paths.ts';

/** The sizes of a few of a source's files in bytes, by their paths within it. */
export type FileSample = Record<string, number>;

const SAMPLE_FILES = 8;

/** Takes a sample that is spread evenly over `files`. */
export function sampleOf(root: string, files: { path: string; size: number }[]): FileSample {
  const length = Math.min(SAMPLE_FILES, files.length);
  const chosen = Array.from({ length }, (_, i) => files[Math.floor((i * files.length) / length)]);
  return Object.fromEntries(
    chosen.map(({ path, size }) => [withSlashes(relative(root, path)), size]),
  );
}

/** True if at least half of the sample is at `path`, so that a few changed files do not hide it. */
export function holdsSample(path: string, sample: FileSample): boolean {
  const files = Object.entries(sample);
  const found = files.filter(([name, bytes]) => statOf(join(path, name))?.size === bytes);
  return files.length > 0 && found.length * 2 >= files.length;
}

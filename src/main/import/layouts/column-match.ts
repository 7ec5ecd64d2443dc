/**
 * Matches one column of one table against the files. What a value means depends on the others:
 * where most are whole paths, a bare name is a missing file, and two values never share a file by
 * guesswork.
 */
import { byCodePoint } from '../../../shared/text.ts';
import { formatCount } from '../../../shared/wording.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { missingFile, type FileFinder, type LinkFailure } from '../link.ts';
import {
  cleanPath,
  FileIndex,
  Fit,
  isAbsolutePath,
  leadsOutside,
  mayBePath,
  type FileMatch,
} from './file-index.ts';

/** Where a table lies, which tells apart files of one name. */
export interface TableLocation {
  /** The folders that its paths may start from. The first is the one that holds it. */
  roots: string[];
  split?: string;
  splitOfFile(file: FileRef): string | undefined;
  /** True for a file such as a mask picture, which a name means only if it fits nothing else. */
  isSecondary(file: FileRef): boolean;
}

/** The best fit that any value of the column has had to one file. */
interface Claim {
  file: FileRef;
  /** The first value with that fit, as it is written. */
  value: string;
  /** That value as a clean path. */
  path: string;
  fit: number;
  /** How many values have that fit. */
  rows: number;
  isAbsolute: boolean;
  /** True if a different path fits as well, and neither is exact. */
  isContested: boolean;
}

/** Returns the files inside a folder, at any depth. `files` must be in order of name. */
function filesUnder(files: FileRef[], folder: string): FileRef[] {
  function firstFrom(name: string): number {
    let low = 0;
    let high = files.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (byCodePoint(files[middle].name, name) < 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }
  // `0` is the character after `/`.
  return folder ? files.slice(firstFrom(`${folder}/`), firstFrom(`${folder}0`)) : files;
}

/** Is shown every value of a column with `see`, and can then `find` the file of each. */
export class ColumnMatch {
  valueCount = 0;
  private readonly claims = new Map<FileRef, Claim>();
  /**
   * The claims that values made, in the order of the values. When `find` is called in that order,
   * most need no second look-up.
   */
  private readonly hits: Claim[] = [];
  private nextHit = 0;
  private readonly narrowed = new Map<FileRef[], FileRef[]>();
  /** How many values found any file, by their `Fit`. */
  private readonly matchesByFit = [0, 0, 0, 0, 0];
  /** How many of those found several. */
  private readonly ambiguousByFit = [0, 0, 0, 0, 0];

  constructor(
    private readonly index: FileIndex,
    private readonly location: TableLocation,
  ) {}

  /**
   * Narrows the files that a value fits to those under the table's folder, then to those of its
   * split, and then to the main pictures, wherever that leaves any.
   */
  private narrow(files: FileRef[]): FileRef[] {
    if (files.length === 1) return files;
    const known = this.narrowed.get(files);
    if (known) return known;
    const { roots, split, splitOfFile, isSecondary } = this.location;
    const filters = [
      (left: FileRef[]) => filesUnder(left, roots[0]),
      (left: FileRef[]) => (split ? left.filter((file) => splitOfFile(file) === split) : left),
      (left: FileRef[]) => left.filter((file) => !isSecondary(file)),
    ];
    let left = files;
    for (const filter of filters) {
      const fewer = filter(left);
      if (fewer.length > 0) left = fewer;
    }
    this.narrowed.set(files, left);
    return left;
  }

  private match(value: string, path: string): FileMatch | undefined {
    const { index, location } = this;
    const exact =
      index.at(value, location.roots) ??
      (path === value ? undefined : index.at(path, location.roots));
    if (exact) return { fit: Fit.exact, files: [exact] };
    const match = index.byEnd(path);
    return match && { fit: match.fit, files: this.narrow(match.files) };
  }

  /** Records a value, and returns true if it fits any file. */
  see(value: string): boolean {
    this.valueCount++;
    const path = mayBePath(value) && cleanPath(value);
    const match = path && this.match(value, path);
    if (!match) return false;
    const { fit, files } = match;
    this.matchesByFit[fit]++;
    if (files.length > 1) this.ambiguousByFit[fit]++;
    else this.claim(files[0], value, path, fit);
    return true;
  }

  private claim(file: FileRef, value: string, path: string, fit: number): void {
    const isAbsolute = fit === Fit.end && isAbsolutePath(path);
    const own = { file, value, path, fit, rows: 1, isAbsolute, isContested: false };
    const claim = this.claims.get(file) ?? own;
    if (claim === own) {
      this.claims.set(file, own);
    } else if (claim.fit < fit) {
      Object.assign(claim, own);
    } else if (claim.fit === fit) {
      claim.rows++;
      claim.isContested ||= fit < Fit.exact && claim.path !== path;
    }
    if (claim.value === value) this.hits.push(claim);
  }

  /** The weakest fit that counts. Where most values are exact paths, only those do. */
  get minimumFit(): number {
    const counts = this.matchesByFit;
    if (counts[Fit.exact] > counts[Fit.end] + counts[Fit.folders] + counts[Fit.name])
      return Fit.exact;
    const best = counts.findLastIndex((count) => count > 0);
    return Math.min(Fit.end, best);
  }

  /**
   * Returns the files that were found beyond doubt, and counts the values that found one and those
   * that fit several.
   */
  tally(): { files: FileRef[]; found: number; ambiguous: number } {
    const { minimumFit } = this;
    const files: FileRef[] = [];
    let found = 0;
    let ambiguous = this.ambiguousByFit.reduce(
      (sum, count, fit) => sum + (fit >= minimumFit ? count : 0),
      0,
    );
    for (const { file, fit, rows, isAbsolute, isContested } of this.claims.values()) {
      if (fit < minimumFit && !isAbsolute) continue;
      if (isContested) {
        ambiguous += rows;
      } else {
        found += rows;
        files.push(file);
      }
    }
    return { files, found, ambiguous };
  }

  /**
   * Returns the file that a value names, or why there is none. Every value must have been seen
   * first.
   */
  find(value: string): FileRef | LinkFailure {
    const hit = this.hits.at(this.nextHit % this.hits.length);
    if (hit?.value === value) {
      this.nextHit++;
      if (hit.fit >= this.minimumFit && !hit.isContested) return hit.file;
    }
    const path = cleanPath(value);
    const match = mayBePath(value) ? this.match(value, path) : undefined;
    if (!match) return notFound(value);
    const { fit, files } = match;
    const isGoodEnough = fit >= this.minimumFit || (fit === Fit.end && isAbsolutePath(path));
    const claim = this.claims.get(files[0]);
    if (isGoodEnough && files.length > 1) {
      const names = files
        .slice(0, 2)
        .map(({ name }) => name)
        .join(' and ');
      const message = `${value} fits ${formatCount(files.length)} files, such as ${names}; give its folder too`;
      return { reason: 'ambiguous', message, candidates: files };
    }
    if (!isGoodEnough || !claim || claim.fit !== fit) return notFound(value);
    if (!claim.isContested) return files[0];
    const message = `${value} and another path both fit ${files[0].name}; give paths from the table's folder`;
    return { reason: 'ambiguous', message, candidates: files };
  }
}

function notFound(value: string): LinkFailure {
  const message = `${value} is absolute or leads out of the folder, so it is not followed`;
  return leadsOutside(value) ? { reason: 'outside', message } : missingFile(value);
}

/**
 * Returns a finder that matches its whole column only once a path has failed to lead straight to a
 * file.
 */
export function lazyFileFinder(
  index: FileIndex,
  location: TableLocation,
  paths: () => string[],
): FileFinder {
  let match: ColumnMatch | undefined;
  return (path) => {
    const exact = index.at(path, location.roots);
    if (exact) return exact;
    if (!match) {
      match = new ColumnMatch(index, location);
      for (const each of paths()) match.see(each);
    }
    return match.find(path);
  };
}

/**
 * Gives each picture its stem, which is its file's name without the extension: the original one,
 * where that is free. Trainers know their caches by stem alone, so a stem that one picture has had
 * is never given to another, which would train on the old pixels.
 */
import { freeName } from '../../../shared/text.ts';
import type { ExportedFolder, FileLocation } from '../../../shared/trainers/trainer.ts';
import { caseless } from '../names.ts';
import { locationsIn } from './name-folders.ts';
import type { TargetFolder } from './target.ts';

const DIGEST_LETTERS = 8;

export class StemAllocator {
  /**
   * By `FOLDER/STEM`, the digest of the pictures that have had each stem, in earlier exports too.
   */
  readonly history: Map<string, string>;
  private readonly taken = new Set<string>();
  private readonly seenFolders = new Set<string>();

  constructor(private readonly target: TargetFolder) {
    this.history = new Map(target.record?.stems);
  }

  /** Reserves the stems of the user's own files, the first time that each folder is met. */
  private reserveForeignStems(locations: FileLocation[]): void {
    for (const { folder } of locations) {
      if (this.seenFolders.has(folder)) continue;
      this.seenFolders.add(folder);
      for (const stem of this.target.foreignStemsIn(folder)) this.taken.add(stem);
    }
  }

  /**
   * Returns `wanted` if it is free, and else that with part of `digest`, which stands for the
   * picture with its mask and control pictures.
   */
  allocate(folder: ExportedFolder, wanted: string, digest: string): string {
    const locations = locationsIn(folder);
    this.reserveForeignStems(locations);
    const pathsOf = (stem: string) =>
      locations.map((location) => caseless(`${location.folder}/${stem}${location.ending}`));
    const isTaken = (stem: string) => {
      const paths = pathsOf(stem);
      const wasAnothers = (this.history.get(paths[0]) ?? digest) !== digest;
      return wasAnothers || paths.some((path) => this.taken.has(path));
    };
    const withDigest = `${wanted}-${digest.slice(0, DIGEST_LETTERS)}`;
    // Copies of one picture end in `-2`, not `_2`, which musubi-tuner reads as a control's number.
    const withSuffix = (suffix: string) => withDigest + suffix.replace('_', '-');
    const stem = isTaken(wanted)
      ? withSuffix(freeName('', (suffix) => isTaken(withSuffix(suffix))))
      : wanted;
    const paths = pathsOf(stem);
    paths.forEach((path) => this.taken.add(path));
    this.history.set(paths[0], digest);
    return stem;
  }
}

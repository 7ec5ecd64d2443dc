/**
 * Gives each picture its stem: its own, where that is free. Trainers know their caches by stem alone,
 * so one that a picture has had is never given to other pixels, which would train on the old ones.
 */
import { freeName } from '../../../shared/text.ts';
import type { ExportedFolder, Place } from '../../../shared/trainers/trainer.ts';
import { caseless } from '../names.ts';
import { Target } from './target.ts';

const DIGEST_LETTERS = 8;

export class Stems {
  /** By `FOLDER/STEM`, the digest of what has had each. */
  readonly history: Map<string, string>;
  private readonly taken = new Set<string>();
  private readonly seenFolders = new Set<string>();

  constructor(private readonly target: Target) {
    this.history = new Map(target.record?.stems);
  }

  private placesOf({ path, mask, controls }: ExportedFolder): Place[] {
    const places = [{ folder: path, ending: '' }, ...(mask ? [mask] : []), ...controls];
    for (const { folder } of places.filter((each) => !this.seenFolders.has(each.folder))) {
      this.seenFolders.add(folder);
      for (const stem of this.target.foreignStemsIn(folder)) this.taken.add(stem);
    }
    return places;
  }

  /** `digest` stands for the picture with its mask and control pictures. */
  give(folder: ExportedFolder, wanted: string, digest: string): string {
    const places = this.placesOf(folder);
    const pathsOf = (stem: string) =>
      places.map((place) => caseless(`${place.folder}/${stem}${place.ending}`));
    const isTaken = (stem: string) => {
      const paths = pathsOf(stem);
      const isOthers = (this.history.get(paths[0]) ?? digest) !== digest;
      return isOthers || paths.some((path) => this.taken.has(path));
    };
    const marked = `${wanted}-${digest.slice(0, DIGEST_LETTERS)}`;
    // Copies of one picture are counted without the `_` that musubi-tuner reads as a control's number.
    const spell = (name: string) => marked + name.replace('_', '-');
    const stem = isTaken(wanted) ? spell(freeName('', (name) => isTaken(spell(name)))) : wanted;
    const paths = pathsOf(stem);
    paths.forEach((path) => this.taken.add(path));
    this.history.set(paths[0], digest);
    return stem;
  }
}

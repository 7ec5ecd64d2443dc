/**
 * Keeps track of sources that move: where each of a project's sources is now, and where it has
 * been.
 */
import { join, relative } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import type { PathPrefix } from '../indexing/target.ts';
import { isInside, statOf } from '../system/paths.ts';
import { holdsSample, type FileSample } from './file-sample.ts';
import { placeOfSource, type KnownSource } from './settings.ts';

/**
 * Looks up a project's sources by their present paths. It is immutable: the methods that would
 * change it return a new list of sources.
 */
export class SourceLocations {
  private readonly byPath: Map<string, KnownSource>;

  /** Of two sources at one path, the first is found. */
  constructor(
    readonly sources: KnownSource[],
    private readonly projectFolder: string | undefined,
  ) {
    const pairs = sources.map((source) => [placeOfSource(source, projectFolder), source] as const);
    this.byPath = new Map(pairs.reverse());
  }

  at(path: string): KnownSource | undefined {
    return this.byPath.get(path);
  }

  require(path: string): KnownSource {
    const source = this.at(path);
    if (!source) throw new InputError(`${path} is no source of this project. Add it first.`);
    return source;
  }

  /** Returns the path of the known source that `path` is or lies in. */
  sourceAround(path: string): string | undefined {
    return [...this.byPath.keys()].findLast((place) => isInside(path, place));
  }

  pathOf(id: number): string | undefined {
    const source = this.sources.find((each) => each.id === id);
    return source && placeOfSource(source, this.projectFolder);
  }

  /** Pairs each path that a source has had with the one that it has now. */
  moves(): PathPrefix[] {
    return [...this.byPath].flatMap(([to, source]) => {
      const gone = [source.path, ...(source.formerly ?? [])].filter((from) => from !== to);
      return gone.filter((from) => !this.at(from)).map((from) => ({ from, to }));
    });
  }

  /** Returns where `path` is now, if it lay in a source that has moved. */
  follow(path: string): string {
    const move = this.moves().find(({ from }) => isInside(path, from));
    return move ? join(move.to, relative(move.from, path)) : path;
  }

  /**
   * Returns the sources with their present paths, so that they need no project folder to be found.
   */
  withPresentPaths(): KnownSource[] {
    return [...this.byPath].map(([path, source]) => movedTo(source, path));
  }

  /**
   * Returns the sources, with one moved to `path` if it is gone from its own and `path` holds its
   * files.
   */
  recognising(path: string): KnownSource[] {
    const isRenamed = ([place, { sample }]: [string, KnownSource]) =>
      !statOf(place) && holdsSample(path, sample);
    const lost = this.at(path) ? undefined : [...this.byPath].find(isRenamed)?.[1];
    if (!lost) return this.sources;
    return this.sources.map((source) => (source === lost ? movedTo(lost, path) : source));
  }

  /**
   * Returns the sources, adding those of `found` that are new, and giving the others their latest
   * sample.
   */
  including(found: { path: string; sample: FileSample }[]): KnownSource[] {
    const sources = [...this.sources];
    let id = sources.reduce((highest, source) => Math.max(highest, source.id), 0);
    for (const { path, sample } of found) {
      const known = this.at(path);
      if (!known) {
        id++;
        sources.push({ id, path, sample });
      } else if (Object.keys(sample).length > 0) {
        sources[this.sources.indexOf(known)] = { ...known, sample };
      }
    }
    return sources;
  }
}

/** Returns the source at a new path, with its old one remembered. */
export function movedTo(source: KnownSource, path: string): KnownSource {
  const formerly = new Set([...(source.formerly ?? []), source.path]);
  formerly.delete(path);
  return { ...source, path, formerly: [...formerly] };
}

/** Where each of a project's sources is now, and where it has been. It never changes. */
import { join, relative } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import type { PathPrefix } from '../indexing/target.ts';
import { isInside, statOf } from '../system/paths.ts';
import { placeOfSource, type KnownSource } from './settings.ts';
import { holdsSample, type Landmarks } from './source.ts';

export class Places {
  private readonly byPath: Map<string, KnownSource>;

  /** Of two sources in one place, the first has it. */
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

  /** The source that `path` is or lies in, if the project has read that before. */
  around(path: string): string | undefined {
    return [...this.byPath.keys()].findLast((place) => isInside(path, place));
  }

  pathOf(id: number): string | undefined {
    const source = this.sources.find((each) => each.id === id);
    return source && placeOfSource(source, this.projectFolder);
  }

  /** Every pair of a place where a source has been, and the one where it is. */
  moves(): PathPrefix[] {
    return [...this.byPath].flatMap(([to, source]) => {
      const gone = [source.path, ...(source.formerly ?? [])].filter((from) => from !== to);
      return gone.filter((from) => !this.at(from)).map((from) => ({ from, to }));
    });
  }

  follow(path: string): string {
    const move = this.moves().find(({ from }) => isInside(path, from));
    return move ? join(move.to, relative(move.from, path)) : path;
  }

  /** The sources with their present paths, which need no project folder to be found. */
  pinned(): KnownSource[] {
    return [...this.byPath].map(([path, source]) => movedTo(source, path));
  }

  /** A new path that holds a source which is gone from its own is that source, renamed. */
  recognising(path: string): KnownSource[] {
    const isRenamed = ([place, { sample }]: [string, KnownSource]) =>
      !statOf(place) && holdsSample(path, sample);
    const lost = this.at(path) ? undefined : [...this.byPath].find(isRenamed)?.[1];
    if (!lost) return this.sources;
    return this.sources.map((source) => (source === lost ? movedTo(lost, path) : source));
  }

  /** The sources with those that were `found`, each with its latest sample. */
  including(found: { path: string; sample: Landmarks }[]): KnownSource[] {
    const sources = [...this.sources];
    let id = sources.reduce((most, source) => Math.max(most, source.id), 0);
    for (const { path, sample } of found) {
      const known = this.at(path);
      if (!known) sources.push({ id: ++id, path, sample });
      else if (Object.keys(sample).length > 0)
        sources[this.sources.indexOf(known)] = { ...known, sample };
    }
    return sources;
  }
}

export function movedTo(source: KnownSource, path: string): KnownSource {
  const formerly = new Set([...(source.formerly ?? []), source.path]);
  formerly.delete(path);
  return { ...source, path, formerly: [...formerly] };
}

/** Decides which rows each entry of a config takes, and which of them are held out. */
import { join } from 'node:path';
import type { BaseConfig } from '../../shared/config/model.ts';
import { and, countBits, type Mask } from '../indexing/mask.ts';
import type { MatchedShard } from '../indexing/plan.ts';
import { withSlashes } from '../system/paths.ts';
import { partsOfShard, type AssembledShard, type ShardPart, type TakenPart } from './assembly.ts';
import type { ResolvedEntries } from './entries.ts';

/** A taken part, with the position in the config's `source` by which it is sorted. */
type PartAtEntry = ShardPart & { match: MatchedShard; position: number };

/** Narrows a part to `rows`. The list is empty if none of its rows is left. */
function withRows(part: ShardPart, rows: Mask | undefined): ShardPart[] {
  if (!rows) return [part];
  const both = part.rows ? and(part.rows, rows) : rows;
  return countBits(both) > 0 ? [{ ...part, rows: both }] : [];
}

/**
 * Returns the path that `arrow_file_keyword` is matched against. A listing's rows lie in no file of
 * the user's, so they get a path such as `/photos/cats/train/rows`.
 */
export function keywordPathOf(
  { shard: { source, info }, split }: ShardPart,
  folder?: string,
): string {
  if (info.format !== 'listing') return withSlashes(info.file);
  return `${withSlashes(folder ? join(source.root, folder) : source.path)}/${split}/rows`;
}

/** Returns the split that the part's source gives its shard. */
function ownSplit({ shard }: ShardPart): string {
  return shard.splits[0].name;
}

/** True for rows that the user moved to a split that is not for training. */
function isMovedOut(part: ShardPart): boolean {
  return part.split !== 'train' && part.split !== ownSplit(part);
}

/** Returns the parts of the sources that entries name as a whole, or by their subfolders. */
function claimedParts(
  config: BaseConfig,
  claimed: ResolvedEntries['claimed'],
  partsIn: (file: string) => ShardPart[],
): PartAtEntry[] {
  const parts: PartAtEntry[] = [];
  for (const [source, claims] of claimed) {
    const outermostFirst = claims.toReversed();
    const position = outermostFirst[0].entry;
    for (const [i, { file }] of source.shards.entries()) {
      for (const { entry, folder, rows } of outermostFirst) {
        const { repeat } = config.sources[entry];
        for (const part of partsIn(file).flatMap((each) => withRows(each, rows?.[i]))) {
          const match = { path: keywordPathOf(part, folder), file, repeat, source: entry };
          parts.push({ ...part, match, position });
        }
      }
    }
  }
  return parts;
}

/** Returns the parts that the config takes, in order, and the splits of opened data that it does not. */
export function findTakenParts(
  config: BaseConfig,
  { matched, claimed }: ResolvedEntries,
  byFile: Map<string, AssembledShard>,
): { taken: TakenPart[]; untaken: ShardPart[] } {
  const partsIn = (file: string) => {
    const shard = byFile.get(file);
    return shard ? partsOfShard(shard) : [];
  };
  // As in `idk`, a shard that is named is trained on, whatever its split.
  const named = matched.flatMap((match) =>
    partsIn(match.file).map((part) => ({ ...part, match, isHeldOut: isMovedOut(part) })),
  );
  const whole = claimedParts(config, claimed, partsIn);
  const hasTrain = [...named, ...whole].some((part) => ownSplit(part) === 'train');
  const firstNamed = matched.reduce((least, { source }) => Math.min(least, source), Infinity);
  const taken: TakenPart[] = [
    ...named.map((part) => ({ ...part, position: firstNamed })),
    ...whole.map((part) => ({
      ...part,
      isHeldOut: hasTrain ? part.split !== 'train' : isMovedOut(part),
    })),
  ].sort((a, b) => a.position - b.position);

  const takenShards = new Set(taken.map(({ shard }) => shard));
  const takenSplits = new Set(taken.map(ownSplit));
  const untaken: ShardPart[] = [];
  const otherShards = [...byFile.values()].filter((shard) => !takenShards.has(shard));
  for (const part of otherShards.flatMap(partsOfShard)) {
    if (claimed.has(part.shard.source) || takenSplits.has(ownSplit(part))) continue;
    // A row that was moved into the split that the config takes comes under its source's entry.
    const host = taken.find(
      (other) => other.shard.source === part.shard.source && ownSplit(other) === part.split,
    );
    const { file } = part.shard.info;
    if (host?.match)
      taken.push({
        ...part,
        match: { ...host.match, path: withSlashes(file), file },
        isHeldOut: false,
      });
    else untaken.push(part);
  }
  return { taken, untaken };
}

/** Decides which rows each entry of a config takes, and which of them are held out. */
import { join } from 'node:path';
import type { BaseConfig } from '../../shared/config/model.ts';
import { and, countBits, type Mask } from '../indexing/mask.ts';
import { withSlashes } from '../system/paths.ts';
import { piecesOfShard, type AssembledShard, type Piece, type Take } from './assembly.ts';
import type { Entries } from './entries.ts';

function withRows(piece: Piece, rows: Mask | undefined): Piece[] {
  if (!rows) return [piece];
  const both = piece.rows ? and(piece.rows, rows) : rows;
  return countBits(both) > 0 ? [{ ...piece, rows: both }] : [];
}

/** What keywords see of a listing's rows, which lie in no file of the user's. */
export function pathOfPiece({ shard: { source, info }, split }: Piece, folder?: string): string {
  if (info.format !== 'listing') return withSlashes(info.file);
  return `${withSlashes(folder ? join(source.root, folder) : source.path)}/${split}/rows`;
}

function ownSplit({ shard }: Piece): string {
  return shard.splits[0].name;
}

function isMovedOut(piece: Piece): boolean {
  return piece.split !== 'train' && piece.split !== ownSplit(piece);
}

export function takesOf(
  config: BaseConfig,
  { matched, claimed }: Entries,
  byFile: Map<string, AssembledShard>,
): { takes: Take[]; untaken: Piece[] } {
  const piecesIn = (file: string) => [byFile.get(file) ?? []].flat().flatMap(piecesOfShard);
  // As in `idk`, a shard that is named is trained on, whatever its split.
  const named = matched.flatMap((match) =>
    piecesIn(match.file).map((piece) => ({ ...piece, match, isHeldOut: isMovedOut(piece) })),
  );
  const whole = [...claimed].flatMap(([source, claims]) =>
    source.shards.flatMap(({ file }, i) =>
      [...claims].reverse().flatMap((claim) =>
        piecesIn(file)
          .flatMap((piece) => withRows(piece, claim.rows?.[i]))
          .map((piece) => {
            const { repeat } = config.sources[claim.entry];
            const match = {
              path: pathOfPiece(piece, claim.folder),
              file,
              repeat,
              source: claim.entry,
            };
            return { ...piece, match, place: claims[claims.length - 1].entry };
          }),
      ),
    ),
  );
  const hasTrain = [...named, ...whole].some((piece) => ownSplit(piece) === 'train');
  const firstNamed = matched.reduce((least, { source }) => Math.min(least, source), Infinity);
  const takes: Take[] = [
    ...named.map((take) => ({ ...take, place: firstNamed })),
    ...whole.map((take) => ({
      ...take,
      isHeldOut: hasTrain ? take.split !== 'train' : isMovedOut(take),
    })),
  ].sort((a, b) => a.place - b.place);

  const takenShards = new Set(takes.map(({ shard }) => shard));
  const takenSplits = new Set(takes.map(ownSplit));
  const untaken: Piece[] = [];
  for (const piece of [...byFile.values()]
    .filter((shard) => !takenShards.has(shard))
    .flatMap(piecesOfShard)) {
    if (claimed.has(piece.shard.source) || takenSplits.has(ownSplit(piece))) continue;
    // A row that was moved into the split that the config takes comes under its source's entry.
    const host = takes.find(
      (take) => take.shard.source === piece.shard.source && ownSplit(take) === piece.split,
    );
    const { file } = piece.shard.info;
    if (host?.match)
      takes.push({
        ...piece,
        match: { ...host.match, path: withSlashes(file), file },
        isHeldOut: false,
      });
    else untaken.push(piece);
  }
  return { takes, untaken };
}

/** The rows behind a figure in the funnel, the buckets or a comparison. */
import type { Focus } from '../../shared/api/view.ts';
import {
  bucketName,
  bucketPicker,
  isUpscaled,
  makeBuckets,
  NO_SIZE,
  TOO_SMALL,
  type Size,
} from '../../shared/buckets.ts';
import { bitsOf } from '../../shared/trainers/hunyuandit.ts';
import { changeKind } from '../indexing/diff.ts';
import { sortByFailures } from '../indexing/judge.ts';
import { and, emptyMask, fullMask, maskOf, setBit, without, type Mask } from '../indexing/mask.ts';
import type { Job } from '../workers/job.ts';
import type { TableShard } from './table.ts';
import type { Listing } from './verdicts.ts';
import type { Workspace } from './workspace.ts';

export type Narrow = (shard: TableShard) => Mask;

export function maskWhere(rows: number, holds: (row: number) => boolean): Mask {
  const mask = emptyMask(rows);
  for (let row = 0; row < rows; row++) if (holds(row)) setBit(mask, row);
  return mask;
}

/** The rows that the step takes out of the funnel, or that no other step would drop. */
function droppedBy({ shard, why }: Listing, step: number, only: boolean): Mask {
  const passed = why?.judgement.passed ?? [];
  const own = passed[step];
  if (!own) return emptyMask(shard.rows);
  const earlier = passed.slice(0, step).filter((mask) => mask !== undefined);
  return without(
    only ? sortByFailures(passed, shard.rows).once : earlier.reduce(and, fullMask(shard.rows)),
    own,
  );
}

function duplicatesIn({ why, kept }: Listing): Mask {
  return without((why?.judgement.kept ?? kept).mask, kept.mask);
}

async function bySize(
  workspace: Workspace,
  focus: Focus,
  shards: TableShard[],
  job: Job,
): Promise<Narrow> {
  const settings = workspace.requireBuckets();
  const sizeIds = await workspace.sizeIds(shards, job);
  const [buckets, pick] = [makeBuckets(settings), bucketPicker(settings)];
  const isWanted = ({ height, width }: Size) => {
    const number = pick(height, width);
    const bucket = buckets[number];
    if (!bucket)
      return number === { 'too-small': TOO_SMALL, 'no-size': NO_SIZE }[String(focus.kind)];
    if (focus.kind === 'bucket') return bucketName(bucket) === focus.name;
    return (
      focus.kind === 'worst-crops' ||
      (focus.kind === 'upscaled' && isUpscaled(height, width, bucket))
    );
  };
  const wanted = workspace.facts.sizes.map(isWanted);
  return (shard) => {
    const ids = sizeIds(shard);
    return maskWhere(shard.rows, (row) => wanted[ids[row]]);
  };
}

/** The kept rows that an export would change in one way. */
async function byChange(
  workspace: Workspace,
  { name, prepare }: Extract<Focus, { kind: 'change' }>,
  job: Job,
): Promise<Narrow> {
  const verdicts = workspace.requireVerdicts();
  const parts = verdicts.listings.map(({ shard, kept }) => ({
    shard: { file: shard.file, identity: shard.identity },
    length: shard.rows,
    rows: kept.list.rows,
  }));
  const changes = await workspace.changeSurvey.changesOf(parts, prepare, job);
  const bit = bitsOf(name);
  const changed = new Map(
    verdicts.listings.map((listing, i) => [
      listing,
      parts[i].rows.filter((_, at) => changes[i][at] & bit),
    ]),
  );
  return (shard) =>
    verdicts.union(shard, (listing) =>
      maskOf(changed.get(listing) ?? new Uint32Array(), shard.rows),
    );
}

export async function narrowTo(
  workspace: Workspace,
  focus: Focus,
  shards: TableShard[],
  job: Job,
): Promise<Narrow> {
  const { verdicts, compared } = workspace;
  switch (focus.kind) {
    case 'step':
      return (shard) =>
        workspace
          .requireVerdicts()
          .union(shard, (listing) => droppedBy(listing, focus.step, focus.only));
    case 'duplicates':
      return (shard) => workspace.requireVerdicts().union(shard, duplicatesIn);
    case 'change':
      return byChange(workspace, focus, job);
    case 'diff':
      return (shard) => {
        const [before, after] = [compared?.allCopies(shard), verdicts?.allCopies(shard)];
        if (!before || !after) return emptyMask(shard.rows);
        return maskWhere(
          shard.rows,
          (row) =>
            before[row] + after[row] > 0 && changeKind(before[row], after[row]) === focus.change,
        );
      };
    default:
      return bySize(workspace, focus, shards, job);
  }
}

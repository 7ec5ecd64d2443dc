/** Width against height, over the rows of a view. */
import type { SizeChart, SizeCount } from '../../shared/api/charts.ts';
import type { ViewQuery } from '../../shared/api/view.ts';
import { hasBit, rowsOf } from '../indexing/mask.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import type { Snapshot } from './snapshot.ts';
import { viewMasks } from './view-masks.ts';

/** Each axis has this many squares, and the sizes within one square are one dot. */
const SQUARES = 48;
const COMMONEST = 6;
/** The axes leave out this share of the largest pictures, which would squeeze the rest into a corner. */
const OUTLIERS = 0.01;
/** Every side is shorter than this, so a width and a height can be packed into one number. */
const SIDE_LIMIT = 2 ** 24;

async function countSizes(snapshot: Snapshot, query: ViewQuery, job: Job): Promise<SizeCount[]> {
  const masks = await viewMasks(snapshot, query, job);
  const shards = masks.map(([shard]) => shard);
  const widths = await snapshot.resources.columns.values(shards, 'width', job);
  const heights = await snapshot.resources.columns.values(shards, 'height', job);
  const sizes = new Map<number, SizeCount>();
  for (const [i, [shard, mask]] of masks.entries()) {
    const kept = snapshot.keptMask(shard);
    for (const row of rowsOf(mask)) {
      const width = widths[i].values[row];
      const height = heights[i].values[row];
      // A null is NaN, which fails both comparisons.
      const isValid = Math.min(width, height) > 0 && Math.max(width, height) < SIDE_LIMIT;
      if (!isValid) continue;
      const key = width * SIDE_LIMIT + height;
      let size = sizes.get(key);
      if (!size) {
        size = { width, height, shown: 0, kept: 0 };
        sizes.set(key, size);
      }
      size.shown++;
      if (hasBit(kept, row)) size.kept++;
    }
    await yieldOrAbort(job);
  }
  return [...sizes.values()];
}

/** Returns a round number just past the longest side, not counting the outliers. */
function endOfAxes(sizes: SizeCount[]): number {
  const byLongSide = new Map<number, number>();
  for (const { width, height, shown } of sizes) {
    const side = Math.max(width, height);
    byLongSide.set(side, (byLongSide.get(side) ?? 0) + shown);
  }
  let spare = Math.floor(sizes.reduce((sum, { shown }) => sum + shown, 0) * OUTLIERS);
  let longest = 1;
  for (const [side, count] of [...byLongSide].sort(([a], [b]) => b - a)) {
    longest = side;
    spare -= count;
    if (spare < 0) break;
  }
  const unit = 2 ** Math.max(2, Math.floor(Math.log2(longest)) - 1);
  return (Math.floor(longest / unit) + 1) * unit;
}

/** Merges the sizes within each square into one dot, at their mean. The largest dot comes first. */
function dotsOf(sizes: SizeCount[], end: number): SizeCount[] {
  const dots = new Map<number, SizeCount>();
  for (const { shown, kept, ...size } of sizes) {
    const width = Math.min(end, size.width);
    const height = Math.min(end, size.height);
    const x = Math.floor((width / end) * SQUARES);
    const y = Math.floor((height / end) * SQUARES);
    const square = x * (SQUARES + 1) + y;
    const dot = dots.get(square) ?? { width, height, shown: 0, kept: 0 };
    dot.shown += shown;
    dot.kept += kept;
    dot.width += ((width - dot.width) * shown) / dot.shown;
    dot.height += ((height - dot.height) * shown) / dot.shown;
    dots.set(square, dot);
  }
  return [...dots.values()].sort((a, b) => b.shown - a.shown);
}

export async function sizeChartOf(
  snapshot: Snapshot,
  query: ViewQuery,
  job: Job,
): Promise<SizeChart> {
  // The chart ignores its own filters, or there would be nothing else left to choose.
  const filters = query.filters.filter(({ column }) => column !== 'width' && column !== 'height');
  const sizes = await countSizes(snapshot, { ...query, filters }, job);
  const end = endOfAxes(sizes);
  const commonest = sizes.toSorted((a, b) => b.shown - a.shown).slice(0, COMMONEST);
  return { end, dots: dotsOf(sizes, end), commonest };
}

/** Width against height, over the rows of a view. */
import type { SizeChart, SizeCount } from '../../shared/api/charts.ts';
import type { ViewQuery } from '../../shared/api/view.ts';
import { hasBit, rowsOf } from '../indexing/mask.ts';
import { breathe, type Job } from '../workers/job.ts';
import { Snapshot } from './snapshot.ts';
import { viewMasks } from './views.ts';

const CELLS = 48;
const COMMONEST = 6;
/** The axes leave out this share of the largest pictures, which would squeeze the rest into a corner. */
const OUTLIERS = 0.01;
/** No side is as long, so that a size is one number. */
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
      if (!(Math.min(width, height) > 0 && Math.max(width, height) < SIDE_LIMIT)) continue;
      const key = width * SIDE_LIMIT + height;
      let size = sizes.get(key);
      if (!size) sizes.set(key, (size = { width, height, shown: 0, kept: 0 }));
      size.shown++;
      if (hasBit(kept, row)) size.kept++;
    }
    await breathe(job);
  }
  return [...sizes.values()];
}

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
  const step = 2 ** Math.max(2, Math.floor(Math.log2(longest)) - 1);
  return (Math.floor(longest / step) + 1) * step;
}

function dotsOf(sizes: SizeCount[], end: number): SizeCount[] {
  const dots = new Map<number, SizeCount>();
  for (const { shown, kept, ...size } of sizes) {
    const width = Math.min(end, size.width);
    const height = Math.min(end, size.height);
    const cell =
      Math.floor((width / end) * CELLS) * (CELLS + 1) + Math.floor((height / end) * CELLS);
    const dot = dots.get(cell) ?? { width, height, shown: 0, kept: 0 };
    dot.shown += shown;
    dot.kept += kept;
    dot.width += ((width - dot.width) * shown) / dot.shown;
    dot.height += ((height - dot.height) * shown) / dot.shown;
    dots.set(cell, dot);
  }
  return [...dots.values()].sort((a, b) => b.shown - a.shown);
}

export async function sizeChartOf(
  snapshot: Snapshot,
  query: ViewQuery,
  job: Job,
): Promise<SizeChart> {
  // It ignores its own filters, or there would be nothing else left to choose.
  const filters = query.filters.filter(({ column }) => column !== 'width' && column !== 'height');
  const sizes = await countSizes(snapshot, { ...query, filters }, job);
  const end = endOfAxes(sizes);
  const commonest = sizes.toSorted((a, b) => b.shown - a.shown).slice(0, COMMONEST);
  return { end, dots: dotsOf(sizes, end), commonest };
}

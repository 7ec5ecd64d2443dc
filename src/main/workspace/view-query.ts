/** Turns a view's query into the ids of its rows, in order, and finds rows among them. */
import type { CallInputs, CallResults } from '../../shared/api/calls.ts';
import type { RowChoice, ViewQuery } from '../../shared/api/view.ts';
import { orderOfNumbers } from '../dataset/order.ts';
import { countBits, rowsOf, type Mask } from '../indexing/mask.ts';
import type { Job } from '../workers/job.ts';
import { lossFinder } from './bucket-rows.ts';
import { followRows } from './follow.ts';
import type { WindowShard } from './row-ids.ts';
import { similarityFinder } from './similar.ts';
import { rowsInSplit, type Snapshot } from './snapshot.ts';
import { sortedIds } from './sort.ts';
import { shardsInView, viewMasks } from './view-masks.ts';
import { risingIdsOf, viewOfIds, viewOfWholeShards, type View } from './view.ts';

/** Each view counts as this much larger than it is, so that the cache holds only so many. */
const BYTES_PER_VIEW = 2 ** 20;

function idsInMasks(masks: [WindowShard, Mask][]): Uint32Array {
  const ids = new Uint32Array(masks.reduce((sum, [, mask]) => sum + countBits(mask), 0));
  let at = 0;
  for (const [shard, mask] of masks) {
    const own = rowsOf(mask, shard.firstId);
    ids.set(own, at);
    at += own.length;
  }
  return ids;
}

/** Rearranges `ids` to follow `order`, which has the ids of all rows of `shards`. */
function putInOrder(ids: Uint32Array, order: Uint32Array, shards: WindowShard[]): void {
  const idLimit = shards.reduce((end, { firstId, rows }) => Math.max(end, firstId + rows), 0);
  const isShown = new Uint8Array(idLimit);
  for (let i = 0; i < ids.length; i++) isShown[ids[i]] = 1;
  let count = 0;
  for (let i = 0; i < order.length; i++) {
    if (!isShown[order[i]]) continue;
    ids[count] = order[i];
    count++;
  }
}

/** Returns the ids of the rows in `masks`, the one with the highest score first. */
async function idsByScore(
  masks: [WindowShard, Mask][],
  scoresIn: (shard: WindowShard) => (row: number) => number,
  job: Job,
): Promise<Uint32Array> {
  const ids = idsInMasks(masks);
  const scores = new Float64Array(ids.length);
  let at = 0;
  for (const [shard, mask] of masks) {
    const scoreOf = scoresIn(shard);
    const rows = rowsOf(mask);
    for (let i = 0; i < rows.length; i++) scores[at + i] = scoreOf(rows[i]);
    at += rows.length;
  }
  const descending = true;
  const order = await orderOfNumbers(scores, descending, job);
  return order.map((position) => ids[position]);
}

async function listIds(snapshot: Snapshot, query: ViewQuery, job: Job): Promise<Uint32Array> {
  const { sort, focus } = query;
  const masks = await viewMasks(snapshot, query, job);
  const shards = masks.map(([shard]) => shard);
  if (sort) {
    // The order of all rows is cached, and serves any filter. But a comparison has shards of its own.
    const sorted = focus?.kind === 'diff' ? shards : snapshot.shards;
    const ids = idsInMasks(masks);
    putInOrder(ids, await sortedIds(snapshot, sorted, sort, job), sorted);
    return ids;
  }
  if (focus?.kind === 'similar')
    return idsByScore(masks, await similarityFinder(snapshot, focus.id, job), job);
  if (focus?.kind === 'worst-crops')
    return idsByScore(masks, await lossFinder(snapshot, shards, job), job);
  return idsInMasks(masks);
}

export async function viewOf(snapshot: Snapshot, query: ViewQuery, job: Job): Promise<View> {
  const shards = await shardsInView(snapshot, query, job);
  const dependsOnRules = query.show !== 'all' || query.focus !== undefined;
  const isNarrowed = query.filters.length > 0 || !!query.search || !!query.folder;
  const isPlain = !dependsOnRules && !isNarrowed && !query.sort;
  if (isPlain && shards.every((shard) => !rowsInSplit(shard, query.split)))
    return viewOfWholeShards(shards);
  const { views } = snapshot.resources;
  const key = JSON.stringify([query, dependsOnRules ? snapshot.id : snapshot.contentKey]);
  const cached = views.get(key);
  if (cached) return cached;
  const ids = await listIds(snapshot, query, job);
  return views.set(key, viewOfIds(ids), ids.byteLength + key.length + BYTES_PER_VIEW);
}

/** Returns the ids of the rows that the user chose, in rising order. */
export async function chosenIds(
  snapshot: Snapshot,
  choice: RowChoice,
  job: Job,
): Promise<Uint32Array> {
  if ('ids' in choice) return Uint32Array.from(choice.ids).sort();
  return risingIdsOf(await viewOf(snapshot, { ...choice.query, sort: undefined }, job));
}

export async function positionOfRow(
  snapshot: Snapshot,
  { query, id, isNumber }: CallInputs['find'],
  job: Job,
): Promise<number> {
  const view = await viewOf(snapshot, query, job);
  if (!isNumber) return view.positionOf(id);
  const shard = snapshot.shards.find(({ firstNumber, rows }) => id < firstNumber + rows);
  return shard ? view.positionOf(shard.firstId + id - shard.firstNumber) : -1;
}

export async function neighbourOf(
  snapshot: Snapshot,
  { query, id, position: formerPosition, step }: CallInputs['neighbour'],
  job: Job,
): Promise<CallResults['neighbour']> {
  const view = await viewOf(snapshot, query, job);
  if (view.count === 0) return null;
  const [followed] = await followRows(snapshot, [id], job);
  let from = view.positionOf(followed ?? id);
  // A row that has left the view has given its place to the next, which is then one step forwards.
  if (from < 0) from = step > 0 ? formerPosition - 1 : formerPosition;
  const position = Math.max(0, Math.min(view.count - 1, from + step));
  return { id: view.slice(position, 1)[0], position };
}

/** Turns a view's query into the ids of its rows. */
import type { RowChoice, ViewQuery } from '../../shared/api/view.ts';
import type { ColumnRule } from '../../shared/config/model.ts';
import { columnIndex, isText, type Field } from '../../shared/features.ts';
import { containsRule, filterRules } from '../../shared/filters.ts';
import { orderOfNumbers } from '../dataset/order.ts';
import { piecesOf, runningTotals } from '../formats/shard.ts';
import {
  and,
  countBits,
  emptyMask,
  fullMask,
  or,
  rowsOf,
  without,
  type Mask,
} from '../indexing/mask.ts';
import { breathe, type Job } from '../workers/job.ts';
import { cropFinder } from './buckets.ts';
import { narrowTo, type Narrow } from './focus.ts';
import { sortedIds } from './sort.ts';
import type { TableShard } from './table.ts';
import type { View, Workspace } from './workspace.ts';

const MAX_CLASS_MATCHES = 50;

/** Text columns are searched, and class labels by their names. */
function searchRules(fields: Field[], search: string): ColumnRule[] {
  return fields.flatMap(({ name, feature }): ColumnRule[] => {
    if (feature.kind !== 'label') return isText(feature) ? [containsRule(name, search)] : [];
    const matching = [...feature.names.keys()].filter((i) =>
      feature.names[i].toLowerCase().includes(search.toLowerCase()),
    );
    return matching
      .slice(0, MAX_CLASS_MATCHES)
      .flatMap((min) => filterRules({ kind: 'range', column: name, min, max: min }, feature));
  });
}

/** The rows that pass all, or any, of `rules`. A shard that lacks a rule's column fails it. */
async function byRules(
  { facts }: Workspace,
  rules: ColumnRule[],
  all: boolean,
  shards: TableShard[],
  job: Job,
): Promise<Narrow> {
  const measured = await facts.measure(
    shards.map((shard) => ({ shard, checks: rules })),
    new Map(),
    job,
  );
  const byShard = new Map(shards.map((shard, i) => [shard, [...measured[i].values()]]));
  return (shard) => {
    const masks = (byShard.get(shard) ?? []).map(({ mask }) => mask ?? emptyMask(shard.rows));
    return all ? masks.reduce(and, fullMask(shard.rows)) : masks.reduce(or, emptyMask(shard.rows));
  };
}

export function shardsIn({ table }: Workspace, { split }: Pick<ViewQuery, 'split'>): TableShard[] {
  return table.visible().filter((shard) => split === undefined || shard.split === split);
}

async function narrowings(
  workspace: Workspace,
  query: ViewQuery,
  shards: TableShard[],
  job: Job,
): Promise<Narrow[]> {
  const { fields } = workspace.table;
  const all: Narrow[] = [];
  if (query.show !== 'all') {
    const verdicts = workspace.requireVerdicts();
    all.push((shard) =>
      query.show === 'kept'
        ? verdicts.keptMask(shard)
        : without(fullMask(shard.rows), verdicts.keptMask(shard)),
    );
  }
  if (query.focus) all.push(await narrowTo(workspace, query.focus, shards, job));
  const rules = query.filters.flatMap((filter) => {
    const field = fields[columnIndex(fields, filter.column)];
    return field ? filterRules(filter, field.feature) : [];
  });
  if (rules.length > 0) all.push(await byRules(workspace, rules, true, shards, job));
  if (query.search)
    all.push(await byRules(workspace, searchRules(fields, query.search), false, shards, job));
  return all;
}

/** For each shard of the query, the rows that it shows. */
export async function viewMasks(
  workspace: Workspace,
  query: ViewQuery,
  job: Job,
): Promise<[TableShard, Mask][]> {
  const shards = shardsIn(workspace, query);
  const all = await narrowings(workspace, query, shards, job);
  const masks: [TableShard, Mask][] = [];
  for (const shard of shards) {
    masks.push([
      shard,
      all.reduce((mask, narrow) => and(mask, narrow(shard)), fullMask(shard.rows)),
    ]);
    await breathe(job);
  }
  return masks;
}

/** Needs no list of ids, so the first rows of any dataset show at once. */
function wholeShards(shards: TableShard[]): View {
  const ends = runningTotals(shards.map(({ rows }) => rows));
  return {
    count: ends.at(-1) ?? 0,
    slice(offset, limit) {
      const pieces = [...piecesOf(ends, offset, offset + limit)];
      return Uint32Array.from(
        pieces.flatMap(({ part, start, from, to }) =>
          Array.from({ length: to - from }, (_, i) => shards[part].start + from - start + i),
        ),
      );
    },
    positionOf(id) {
      const at = shards.findIndex(({ start, rows }) => id >= start && id < start + rows);
      return at < 0 ? -1 : ends[at] - shards[at].rows + id - shards[at].start;
    },
  };
}

async function listIds(workspace: Workspace, query: ViewQuery, job: Job): Promise<Uint32Array> {
  const masks = await viewMasks(workspace, query, job);
  const ids = new Uint32Array(masks.reduce((sum, [, mask]) => sum + countBits(mask), 0));
  masks.reduce((at, [shard, mask]) => {
    const own = rowsOf(mask, shard.start);
    ids.set(own, at);
    return at + own.length;
  }, 0);
  if (query.sort) {
    const order = await sortedIds(workspace, query.sort.column, query.sort.descending, job);
    const isShown = new Uint8Array(order.length);
    for (let i = 0; i < ids.length; i++) isShown[ids[i]] = 1;
    for (let i = 0, count = 0; i < order.length; i++)
      if (isShown[order[i]]) ids[count++] = order[i];
  } else if (query.focus?.kind === 'worst-crops') {
    const cropOf = await cropFinder(
      workspace,
      masks.map(([shard]) => shard),
      job,
    );
    const losses = new Float64Array(workspace.table.rows);
    for (const [shard, mask] of masks)
      rowsOf(mask).forEach((row) => (losses[shard.start + row] = cropOf(shard, row)?.loss ?? 0));
    const own = Float64Array.from(ids, (id) => losses[id]);
    return (await orderOfNumbers(own, true, job)).map((at) => ids[at]);
  }
  return ids;
}

export async function viewOf(workspace: Workspace, query: ViewQuery, job: Job): Promise<View> {
  const shards = shardsIn(workspace, query);
  const needsVerdicts = query.show !== 'all' || query.focus !== undefined;
  if (!needsVerdicts && query.filters.length === 0 && !query.search && !query.sort)
    return wholeShards(shards);
  const key = JSON.stringify([
    query,
    needsVerdicts && workspace.revision,
    shards.map(({ number }) => number),
  ]);
  const known = workspace.views.get(key);
  if (known) return known;
  const ids = await listIds(workspace, query, job);
  const view: View = {
    count: ids.length,
    slice: (offset, limit) => ids.subarray(offset, offset + limit),
    positionOf: (id) => ids.indexOf(id),
  };
  return workspace.views.set(key, view, ids.byteLength + key.length + 2 ** 20);
}

export async function chosenIds(
  workspace: Workspace,
  choice: RowChoice,
  job: Job,
): Promise<Uint32Array> {
  if ('ids' in choice) return Uint32Array.from(choice.ids).sort();
  const view = await viewOf(workspace, { ...choice.query, sort: undefined }, job);
  return view.slice(0, view.count).slice().sort();
}

/** Finds the rows that a view's query lets through, without putting them in order. */
import type { ViewQuery } from '../../shared/api/view.ts';
import type { ColumnRule } from '../../shared/config/model.ts';
import { columnIndex, isText, type Field } from '../../shared/features.ts';
import { containsRule, filterRules, matchRule } from '../../shared/filters.ts';
import { escapeRegExp } from '../../shared/text.ts';
import { and, emptyMask, fullMask, or, type Mask } from '../indexing/mask.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import { rowsInFocus } from './focus.ts';
import type { WindowShard } from './row-ids.ts';
import { complementOf, type RowMasks } from './row-masks.ts';
import { rowsInSplit, type Snapshot } from './snapshot.ts';
import { rowsWithTerms } from './text-masks.ts';

const MAX_CLASS_MATCHES = 50;

/** Returns the rules of which a row must pass one to match a search: in a text, or in its class. */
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

/** Returns the rules for a query's folder and filters. Filters by tags or words are not among them. */
function narrowingRules(fields: Field[], { filters, folder }: ViewQuery): ColumnRule[] {
  const rules = filters.flatMap((filter) => {
    const field = fields[columnIndex(fields, filter.column)];
    return field && !('with' in filter) ? filterRules(filter, field.feature) : [];
  });
  if (folder) rules.push(matchRule('file_name', `^${escapeRegExp(folder)}/`));
  return rules;
}

/** Returns the rows that pass all, or any, of `rules`. A shard that lacks a rule's column fails it. */
async function rowsPassing(
  snapshot: Snapshot,
  needed: 'all' | 'any',
  rules: ColumnRule[],
  shards: WindowShard[],
  job: Job,
): Promise<RowMasks> {
  const refs = shards.map(({ shown }) => shown);
  const passing = await snapshot.resources.masks.passing(refs, rules, job);
  const byShard = new Map(shards.map((shard, i) => [shard, passing[i]]));
  return (shard) => {
    const masks = byShard.get(shard) ?? [];
    if (needed === 'all') return masks.reduce(and, fullMask(shard.rows));
    return masks.reduce(or, emptyMask(shard.rows));
  };
}

/** Returns the shards that can have rows in a view. */
export async function shardsInView(
  snapshot: Snapshot,
  { split, source, focus }: ViewQuery,
  job: Job,
): Promise<WindowShard[]> {
  const comparison = focus?.kind === 'diff' ? await snapshot.comparison(job) : undefined;
  return [...snapshot.shards, ...(comparison?.foreign ?? [])]
    .filter((shard) => source === undefined || shard.source.path === source)
    .filter(({ splits }) => split === undefined || splits.some(({ name }) => name === split));
}

/** Returns a set of rows for each condition of a query. The view shows the rows that are in all. */
async function conditionsOf(
  snapshot: Snapshot,
  query: ViewQuery,
  shards: WindowShard[],
  job: Job,
): Promise<RowMasks[]> {
  const conditions: RowMasks[] = [];
  if (query.show !== 'all') {
    snapshot.requireResolution();
    const kept: RowMasks = (shard) => snapshot.keptMask(shard);
    conditions.push(query.show === 'kept' ? kept : complementOf(kept));
  }
  if (query.focus) conditions.push(await rowsInFocus(snapshot, query.focus, shards, job));
  const rules = narrowingRules(snapshot.fields, query);
  for (const filter of query.filters)
    if ('with' in filter) conditions.push(await rowsWithTerms(snapshot, filter, shards, job));
  if (rules.length > 0) conditions.push(await rowsPassing(snapshot, 'all', rules, shards, job));
  if (query.search) {
    const matches = searchRules(snapshot.state.assembly.fields, query.search);
    conditions.push(await rowsPassing(snapshot, 'any', matches, shards, job));
  }
  return conditions;
}

/** Returns each shard of a view, with the mask of the rows that it shows. */
export async function viewMasks(
  snapshot: Snapshot,
  query: ViewQuery,
  job: Job,
): Promise<[WindowShard, Mask][]> {
  const shards = await shardsInView(snapshot, query, job);
  const conditions = await conditionsOf(snapshot, query, shards, job);
  const masks: [WindowShard, Mask][] = [];
  for (const shard of shards) {
    let mask = rowsInSplit(shard, query.split) ?? fullMask(shard.rows);
    for (const condition of conditions) mask = and(mask, condition(shard));
    masks.push([shard, mask]);
    await yieldOrAbort(job);
  }
  return masks;
}

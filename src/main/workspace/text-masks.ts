/** Finds rows by their captions, in whichever column each row has its caption. */
import type { TermFilter } from '../../shared/api/view.ts';
import type { ColumnRule } from '../../shared/config/model.ts';
import { captionColumns, columnsToLookIn } from '../../shared/features.ts';
import { matchRule, termPattern } from '../../shared/filters.ts';
import { and, fullMask, or, without, type Mask } from '../indexing/mask.ts';
import type { Job } from '../workers/job.ts';
import type { WindowShard } from './row-ids.ts';
import { complementOf, rowMasksOf, type RowMasks } from './row-masks.ts';
import type { Snapshot } from './snapshot.ts';

function notNull(name: string): ColumnRule {
  return { kind: 'length', name, action: 'ge', target: 0n, default: -1n };
}

/**
 * Returns the rows whose text has `pattern`. A row's text is in the first of `names` that is not
 * null.
 */
async function matching(
  snapshot: Snapshot,
  names: string[],
  pattern: string,
  shards: WindowShard[],
  job: Job,
): Promise<RowMasks> {
  const rules = [
    ...names.map((name) => matchRule(name, pattern)),
    ...names.slice(0, -1).map(notNull),
  ];
  const refs = shards.map(({ shown }) => shown);
  const passing = await snapshot.resources.masks.passing(refs, rules, job);
  const found = new Map<WindowShard, Mask>();
  shards.forEach((shard, i) => {
    const matches = passing[i].slice(0, names.length);
    const filled = passing[i].slice(names.length);
    // A match in a later column counts only for the rows that are null in this one.
    const mask = matches.reduceRight((later, own, at) => or(own, without(later, filled[at])));
    found.set(shard, mask);
  });
  return rowMasksOf(found);
}

/**
 * Returns the rows that have all of a filter's wanted tags or words, and none of its unwanted ones.
 */
export async function rowsWithTerms(
  snapshot: Snapshot,
  filter: TermFilter,
  shards: WindowShard[],
  job: Job,
): Promise<RowMasks> {
  const names = columnsToLookIn(snapshot.fields, filter.column);
  const having = (term: string) =>
    matching(snapshot, names, termPattern(filter.kind, term), shards, job);
  const all: RowMasks[] = [];
  for (const term of filter.with) all.push(await having(term));
  for (const term of filter.without) all.push(complementOf(await having(term)));
  return (shard) => all.reduce((mask, rows) => and(mask, rows(shard)), fullMask(shard.rows));
}

export async function uncaptioned(
  snapshot: Snapshot,
  shards: WindowShard[],
  job: Job,
): Promise<RowMasks> {
  const { fields } = snapshot;
  const names = captionColumns(fields).map((column) => fields[column].name);
  if (names.length === 0) return ({ rows }) => fullMask(rows);
  return complementOf(await matching(snapshot, names, '\\S', shards, job));
}

/** The rows whose caption matches, in whichever column a row has it. */
import type { TermFilter } from '../../shared/api/view.ts';
import type { ColumnRule } from '../../shared/config/model.ts';
import { captionColumns, columnsBehind } from '../../shared/features.ts';
import { matchRule, termPattern } from '../../shared/filters.ts';
import { and, emptyMask, fullMask, or, without, type Mask } from '../indexing/mask.ts';
import type { Job } from '../workers/job.ts';
import type { Narrow } from './focus.ts';
import type { WindowShard } from './row-ids.ts';
import { Snapshot } from './snapshot.ts';

function notNull(name: string): ColumnRule {
  return { kind: 'length', name, action: 'ge', target: 0n, default: -1n };
}

/** A row's text is in the first of `names` that is not null. */
async function matching(
  snapshot: Snapshot,
  names: string[],
  pattern: string,
  shards: WindowShard[],
  job: Job,
): Promise<Narrow> {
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
    found.set(
      shard,
      matches.reduceRight((later, own, at) => or(own, without(later, filled[at]))),
    );
  });
  return (shard) => found.get(shard) ?? emptyMask(shard.rows);
}

function others(narrow: Narrow): Narrow {
  return (shard) => without(fullMask(shard.rows), narrow(shard));
}

export async function byTerms(
  snapshot: Snapshot,
  filter: TermFilter,
  shards: WindowShard[],
  job: Job,
): Promise<Narrow> {
  const names = columnsBehind(snapshot.fields, filter.column);
  const having = (term: string) =>
    matching(snapshot, names, termPattern(filter.kind, term), shards, job);
  const all: Narrow[] = [];
  for (const term of filter.with) all.push(await having(term));
  for (const term of filter.without) all.push(others(await having(term)));
  return (shard) => all.reduce((mask, narrow) => and(mask, narrow(shard)), fullMask(shard.rows));
}

export async function uncaptioned(
  snapshot: Snapshot,
  shards: WindowShard[],
  job: Job,
): Promise<Narrow> {
  const { fields } = snapshot;
  const names = captionColumns(fields).map((column) => fields[column].name);
  if (names.length === 0) return ({ rows }) => fullMask(rows);
  return others(await matching(snapshot, names, '\\S', shards, job));
}

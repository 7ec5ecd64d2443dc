/** The commonest tags, words or whole values of a column of text, among the rows of a view. */
import type { CallInputs } from '../../shared/api/calls.ts';
import type { TermCount, TermKind, TermCounts } from '../../shared/api/captions.ts';
import { EVERYTHING, type ViewQuery } from '../../shared/api/view.ts';
import { columnIndex, columnsToLookIn, TEXT } from '../../shared/features.ts';
import { areTags } from '../../shared/tags.ts';
import { byCodePoint } from '../../shared/text.ts';
import { wordsOf } from '../../shared/words.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import { MAX_DISTINCT_TAGS, tooManyTags } from './scans.ts';
import type { Snapshot } from './snapshot.ts';
import { countsByTag, TagCounter } from './tag-counter.ts';
import { viewMasks } from './view-masks.ts';
import { viewOf } from './view-query.ts';
import { risingIdsOf } from './view.ts';

/** Words and values are counted in this many rows. Tags are counted in all. */
const SAMPLE_ROWS = 20_000;
/** This many rows are read to tell tags from prose. */
const KIND_SAMPLE_ROWS = 400;
/** A sample is this many runs of neighbouring rows, since reading costs by the batch and not by the row. */
const RUNS = 40;
const MAX_VALUE_LENGTH = 1000;

/** Returns the rising ids of up to `maxRows` rows of a view. `sampled` is set if those are not all. */
async function sampleIds(snapshot: Snapshot, query: ViewQuery, maxRows: number, job: Job) {
  const view = await viewOf(snapshot, query, job);
  if (view.count <= maxRows) return { ids: risingIdsOf(view) };
  const runLength = maxRows / RUNS;
  const ids = new Uint32Array(maxRows);
  for (let run = 0; run < RUNS; run++) {
    const offset = Math.floor((run * view.count) / RUNS);
    ids.set(view.slice(offset, runLength), run * runLength);
  }
  return { ids: ids.sort(), sampled: maxRows };
}

async function* textsOf(snapshot: Snapshot, ids: Uint32Array, column: string, job: Job) {
  const wanted = columnsToLookIn(snapshot.fields, column).map((name) => ({ name, feature: TEXT }));
  for await (const { rows } of snapshot.read(ids, wanted, job))
    yield rows.flatMap(({ cells }) => cells.find((cell) => typeof cell === 'string') ?? []);
}

export async function likelyTermKind(
  snapshot: Snapshot,
  column: string,
  job: Job,
): Promise<TermKind> {
  const { ids } = await sampleIds(snapshot, EVERYTHING, KIND_SAMPLE_ROWS, job);
  const captions: string[] = [];
  for await (const texts of textsOf(snapshot, ids, column, job)) captions.push(...texts);
  return areTags(captions) ? 'tags' : 'words';
}

async function countTags(snapshot: Snapshot, query: ViewQuery, column: string, job: Job) {
  const masks = await viewMasks(snapshot, query, job);
  const names = columnsToLookIn(snapshot.fields, column);
  const total = new TagCounter();
  for (const counts of await snapshot.resources.columns.tags(masks, names, job)) {
    total.addCounts(counts);
    if (total.size > MAX_DISTINCT_TAGS) throw tooManyTags();
    await yieldOrAbort(job);
  }
  return { counts: countsByTag(total.result()), sampled: undefined };
}

async function countInSample(
  snapshot: Snapshot,
  { query, column, of }: Pick<CallInputs['terms'], 'query' | 'column' | 'of'>,
  job: Job,
) {
  const { ids, sampled } = await sampleIds(snapshot, query, SAMPLE_ROWS, job);
  const counts = new Map<string, number>();
  for await (const texts of textsOf(snapshot, ids, column, job)) {
    for (const text of texts) {
      const terms = of === 'words' ? new Set(wordsOf(text)) : [text];
      for (const term of terms)
        if (term && term.length <= MAX_VALUE_LENGTH) counts.set(term, (counts.get(term) ?? 0) + 1);
    }
  }
  return { counts, sampled };
}

export async function termsOf(
  snapshot: Snapshot,
  input: CallInputs['terms'],
  job: Job,
): Promise<TermCounts> {
  const { column, limit, of } = input;
  if (columnIndex(snapshot.fields, column) < 0) return { of, distinct: 0, terms: [] };
  const filters = input.query.filters.filter((filter) => filter.column !== column);
  const query = { ...input.query, filters, sort: undefined };
  const { counts, sampled } =
    of === 'tags'
      ? await countTags(snapshot, query, column, job)
      : await countInSample(snapshot, { query, column, of }, job);
  const search = input.search.trim().toLowerCase();
  const terms: TermCount[] = [];
  for (const [text, count] of counts)
    if (!search || text.toLowerCase().includes(search)) terms.push({ text, count });
  terms.sort((a, b) => b.count - a.count || byCodePoint(a.text, b.text));
  return { of, distinct: terms.length, terms: terms.slice(0, limit), sampled };
}

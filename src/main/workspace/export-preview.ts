/** What an export of the index will write, and what will go wrong when a trainer loads it. */
import { existsSync } from 'node:fs';
import type { ExportPreview, IndexExport } from '../../shared/api/export.ts';
import type { EpochStats } from '../../shared/api/view.ts';
import { parseBaseConfig } from '../../shared/config/base.ts';
import { parseMultiresoConfig } from '../../shared/config/multireso.ts';
import { InputError } from '../../shared/errors.ts';
import { formatBytes, formatCount, plural } from '../../shared/wording.ts';
import type { RowsToExport } from '../export/index/kept.ts';
import {
  planIndexExport,
  indexExportWarnings,
  writesShards,
  type IndexExportInput,
  type IndexExportPlan,
} from '../export/index/plan.ts';
import { indexLoadingLines } from '../export/index/loading-lines.ts';
import { exportPaths, storedPath } from '../export/index/paths.ts';
import { writtenEarlier } from '../export/index/place-shards.ts';
import { totalOf } from '../formats/index/selection.ts';
import { sideFileOf, statsFileOf } from '../indexing/index-target.ts';
import { KeptRows } from '../indexing/kept-rows.ts';
import { allCriteria } from '../indexing/measure.ts';
import { tallyStats } from '../indexing/tally.ts';
import { changesInColumns } from '../indexing/trainer-columns.ts';
import { MAX_INLINE_INDICES } from '../indexing/write.ts';
import { openShard } from '../shards/open-shard.ts';
import { changesInSample, describeHarms } from '../trainers/hunyuandit/quick-look.ts';
import { countChanges } from '../trainers/survey.ts';
import type { Job } from '../workers/job.ts';
import type { Snapshot } from './snapshot.ts';
import type { Workspace } from './workspace.ts';
import { exportInput } from './writing.ts';

/** Returns what will go wrong in training if the rows are listed without being prepared. */
async function trainingWarnings({ shards }: RowsToExport): Promise<string[]> {
  const parts = shards.map(({ shard, selected }) => ({ ...shard, rows: selected.rows }));
  let changes = await changesInSample(parts);
  for (const part of parts) changes |= await changesInColumns(await openShard(part), part.rows);
  const harms = describeHarms(changes);
  return harms.length > 0 ? [harms.join('\n')] : [];
}

/**
 * Buckets the rows that the index will list: the kept ones, without any that the export leaves out.
 */
async function listedBuckets(
  snapshot: Snapshot,
  all: RowsToExport,
  { shards }: IndexExportPlan,
  job: Job,
): Promise<EpochStats> {
  const parts = shards.map(({ number, rewrite, selected }) => {
    const { part } = all.shards[number];
    const { rows } = part.shard.info;
    const taken = rewrite && KeptRows.ofList({ ...selected, rows: rewrite.rows }, rows);
    return { ...part, kept: taken ?? part.kept };
  });
  const listed = {
    ...snapshot.trainedRows,
    resolution: { ...snapshot.requireResolution(), parts },
  };
  return (await snapshot.resources.epochs.of(listed, snapshot.training('hunyuandit'), job)).stats;
}

/** Describes the shards that the export writes itself. It returns undefined if there are none. */
function describeShards(
  { request, kept }: IndexExportInput,
  { shards }: IndexExportPlan,
): string | undefined {
  const written = shards.filter(({ rewrite }) => rewrite);
  if (written.length === 0) return undefined;
  const what = plural(written.length, request.prepare ? 'prepared shard' : 'shard');
  const isThere = writtenEarlier(exportPaths(request).shards);
  const missing = written.filter(({ file }) => !isThere(file));
  if (missing.length === 0) return `${what}, all unchanged`;
  const bytes = missing.reduce((sum, { number, length }) => {
    const { info } = kept.shards[number].part.shard;
    return sum + (info.bytes * length) / info.rows;
  }, 0);
  const size = `from about ${formatBytes(Math.round(bytes))} of rows`;
  if (missing.length === written.length) return `${what}, ${size}`;
  return `${formatCount(missing.length)} of ${what} changed, ${size}`;
}

/** Lists what the export writes. `bucketCounts` has the rows of each bucket that is not empty. */
function filesOf(input: IndexExportInput, layout: IndexExportPlan, bucketCounts: number[]) {
  const { request, kept } = input;
  const { shards, base, multireso, writesBase } = layout;
  const paths = exportPaths(request);
  const indices = totalOf(shards.map(({ selected }) => selected));
  const files: ExportPreview['files'] = [];
  const add = (path: string, what: string) => files.push({ path, what, exists: existsSync(path) });
  if (writesBase) {
    add(paths.base, `Base index: ${plural(indices, 'row')} in ${plural(shards.length, 'shard')}`);
    if (indices > MAX_INLINE_INDICES) add(sideFileOf(paths.base), 'Its row numbers');
  }
  if (base) {
    const { config } = parseBaseConfig(base.config.text);
    const reports = kept.rules?.reports ?? [];
    const hasRules = config && allCriteria(config).length + config.keywordRepeaters.length > 0;
    if (hasRules && tallyStats(reports).size > 0)
      add(statsFileOf(paths.base), 'What each rule dropped');
    add(base.config.path, 'Config that rebuilds it with idk base');
    base.copies.forEach((copy) => add(copy, 'MD5 list that the config uses'));
  }
  if (multireso) {
    const placed = bucketCounts.reduce((sum, count) => sum + count, 0);
    add(
      paths.multireso,
      `Multireso index: ${plural(placed, 'row')} in ${plural(bucketCounts.length, 'bucket')}`,
    );
    add(sideFileOf(paths.multireso), 'Its row numbers');
    add(multireso.config.path, 'Config that rebuilds it with idk multireso');
  }
  const shardsText = describeShards(input, layout);
  if (shardsText) add(paths.shards, shardsText);
  return files;
}

async function describeExport(workspace: Workspace, request: IndexExport, job: Job) {
  const { snapshot, input } = await exportInput(workspace, request, job);
  const isPlainCopy = input.kept.index && !request.prepare && !request.withBuckets;
  if (isPlainCopy && !writesShards(input.kept))
    throw new InputError('This is a base index already, so only buckets can be added.');
  if (request.withBuckets && !parseMultiresoConfig(input.buckets.text).config)
    throw new InputError('The bucket settings have an error. Mend them first.');
  const layout = await planIndexExport(input, snapshot.resources.changeSurvey, job);
  const buckets = request.withBuckets
    ? await listedBuckets(snapshot, input.kept, layout, job)
    : undefined;
  const bucketCounts = buckets?.buckets.map(({ count }) => count).filter(Boolean) ?? [];
  if (buckets && bucketCounts.length === 0)
    throw new InputError(
      'No kept row lands in a bucket. Lower min_size, or export without buckets.',
    );
  const warnings = request.prepare ? [] : await trainingWarnings(input.kept);
  if (buckets?.noSize)
    warnings.push(
      `${plural(buckets.noSize, 'row has', 'rows have')} no readable size and will be in no bucket.`,
    );
  return {
    files: filesOf(input, layout, bucketCounts),
    shardPath: { from: layout.shards[0].file, to: layout.shards[0].path },
    changes: countChanges(layout.changes),
    warnings: [...warnings, ...indexExportWarnings(input.kept, layout)],
  };
}

/** An export that would be refused still gets a preview, which says why. */
export async function previewExport(
  workspace: Workspace,
  request: IndexExport,
  job: Job,
): Promise<ExportPreview> {
  const [first] = workspace.snapshot.shards;
  const file = first?.source.listing ? exportPaths(request).shards : (first?.info.file ?? '');
  const python = indexLoadingLines(request, workspace.snapshot.training('hunyuandit').values);
  try {
    return { ...(await describeExport(workspace, request, job)), python };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const shardPath = { from: file, to: storedPath(file, request) };
    return { files: [], shardPath, changes: [], warnings: [], refusal: error.message, python };
  }
}

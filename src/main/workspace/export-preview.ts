/** What an export of the index will write, and what will go wrong when a trainer loads it. */
import { existsSync } from 'node:fs';
import type { ExportPreview, IndexExport } from '../../shared/api/export.ts';
import type { BucketStats } from '../../shared/api/view.ts';
import { parseBaseConfig } from '../../shared/config/base.ts';
import { parseMultiresoConfig } from '../../shared/config/multireso.ts';
import { InputError } from '../../shared/errors.ts';
import { formatBytes, plural } from '../../shared/wording.ts';
import { layOut, layoutWarnings, type Layout } from '../export/index/layout.ts';
import { indexLoadingLines } from '../export/index/loading-lines.ts';
import { exportPaths, storedPath } from '../export/index/paths.ts';
import { totalOf } from '../formats/index/selection.ts';
import { sideFileOf, statsFileOf } from '../indexing/index-target.ts';
import { KeptRows } from '../indexing/kept-rows.ts';
import { allChecks } from '../indexing/measure.ts';
import { tallyStats } from '../indexing/tally.ts';
import { changesInColumns } from '../indexing/trainer-columns.ts';
import { MAX_INLINE_INDICES } from '../indexing/write.ts';
import { openShard } from '../shards/open-shard.ts';
import { changesInSample, describeHarms } from '../trainers/hunyuandit/quick-look.ts';
import { countChanges } from '../trainers/hunyuandit/survey.ts';
import type { Job } from '../workers/job.ts';
import { bucketsOf } from './buckets.ts';
import { refuseUnsaved } from './edits.ts';
import { exportInput } from './export-input.ts';
import type { Workspace } from './workspace.ts';

/** For shards that are listed as they are. */
async function trainingWarnings({ shards }: Layout): Promise<string[]> {
  const parts = shards.map(({ file, selected }) => ({ file, rows: selected.rows }));
  let changes = await changesInSample(parts);
  for (const { file, rows } of parts)
    changes |= await changesInColumns(await openShard({ file }), rows);
  const harms = describeHarms(changes);
  return harms.length > 0 ? [harms.join('\n')] : [];
}

/** The buckets of the rows that will be listed, which are the kept ones less any that are left out. */
function listedBuckets(workspace: Workspace, { shards }: Layout, job: Job): Promise<BucketStats> {
  const { listings } = workspace.requireVerdicts();
  const parts = shards.map(({ number, rewrite, selected }) => {
    const { shard, kept } = listings[number];
    const taken = rewrite && KeptRows.ofList({ ...selected, rows: rewrite.rows }, shard.rows);
    return { shard, kept: taken ?? kept };
  });
  return bucketsOf(workspace, parts, job);
}

function filesOf(workspace: Workspace, request: IndexExport, layout: Layout, filled: number[]) {
  const { shards, base, multireso, writesBase } = layout;
  const { listings } = workspace.requireVerdicts();
  const paths = exportPaths(request);
  const indices = totalOf(shards.map(({ selected }) => selected));
  const written = shards.filter(({ rewrite }) => rewrite);
  const bytes = written.reduce((sum, { number, length }) => {
    const { shard } = listings[number];
    return sum + (shard.bytes * length) / shard.rows;
  }, 0);
  const files: ExportPreview['files'] = [];
  const add = (path: string, what: string) => files.push({ path, what, exists: existsSync(path) });
  if (writesBase) {
    add(paths.base, `Base index: ${plural(indices, 'row')} in ${plural(shards.length, 'shard')}`);
    if (indices > MAX_INLINE_INDICES) add(sideFileOf(paths.base), 'Its row numbers');
  }
  if (base) {
    const { config } = parseBaseConfig(base.config.text);
    const reports = listings.flatMap(({ why }) => why?.judgement.report ?? []);
    const hasRules = config && allChecks(config).length + config.keywordRepeaters.length > 0;
    if (hasRules && tallyStats(reports).size > 0)
      add(statsFileOf(paths.base), 'What each rule dropped');
    add(base.config.path, 'Config that rebuilds it with idk base');
    base.copies.forEach((copy) => add(copy, 'MD5 list that the config uses'));
  }
  if (multireso) {
    const placed = filled.reduce((sum, count) => sum + count, 0);
    add(
      paths.multireso,
      `Multireso index: ${plural(placed, 'row')} in ${plural(filled.length, 'bucket')}`,
    );
    add(sideFileOf(paths.multireso), 'Its row numbers');
    add(multireso.config.path, 'Config that rebuilds it with idk multireso');
  }
  if (written.length > 0)
    add(
      paths.shards,
      `${plural(written.length, 'prepared shard')}, from about ${formatBytes(Math.round(bytes))} of rows`,
    );
  return files;
}

async function describeExport(workspace: Workspace, request: IndexExport, job: Job) {
  refuseUnsaved(workspace);
  if (!workspace.isCurrent) throw new InputError('The config has an error. Mend it first.');
  const input = exportInput(workspace, request);
  if (input.kept.index && !request.prepare && !request.withBuckets)
    throw new InputError('This is a base index already, so only buckets can be added.');
  if (request.withBuckets && !parseMultiresoConfig(workspace.texts.multireso).config)
    throw new InputError('The bucket settings have an error. Mend them first.');
  const layout = await layOut(input, workspace.changeSurvey, job);
  const buckets = request.withBuckets ? await listedBuckets(workspace, layout, job) : undefined;
  const filled = buckets?.buckets.map(({ count }) => count).filter(Boolean) ?? [];
  if (buckets && filled.length === 0)
    throw new InputError(
      'No kept row lands in a bucket. Lower min_size, or export without buckets.',
    );
  const warnings = request.prepare ? [] : await trainingWarnings(layout);
  if (buckets?.noSize)
    warnings.push(
      `${plural(buckets.noSize, 'row has', 'rows have')} no readable size and will be in no bucket.`,
    );
  return {
    files: filesOf(workspace, request, layout, filled),
    shardPath: { from: layout.shards[0].file, to: layout.shards[0].path },
    changes: countChanges(layout.changes),
    warnings: [...warnings, ...layoutWarnings(input.kept, layout)],
  };
}

export async function previewExport(
  workspace: Workspace,
  request: IndexExport,
  job: Job,
): Promise<ExportPreview> {
  const { file } = workspace.requireVerdicts().listings[0].shard;
  const python = indexLoadingLines(request);
  try {
    return { ...(await describeExport(workspace, request, job)), python };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const shardPath = { from: file, to: storedPath(file, request) };
    return { files: [], shardPath, changes: [], warnings: [], refusal: error.message, python };
  }
}

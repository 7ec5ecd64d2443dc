/** Writes the base and multireso indexes, the configs that rebuild them, and the shards that they need. */
import { linkSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { parseBaseConfig } from '../../../shared/config/base.ts';
import { multiresoDataType } from '../../../shared/config/data-type.ts';
import { InputError } from '../../../shared/errors.ts';
import { isSupported, valueFeature } from '../../../shared/features.ts';
import { infoOf } from '../../dataset/dataset.ts';
import { rowBatches } from '../../dataset/rows.ts';
import { ArrowWriter } from '../../formats/arrow/write.ts';
import { asBuffer } from '../../formats/bytes.ts';
import { countOf, type RowSelection, type ShardRows } from '../../formats/index/selection.ts';
import { runningTotals } from '../../formats/shard.ts';
import { selectRows } from '../../indexing/base.ts';
import { checkedConfig } from '../../indexing/config-file.ts';
import { bucketRows } from '../../indexing/multireso.ts';
import { originText, SOURCE_ROW, WRITTEN_SHARD } from '../../indexing/origin.ts';
import { stampOfFile } from '../../indexing/stamps.ts';
import { writeIndex, type IndexContents } from '../../indexing/write.ts';
import { isInternalColumn } from '../../shards/computed.ts';
import { openShard } from '../../shards/open-shard.ts';
import { withTargetLock } from '../../system/lock.ts';
import { canonical, isFile, isFolder } from '../../system/paths.ts';
import { removeFile } from '../../system/remove.ts';
import type { ChangeSurvey } from '../../trainers/survey.ts';
import { rewriteShard, type ShardRewrite } from '../../trainers/hunyuandit/write-shard.ts';
import { yieldOrAbort, trackProgress, type Job } from '../../workers/job.ts';
import type { Runner } from '../../workers/pool.ts';
import { writeConfig } from './config-files.ts';
import {
  planIndexExport,
  writesShards,
  type BaseConfigPlan,
  type IndexExportInput,
  type IndexExportPlan,
} from './plan.ts';
import { copyList } from './lists.ts';
import { exportPaths, storedPath } from './paths.ts';
import { writtenEarlier, type PlacedShard } from './place-shards.ts';

interface IndexExportContext {
  survey: ChangeSurvey;
  runner: Runner;
  job: Job;
}

type BaseIndex = IndexContents & { rows: RowSelection };

/** True if an earlier export has written this very shard. */
async function isWritten({ file, length }: PlacedShard): Promise<boolean> {
  try {
    return (await openShard({ file })).rows === length;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/**
 * Reuses a shard that an earlier export wrote under another number. False if that is not possible.
 */
async function linkToTwin(shard: PlacedShard, twin: string | undefined): Promise<boolean> {
  if (!twin || !(await isWritten({ ...shard, file: twin }))) return false;
  try {
    // Linked, since the earlier index needs it until the new one is in place.
    linkSync(twin, shard.file);
    return true;
  } catch {
    return false;
  }
}

/** Writes rows as they are shown, for an index that is not prepared for a trainer. */
async function copyRows(
  { source, root, target, rows }: ShardRewrite,
  onRow: () => void,
  job: Job,
): Promise<void> {
  const shard = await openShard(source);
  const fields = shard.fields.filter(
    ({ name, feature }) => isSupported(feature) && !isInternalColumn(name) && name !== SOURCE_ROW,
  );
  const origin = await originText(shard, root);
  const writer = new ArrowWriter(
    target,
    [...fields, { name: SOURCE_ROW, feature: valueFeature('int32') }],
    { origin },
  );
  try {
    for await (const batch of rowBatches([{ ...infoOf(shard), selected: { rows } }], fields)) {
      for (const [i, cells] of batch.rows.entries()) {
        writer.add([...cells, batch.numbers[i]]);
        onRow();
        await yieldOrAbort(job);
      }
    }
    writer.finish();
  } finally {
    writer.output.discard();
  }
}

async function writeMissingShards(
  { request }: IndexExportInput,
  { shards }: IndexExportPlan,
  { runner, job }: IndexExportContext,
) {
  const twinOf = writtenEarlier(exportPaths(request).shards);
  const missing = [];
  for (const shard of shards) {
    if (!shard.rewrite || (await isWritten(shard))) continue;
    const isLinked = await linkToTwin(shard, twinOf(shard.file));
    if (!isLinked) missing.push(shard.rewrite);
  }
  if (missing.length === 0) return;
  const total = missing.reduce((sum, { rows }) => sum + rows.length, 0);
  const advance = trackProgress(job, 'Writing shards', total, 'rows');
  for (const rewrite of missing) {
    if (request.prepare) await rewriteShard(rewrite, request.prepare, advance, runner, job);
    else await copyRows(rewrite, advance, job);
  }
}

/** Deletes the shards of earlier exports, and what a killed one left unfinished. */
function removeUnusedShards(
  { request, kept }: IndexExportInput,
  { shards }: IndexExportPlan,
): void {
  const folder = exportPaths(request).shards;
  if (!isFolder(folder)) return;
  const files = [...shards, ...kept.shards.map(({ shard }) => shard)].map(({ file }) => file);
  const used = new Set(files.map(canonical));
  for (const name of readdirSync(folder)) {
    const finishedName = name.replace(/^\.(.*)\.[0-9a-f]{8}\.tmp$/, '$1');
    const isOurs = WRITTEN_SHARD.test(finishedName);
    if (isOurs && !used.has(canonical(join(folder, name)))) removeFile(join(folder, name));
  }
}

function haveSameRows(a: ShardRows, b: ShardRows): boolean {
  return asBuffer(a.rows).equals(asBuffer(b.rows)) && countOf(a) === countOf(b);
}

/** Builds the index by running the exported config, so that the two cannot disagree. */
async function indexByRules(
  { request, kept }: IndexExportInput,
  { config, lists }: BaseConfigPlan,
  shards: PlacedShard[],
  { runner, job }: IndexExportContext,
): Promise<BaseIndex> {
  const parsed = checkedConfig('', config.text, parseBaseConfig(config.text));
  const sources = shards.map(({ number, path, file }) => {
    const { repeat = 1, source = 0 } = kept.rules?.plan.shards[number] ?? {};
    return { path, file, repeat, source };
  });
  const plan = { config: parsed.config, shards: sources, lists, matches: [], warnings: [] };
  const index = await selectRows(parsed, plan, runner, { ...job, warn: () => undefined });
  const differing = shards.find(({ selected }, i) => !haveSameRows(selected, index.rows[i]));
  if (differing && (request.prepare || writesShards(kept)))
    throw new Error(`The exported config keeps other rows of ${differing.file} than were shown`);
  if (differing)
    job.warn(
      `By their full paths the shards sort in another order, so other copies of some duplicates are kept, as in ${differing.file}.`,
    );
  return { ...index, configFile: storedPath(config.path, request) };
}

/** Builds the index from the placed shards themselves, where no config chose the rows. */
async function indexAsPlaced(
  { kept }: IndexExportInput,
  shards: PlacedShard[],
): Promise<BaseIndex> {
  const stamps = [];
  for (const { file } of shards) stamps.push(await stampOfFile(file));
  return {
    dataType: kept.index?.dataType ?? [],
    configFile: '',
    arrowFiles: shards.map(({ path }) => path),
    ends: runningTotals(shards.map(({ length }) => length)),
    rows: shards.map(({ selected }) => selected),
    stamps,
  };
}

async function writeConfigAndLists({ config, lists, copies }: BaseConfigPlan): Promise<void> {
  // The config comes first, since it shows that the lists beside it are an export's.
  writeConfig(config);
  for (const list of lists.values()) {
    const copy = copies.get(list.file);
    if (copy) await copyList(list, copy);
  }
}

async function writeAll(
  input: IndexExportInput,
  exportPlan: IndexExportPlan,
  context: IndexExportContext,
): Promise<string[]> {
  const { request } = input;
  const { base, multireso, shards, writesBase } = exportPlan;
  const paths = exportPaths(request);
  await writeMissingShards(input, exportPlan, context);
  const index = await (base
    ? indexByRules(input, base, shards, context)
    : indexAsPlaced(input, shards));
  const listed = shards.map((shard, i) => ({ ...shard, selected: index.rows[i] }));
  const bucketed =
    multireso &&
    (await bucketRows(listed, multireso.settings, multireso.md5File, context.runner, context.job));
  context.job.signal.throwIfAborted();

  if (base) await writeConfigAndLists(base);
  const written = writesBase ? writeIndex(paths.base, index) : [];
  if (base) written.push(base.config.path, ...base.copies.values());
  if (multireso && bucketed) {
    writeConfig(multireso.config);
    const contents = {
      ...index,
      dataType: multiresoDataType(multireso.settings),
      configFile: storedPath(paths.multiresoConfig, request),
      rows: bucketed.buckets,
      stats: undefined,
    };
    written.push(...writeIndex(paths.multireso, contents), multireso.config.path);
  }
  // An earlier multireso index that is not replaced still lists its shards.
  if (writesBase && (multireso || !isFile(paths.multireso))) removeUnusedShards(input, exportPlan);
  return [...written, ...shards.flatMap(({ rewrite }) => rewrite?.target ?? [])];
}

export function exportIndexes(input: IndexExportInput, context: IndexExportContext) {
  const paths = exportPaths(input.request);
  return withTargetLock(paths.base, () =>
    withTargetLock(paths.multireso, async () => {
      const exportPlan = await planIndexExport(input, context.survey, context.job);
      return { layout: exportPlan, files: await writeAll(input, exportPlan, context) };
    }),
  );
}

/** Works out all that an export of the index will write, for its preview and for the export itself. */
import type { IndexExport } from '../../../shared/api/export.ts';
import { parseBaseConfig } from '../../../shared/config/base.ts';
import type { MultiresoConfig } from '../../../shared/config/model.ts';
import { parseMultiresoConfig } from '../../../shared/config/multireso.ts';
import { PROJECT_LIST_PATH } from '../../../shared/config/project-lists.ts';
import { spellMultiresoConfig } from '../../../shared/config/spell.ts';
import { InputError } from '../../../shared/errors.ts';
import { refuseInsideSources } from '../../dataset/staging.ts';
import type { Shard, ShardRef } from '../../formats/shard.ts';
import { checkedConfig } from '../../indexing/config-file.ts';
import { checkIndexTarget } from '../../indexing/index-target.ts';
import { allCriteria } from '../../indexing/measure.ts';
import { locateList, type ListFiles, type SearchRoots } from '../../indexing/plan.ts';
import { whyUnloadable } from '../../indexing/scan.ts';
import { protectInputs } from '../../indexing/target.ts';
import { checkColumns, shardChanges } from '../../indexing/trainer-columns.ts';
import { openShard } from '../../shards/open-shard.ts';
import { canonical, isFile, isSamePath } from '../../system/paths.ts';
import type { ChangeSurvey } from '../../trainers/survey.ts';
import type { Job } from '../../workers/job.ts';
import { exportedConfig } from './base-config.ts';
import { notFromExport, planConfig, type ExportedConfig } from './config-files.ts';
import type { RowsToExport, AppliedConfig } from './kept.ts';
import { listCopies } from './lists.ts';
import { exportPaths, storedPath } from './paths.ts';
import { placeAsTheyAre, placeWriting, type PlacedShard } from './place-shards.ts';

/** What an export of the index is made from. */
export interface IndexExportInput {
  request: IndexExport;
  kept: RowsToExport;
  /** The bucket config's text, and where its relative paths are tried. */
  buckets: { text: string; roots: SearchRoots };
  /** Files that must not be replaced, besides those that the index is built from. */
  inputs?: string[];
}

/** The base config to write, with the MD5 lists that it names. */
export interface BaseConfigPlan {
  config: ExportedConfig;
  /** The file behind each path of a list in that config. */
  lists: ListFiles;
  /** For each list that is copied, the path of its copy. */
  copies: Map<string, string>;
}

/** Everything that an export of the index will write. */
export interface IndexExportPlan {
  shards: PlacedShard[];
  /**
   * The changes of each kept shard's rows. There are none unless they are prepared for a trainer.
   */
  changes: Uint16Array[];
  /** False where only buckets are added to an index. */
  writesBase: boolean;
  /** Absent where an index chose the rows, since no rules say how. */
  base?: BaseConfigPlan;
  multireso?: { config: ExportedConfig; settings: MultiresoConfig; md5File?: ShardRef };
}

/** True if some shard must be written, even without preparing it for a trainer. */
export function writesShards({ shards }: RowsToExport): boolean {
  return shards.some(({ mustBeWritten }) => mustBeWritten);
}

/**
 * Decides which shards stay in place and which are written, and finds the changes of their rows.
 */
async function placeRows({ request, kept }: IndexExportInput, survey: ChangeSurvey, job: Job) {
  const { prepare } = request;
  const opened: Shard[] = [];
  for (const { shard } of kept.shards) opened.push(await openShard(shard));
  const refusal = !prepare && opened.map(whyUnloadable).find(Boolean);
  if (refusal) throw new InputError(refusal);
  if (!prepare && !writesShards(kept))
    return { changes: [], shards: placeAsTheyAre(kept, request) };
  if (prepare) checkColumns(opened, prepare);
  const parts = kept.shards.map((each) => ({ ...each, rows: each.selected.rows }));
  const changes = prepare
    ? await survey.changesOf(parts, prepare, job)
    : parts.map(({ rows }) => new Uint16Array(rows.length));
  const areFit =
    !writesShards(kept) && opened.every((shard) => !prepare || shardChanges(shard, prepare) === 0);
  const shards = placeWriting(
    kept,
    { changes, contents: await survey.contentsOf(parts, job), areFit },
    request,
  );
  if (shards.length === 0)
    throw new InputError('No kept row has a picture that decodes. Run a check to see them.');
  return { changes, shards };
}

function planBase(
  rules: AppliedConfig,
  shards: PlacedShard[],
  input: IndexExportInput,
): BaseConfigPlan {
  const { request } = input;
  const paths = exportPaths(request);
  // Even a plain export copies the lists that the window wrote.
  const isCopied = (file: string) => !!request.prepare || PROJECT_LIST_PATH.test(file);
  const copies = listCopies(rules.plan.lists, paths.lists, isCopied);
  const lists: ListFiles = new Map();
  const stored = new Map<string, string>();
  for (const [typed, list] of rules.plan.lists) {
    const path = storedPath(copies.get(list.file) ?? list.file, request);
    stored.set(typed, path);
    lists.set(path, list);
  }
  const text = exportedConfig(rules, shards, (typed) => stored.get(typed) ?? typed, request);
  const carried = shards.some(({ rewrite }) => rewrite) ? undefined : rules.text;
  return { config: planConfig(paths.baseConfig, text, paths.base, carried), lists, copies };
}

function planBuckets(
  { request, buckets }: IndexExportInput,
  source: string,
): IndexExportPlan['multireso'] {
  const paths = exportPaths(request);
  const { config } = checkedConfig('', buckets.text, parseMultiresoConfig(buckets.text));
  const md5File = config.md5File ? locateList(config.md5File, buckets.roots) : undefined;
  const settings = {
    ...config,
    sources: [storedPath(source, request)],
    md5File: md5File && storedPath(md5File.file, request),
  };
  const text = spellMultiresoConfig(settings);
  const planned = planConfig(paths.multiresoConfig, text, paths.multireso, buckets.text);
  return { config: planned, settings, md5File };
}

/** Refuses an export that would replace a file that it reads, or one that is not from an export. */
function checkTargets(
  { request, kept, inputs = [] }: IndexExportInput,
  exportPlan: IndexExportPlan,
): void {
  const { base, multireso, writesBase } = exportPlan;
  const paths = exportPaths(request);
  const lists = [...(kept.rules?.plan.lists.values() ?? [])].map(({ file }) => file);
  const read = [...inputs, ...lists, kept.index?.path ?? '', multireso?.md5File?.file ?? ''];
  const indexes = [...(writesBase ? [paths.base] : []), ...(multireso ? [paths.multireso] : [])];
  for (const index of indexes) {
    protectInputs(index, read);
    checkIndexTarget(index);
  }
  for (const config of [base?.config, multireso?.config]) {
    const input = inputs.find(
      (path) => config && isSamePath(canonical(config.path), canonical(path)),
    );
    if (input)
      throw new InputError(
        `The export would replace ${input}, which it reads. Choose another folder.`,
      );
  }
  const existing = [...(base?.copies.values() ?? [])].find(isFile);
  if (existing && !isFile(paths.base) && !isFile(paths.baseConfig)) throw notFromExport(existing);
}

/** Plans the export. It writes nothing, and throws where the export would be refused. */
export async function planIndexExport(
  input: IndexExportInput,
  survey: ChangeSurvey,
  job: Job,
): Promise<IndexExportPlan> {
  const { request, kept } = input;
  refuseInsideSources(request.folder, kept.folders);
  const { shards, changes } = await placeRows(input, survey, job);
  const bucketedIndex = request.prepare || writesShards(kept) ? undefined : kept.index?.path;
  const exportPlan: IndexExportPlan = {
    shards,
    changes,
    writesBase: bucketedIndex === undefined,
    base: kept.rules && planBase(kept.rules, shards, input),
    multireso: request.withBuckets
      ? planBuckets(input, bucketedIndex ?? exportPaths(request).base)
      : undefined,
  };
  checkTargets(input, exportPlan);
  return exportPlan;
}

/** Returns the columns in which a rule met a null, in the shards that stay in place. */
function columnsWithNulls({ plan, reports }: AppliedConfig, shards: PlacedShard[]): string[] {
  const staying = shards.filter(({ rewrite }) => !rewrite).map(({ number }) => reports[number]);
  const names = allCriteria(plan.config).flatMap((check, i) => {
    const tookDefault = staying.some(({ checks }) => Number(checks[i]) > 0);
    return tookDefault && 'default' in check ? check.name : [];
  });
  return [...new Set(names)];
}

/**
 * Warns where `idk` would not do with the exported configs what Quiver does, and of each config
 * that gets a backup.
 */
export function indexExportWarnings(
  { rules }: RowsToExport,
  { base, multireso, shards }: IndexExportPlan,
): string[] {
  const beyondIdk = (base ? parseBaseConfig(base.config.text).diagnostics : []).map(
    ({ message }) => `${message} quiver base runs the exported config as it is.`,
  );
  const nulls = (rules ? columnsWithNulls(rules, shards) : []).map(
    (name) =>
      `Some rows have no value in ${name}. idk gives a null no default, so it may build another index from the exported config. quiver base builds this one.`,
  );
  const edited = [base?.config, multireso?.config].flatMap((config) =>
    config?.backup
      ? `${config.path} is not as Quiver wrote it, so a copy is kept as ${config.backup}.`
      : [],
  );
  return [...new Set(beyondIdk), ...nulls, ...edited];
}

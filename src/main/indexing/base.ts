/** Builds a base index: plan the shards, scan each as a task, and merge. */
import { statSync } from 'node:fs';
import { dirname, extname, join, resolve } from 'node:path';
import type { Funnel } from '../../shared/api/evaluation.ts';
import { parseBaseConfig } from '../../shared/config/base.ts';
import { baseDataType } from '../../shared/config/data-type.ts';
import type { BaseConfig } from '../../shared/config/model.ts';
import { InputError } from '../../shared/errors.ts';
import { plural } from '../../shared/wording.ts';
import { totalOf, type RowSelection, type ShardRows } from '../formats/index/selection.ts';
import { runningTotals } from '../formats/shard.ts';
import { withTargetLock } from '../system/lock.ts';
import { identityOf } from '../system/paths.ts';
import { trackProgress, type Job } from '../workers/job.ts';
import type { Runner } from '../workers/pool.ts';
import { checkedConfig, readConfigText, type ConfigFile } from './config-file.ts';
import { DuplicateFilter } from './duplicates.ts';
import { checkIndexTarget } from './index-target.ts';
import type { ShardReport } from './judge.ts';
import { fullMask, rowsOf } from './mask.ts';
import type { Md5Keys } from './md5-keys.ts';
import { Md5Numbering } from './md5-numbering.ts';
import { LocatedConfigError, planBase, type BasePlan } from './plan.ts';
import { scanShard } from './scan.ts';
import { tallyWarnings, tallyFunnel, tallyStats, whyEmpty } from './tally.ts';
import { protectInputs, rewritePaths, type PathPrefix } from './target.ts';
import { writeIndex, type IndexContents } from './write.ts';

interface BaseOptions {
  /** The path of the config. */
  config: string;
  target: string;
  /** Keeps each shard's result under this folder, and reuses those that are still current. */
  workDir?: string;
  pathPrefixes?: PathPrefix[];
}

/** Returns those of `rows` whose MD5 the filter has not seen. `keys` has one key for each row. */
function withoutDuplicates(
  rows: Uint32Array,
  keys: Md5Keys,
  md5s: Md5Numbering,
  filter: DuplicateFilter,
): ShardRows {
  const numbers = md5s.add(keys);
  const first = rowsOf(filter.keepFirsts(fullMask(rows.length), numbers, md5s.size));
  for (let i = 0; i < first.length; i++) first[i] = rows[first[i]];
  return { rows: first };
}

/** Plans a config, and gives a failure the file and line that caused it. */
function planFile(file: ConfigFile<BaseConfig>, folder: string): BasePlan {
  try {
    return planBase(file.config, folder);
  } catch (error) {
    throw error instanceof LocatedConfigError
      ? new InputError(file.at(error.path, error.message))
      : error;
  }
}

/** The contents of a base index, with the counts of how its rows were chosen. */
interface SelectedRows extends Omit<IndexContents, 'configFile'> {
  rows: RowSelection;
  funnel: Funnel;
  reports: ShardReport[];
  /**
   * The changes that HunyuanDiT would need, as far as the shards' columns show, as `bitsOf` gives
   * them.
   */
  unfit: number;
}

/** Runs a config over its shards. An empty result is an error. */
export async function selectRows(
  file: ConfigFile<BaseConfig>,
  plan: BasePlan,
  runner: Runner,
  job: Job,
  options: { cacheFolder?: string } = {},
): Promise<SelectedRows> {
  const { config, lists, shards } = plan;
  file.warnings.forEach((warning) => job.warn(warning));
  plan.warnings.forEach(({ path, message }) => job.warn(file.at(path, message)));
  const advance = trackProgress(job, 'Applying rules', shards.length, 'shards');
  // Sources are left out, since a task need not carry ten thousand patterns.
  const shared = { config: { ...config, sources: [] }, lists, ...options };
  const rows: RowSelection = [];
  const reports: ShardReport[] = [];
  const stamps: SelectedRows['stamps'] = [];
  const wrappedColumns = new Set<string>();
  let unfit = 0;
  const filter = new DuplicateFilter();
  let md5s: Md5Numbering | undefined;
  const inputs = shards.map((source) => ({
    ...shared,
    source,
    identity: identityOf(statSync(source.file)),
  }));
  for await (const scan of runner.map(scanShard, inputs, job)) {
    const { kept, keys } = scan;
    if (keys) {
      const shardsLeft = shards.length - rows.length;
      md5s ??= new Md5Numbering(kept.rows.length * shardsLeft);
      rows.push(withoutDuplicates(kept.rows, keys, md5s, filter));
    } else {
      rows.push(kept);
    }
    reports.push(scan.report);
    unfit |= scan.unfit ?? 0;
    stamps.push(scan.stamp ?? null);
    scan.wrappedMedia.forEach((column) => wrappedColumns.add(column));
    advance();
  }
  const kept = rows.reduce((sum, shard) => sum + shard.rows.length, 0);
  const funnel = tallyFunnel(config, reports, kept, totalOf(rows));
  if (kept === 0) throw new InputError(file.at(['filter'], whyEmpty(funnel)));
  for (const { path, message } of tallyWarnings(config, reports, funnel))
    job.warn(file.at(path, message));
  if (wrappedColumns.size > 0) {
    job.warn(
      `${plural(wrappedColumns.size, 'column')} (${[...wrappedColumns].join(', ')}) stored as {bytes, path}, ` +
        'which IndexKits cannot load. Convert the shards with `quiver import`.',
    );
  }
  return {
    dataType: baseDataType(config),
    arrowFiles: shards.map(({ path }) => path),
    ends: runningTotals(reports.map((report) => report.rows)),
    rows,
    stats: tallyStats(reports),
    stamps,
    funnel,
    reports,
    unfit,
  };
}

async function readBaseConfig(path: string, job: Job): Promise<ConfigFile<BaseConfig>> {
  const text = await readConfigText(path, job.warn);
  return checkedConfig(path, text, parseBaseConfig(text));
}

/**
 * Builds and writes the index of a config. Returns the files that it wrote, and the rows that they
 * list.
 */
export async function buildBase(options: BaseOptions, runner: Runner, job: Job) {
  const target = extname(options.target) === '.json' ? options.target : `${options.target}.json`;
  const file = await readBaseConfig(options.config, job);
  const plan = planFile(file, dirname(options.config));
  protectInputs(target, [options.config, ...[...plan.lists.values()].map((list) => list.file)]);
  checkIndexTarget(target);
  const cacheFolder = options.workDir && join(resolve(options.workDir), '.quiver-cache');
  return withTargetLock(target, async () => {
    const { funnel, unfit, ...index } = await selectRows(file, plan, runner, job, { cacheFolder });
    const arrowFiles = rewritePaths(index.arrowFiles, options.pathPrefixes, job);
    const files = writeIndex(target, { ...index, arrowFiles, configFile: resolve(options.config) });
    const shards = plan.shards.map((shard, i) => ({ file: shard.file, rows: index.rows[i].rows }));
    return { files, funnel, shards, unfit };
  });
}

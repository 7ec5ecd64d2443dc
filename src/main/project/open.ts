/** Opens anything that can be read in place, reading only metadata. */
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import type { Field } from '../../shared/features.ts';
import { groupBySplit } from '../../shared/split-names.ts';
import { plural } from '../../shared/wording.ts';
import type { Dataset, ShardInfo, Split } from '../dataset/dataset.ts';
import { MANIFEST, readManifest, type Manifest } from '../dataset/manifest.ts';
import { mergeFields } from '../dataset/merge.ts';
import { readIndex } from '../formats/index/read.ts';
import { readLayout } from '../import/card.ts';
import { detectKind, isColumnar, isPaperwork, kindOfFile } from '../import/detect.ts';
import { leftAside } from '../import/left-aside.ts';
import { assignSplits } from '../import/splits.ts';
import { walk } from '../import/walk.ts';
import { planFile, readBaseConfig, selectRows } from '../indexing/base.ts';
import { locateShards, requireFresh } from '../indexing/index-shards.ts';
import { startsLikeIndex } from '../indexing/index-target.ts';
import { checkLength } from '../indexing/sort-into-buckets.ts';
import type { PathPrefix } from '../indexing/target.ts';
import { openShard } from '../shards/open-shard.ts';
import { isFile } from '../system/paths.ts';
import { breathe, progressOf, type Job } from '../workers/job.ts';
import { inline } from '../workers/pool.ts';

export interface OpenOptions {
  config?: string;
  pickFirstConfig?: boolean;
  /** Where an index's shards have moved to. */
  pathPrefixes?: PathPrefix[];
}

/** A source that has to be imported before it can be browsed. */
export class NeedsImport extends InputError {}

export class MissingShard extends InputError {
  constructor(
    index: string,
    readonly stored: string,
  ) {
    super(
      `${index} lists ${stored}, which does not exist. Say where it is now with --path-prefix OLD=NEW.`,
    );
  }
}

export function isConfigName(path: string): boolean {
  return /\.ya?ml$/i.test(path);
}

export function isIndexFile(path: string): boolean {
  return /\.json$/i.test(path) && startsLikeIndex(path);
}

/** Opens each file, and gives `keep` what there is to remember of it. */
export async function describeShards(
  files: string[],
  keep: (shard: ShardInfo, fields: Field[]) => void,
  job: Job,
): Promise<void> {
  const advance = progressOf(job, 'Opening shards', files.length, 'shards');
  for (const file of files) {
    const { identity, format, rows, bytes, fields } = await openShard({ file });
    keep({ file, identity, format, rows, bytes }, fields);
    advance();
    await breathe(job);
  }
}

/** The first type of a column is the one shown. */
async function openSplits(groups: [string, string[]][], job: Job) {
  const fields: Field[] = [];
  const splits: Split[] = [];
  for (const [name, files] of groups) {
    const shards: ShardInfo[] = [];
    const keep = (shard: ShardInfo, own: Field[]) => {
      mergeFields(fields, { fields: own }, () => undefined);
      shards.push(shard);
    };
    await describeShards(files, keep, job);
    splits.push({ name, shards });
  }
  return { fields, splits };
}

async function openOwn(folder: string, manifest: Manifest, job: Job): Promise<Dataset> {
  const groups = manifest.splits.map(({ name, shards }): [string, string[]] => [
    name,
    shards.map(({ path }) => join(folder, path)),
  ]);
  const { splits } = await openSplits(groups, job);
  return { kind: 'dataset', fields: manifest.fields, splits, info: manifest.info };
}

async function openIndex(path: string, prefixes: PathPrefix[], job: Job): Promise<Dataset> {
  const index = await readIndex(path);
  const files = locateShards(index, prefixes, job).map((file, i) => {
    if (!file) throw new MissingShard(path, index.arrowFiles[i]);
    return file;
  });
  const { fields, splits } = await openSplits([['train', files]], job);
  splits[0].shards.forEach((shard, i) => {
    checkLength(shard, index.ends[i] - (index.ends[i - 1] ?? 0));
    shard.selected = index.selection[i];
  });
  await requireFresh(index, files, job);
  return { kind: 'index', fields, splits, index };
}

async function openConfig(path: string, job: Job): Promise<Dataset> {
  const file = await readBaseConfig(path, job);
  const plan = planFile(file, dirname(path));
  const { rows } = await selectRows(file, plan, inline, job, { anyFormat: true });
  const { fields, splits } = await openSplits(
    [['train', plan.shards.map((shard) => shard.file)]],
    job,
  );
  splits[0].shards.forEach((shard, i) => (shard.selected = rows[i]));
  return { kind: 'config', fields, splits };
}

const PROBLEMS_NAMED = 5;

async function openFiles(paths: string[], options: OpenOptions, job: Job): Promise<Dataset> {
  const listing = await walk(paths, { archives: false }, job);
  const layout = await readLayout(listing.files, options.config, options.pickFirstConfig);
  const candidates = layout.files.filter((ref) => !isPaperwork(ref));
  const kind = detectKind(candidates, () => undefined);
  const isUnnamedFile =
    paths.length === 1 && isFile(paths[0]) && !kind && !/\.(zip|tar|t?gz)$/i.test(paths[0]);
  if (!isColumnar(kind) && !isUnnamedFile) {
    throw new NeedsImport(
      `${paths.join(', ')} is not a dataset, an Arrow or Parquet file, an index or a config. ` +
        'Make a dataset of it with `quiver import`.',
    );
  }
  const problems = [...listing.problems, ...leftAside(listing.files, layout, candidates)];
  for (const { file, message } of problems.slice(0, PROBLEMS_NAMED))
    job.warn(`${file} is left out: ${message}.`);
  if (problems.length > PROBLEMS_NAMED)
    job.warn(
      `${plural(problems.length - PROBLEMS_NAMED, 'more file is', 'more files are')} left out.`,
    );
  const files = candidates.filter(({ name }) => isUnnamedFile || isColumnar(kindOfFile(name)));
  const splitting =
    layout.splitting ??
    assignSplits(
      files.map(({ name }) => name),
      'auto',
      true,
    );
  const groups = groupBySplit(files, ({ name }) => splitting.splitOf(name));
  const opened = await openSplits(
    groups.map(([name, refs]) => [name, refs.map(({ path }) => path)]),
    job,
  );
  return { kind: 'files', ...opened, configs: layout.configs };
}

export async function openDataset(
  paths: string[],
  options: OpenOptions,
  job: Job,
): Promise<Dataset> {
  if (paths.length === 1) {
    const path = resolve(paths[0]);
    const folder = basename(path) === MANIFEST ? dirname(path) : path;
    const manifest = readManifest(folder);
    if (manifest) return openOwn(folder, manifest, job);
    if (isFile(path) && isConfigName(path)) return openConfig(paths[0], job);
    if (isFile(path) && isIndexFile(path))
      return openIndex(paths[0], options.pathPrefixes ?? [], job);
  }
  return openFiles(paths, options, job);
}

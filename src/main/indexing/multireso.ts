/** Builds a multireso index from base indexes. */
import { dirname } from 'node:path';
import { bucketName, makeBuckets } from '../../shared/buckets.ts';
import { multiresoDataType } from '../../shared/config/data-type.ts';
import type { MultiresoConfig } from '../../shared/config/model.ts';
import { parseMultiresoConfig } from '../../shared/config/multireso.ts';
import { InputError } from '../../shared/errors.ts';
import { formatCount, listSome, plural } from '../../shared/wording.ts';
import { readIndex } from '../formats/index/read.ts';
import { totalOf, type RowSelection, type ShardRows } from '../formats/index/selection.ts';
import { runningTotals, type ShardRef } from '../formats/shard.ts';
import { withTargetLock } from '../system/lock.ts';
import { locate } from '../system/paths.ts';
import { trackProgress, type Job } from '../workers/job.ts';
import type { Runner } from '../workers/pool.ts';
import { checkedConfig, readConfigText } from './config-file.ts';
import { locateShards, requireFresh } from './index-shards.ts';
import { checkIndexTarget, sideFileOf } from './index-target.ts';
import { locateList } from './plan.ts';
import { groupOf, sortIntoBuckets, type BucketedRows } from './sort-into-buckets.ts';
import { readStamps, type ShardStamp } from './stamps.ts';
import { protectInputs, rewritePaths, type PathPrefix } from './target.ts';
import { writeIndex } from './write.ts';

interface MultiresoOptions {
  target: string;
  config?: string;
  /** Settings from the command line, which stand in for those that the config lacks. */
  flags?: Partial<MultiresoConfig>;
  pathPrefixes?: PathPrefix[];
}

/** A shard of a base index, with the rows that the index lists. */
interface IndexedShard {
  /** Its path as the index stores it. */
  path: string;
  file: string;
  /** The number of rows that the index says it has. */
  length: number;
  selected: ShardRows;
  stamp: ShardStamp | null;
}

async function shardsOf(path: string, job: Job): Promise<IndexedShard[]> {
  const index = await readIndex(path);
  if (index.buckets)
    throw new InputError(`${path} is a multireso index. Give a base index as src.`);
  const files = locateShards(index, [], job);
  await requireFresh(index, files, job);
  const stamps = readStamps(path);
  return index.arrowFiles.map((stored, i) => {
    const selected = index.selection[i];
    const file = files[i];
    if (!file && selected.rows.length > 0) {
      throw new InputError(
        `${path} lists ${stored}, which does not exist. Run from the folder where the index was built.`,
      );
    }
    return {
      path: stored,
      file: file ?? stored,
      length: index.ends[i] - (index.ends[i - 1] ?? 0),
      selected,
      stamp: stamps[i] ?? null,
    };
  });
}

/**
 * Sorts the shards' selected rows into buckets. Returns the buckets that have any, by name, and how
 * many rows were dropped for being too small or having no size.
 */
export async function bucketRows(
  shards: Omit<IndexedShard, 'stamp'>[],
  config: MultiresoConfig,
  md5File: ShardRef | undefined,
  runner: Runner,
  job: Job,
) {
  const advance = trackProgress(job, 'Sorting into buckets', shards.length, 'shards');
  const settings = { ...config, sources: [] };
  const grouped: BucketedRows[] = [];
  const inputs = shards.map(({ file, length, selected }) => ({
    file,
    length,
    selected,
    settings,
    md5File,
  }));
  for await (const each of runner.map(sortIntoBuckets, inputs, job)) {
    grouped.push(each);
    advance();
  }
  const sizes = makeBuckets(config);
  const rowsOfGroup = (group: number): RowSelection => grouped.map((each) => groupOf(each, group));
  const all = sizes.map((size, i): [string, RowSelection] => [bucketName(size), rowsOfGroup(i)]);
  const buckets = new Map(all.filter(([, selection]) => totalOf(selection) > 0));
  const tooSmall = totalOf(rowsOfGroup(sizes.length));
  const rowsWithoutSize = rowsOfGroup(sizes.length + 1);
  const noSize = totalOf(rowsWithoutSize);
  if (noSize > 0) {
    const examples = rowsWithoutSize.flatMap(({ rows }, i) =>
      Array.from(rows.subarray(0, 3), (row) => `${shards[i].path} row ${row}`),
    );
    job.warn(
      `Dropped ${plural(noSize, 'row')} with no readable size, such as ${listSome(examples.slice(0, 3))}.`,
    );
  }
  if (buckets.size === 0) {
    throw new InputError(
      `No row is left: ${formatCount(tooSmall)} have a side under min_size ${config.minSize}, and ` +
        `${formatCount(noSize)} have no readable size. Lower min_size, or check the images.`,
    );
  }
  return { buckets, tooSmall, noSize };
}

/** Builds and writes the index. Returns the files that it wrote, and the count of each bucket. */
export async function buildMultireso(options: MultiresoOptions, runner: Runner, job: Job) {
  const { target, config: configFile = '' } = options;
  const text = configFile && (await readConfigText(configFile, job.warn));
  const file = checkedConfig(configFile, text, parseMultiresoConfig(text, options.flags));
  const { config } = file;
  file.warnings.forEach((warning) => job.warn(warning));
  if (config.sources.length === 0) {
    throw new InputError(
      file.at(['src'], 'No base index is named. Give src in the config, or --src.'),
    );
  }
  const folder = dirname(configFile);
  const sources = config.sources.map((source) => locate(source, folder) ?? source);
  const md5File = config.md5File ? locateList(config.md5File, ['.', folder]) : undefined;
  protectInputs(target, [configFile, md5File?.file ?? '', ...sources, ...sources.map(sideFileOf)]);
  checkIndexTarget(target);
  return withTargetLock(target, async () => {
    const shards: IndexedShard[] = [];
    for (const source of sources)
      for (const shard of await shardsOf(source, job)) shards.push(shard);
    const { buckets, tooSmall, noSize } = await bucketRows(shards, config, md5File, runner, job);
    const files = writeIndex(target, {
      dataType: multiresoDataType(config),
      configFile,
      arrowFiles: rewritePaths(
        shards.map(({ path }) => path),
        options.pathPrefixes,
        job,
      ),
      ends: runningTotals(shards.map(({ length }) => length)),
      rows: buckets,
      stamps: shards.map(({ stamp }) => stamp),
    });
    const counts = new Map([...buckets].map(([name, selection]) => [name, totalOf(selection)]));
    return { files, counts, tooSmall, noSize };
  });
}

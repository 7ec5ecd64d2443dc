/** The window's export: the base and multireso indexes, and the configs that rebuild them. */
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { IndexExport } from '../../shared/api/export.ts';
import { parseBaseConfig } from '../../shared/config/base.ts';
import { baseDataType, multiresoDataType } from '../../shared/config/data-type.ts';
import { parseMultiresoConfig } from '../../shared/config/multireso.ts';
import { spellMultiresoConfig } from '../../shared/config/spell.ts';
import { InputError } from '../../shared/errors.ts';
import { totalOf } from '../formats/index/selection.ts';
import { writeIndex } from '../formats/index/write.ts';
import { runningTotals } from '../formats/shard.ts';
import { planFile, selectRows } from '../indexing/base.ts';
import { checkedConfig } from '../indexing/config-file.ts';
import { bucketRows, shardsOf, type IndexedShard } from '../indexing/multireso.ts';
import { locateList, planBase } from '../indexing/plan.ts';
import { protectInputs, rewritePath } from '../indexing/target.ts';
import { withTarget } from '../system/lock.ts';
import { writeWhole } from '../system/output.ts';
import { withSlashes } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import type { Runner } from '../workers/pool.ts';
import { mapPaths, portableConfig, respell } from './portable.ts';

export interface ExportInput extends IndexExport {
  texts: { base: string; multireso: string };
  configFolder: string;
  /** The folder of the MD5 lists that the window wrote, which are copied beside the index. */
  ownLists: string;
  /** A base index that takes the place of the base config. */
  index?: string;
}

/** Rows that are worked out, and the writing of them, which waits until all of the export is. */
interface Pending {
  shards: IndexedShard[];
  write(): string[];
}

export function exportPaths({ folder, name }: IndexExport) {
  const at = (ending: string) => join(resolve(folder), name + ending);
  return {
    base: at('.json'),
    baseConfig: at('.yaml'),
    multireso: at('_multireso.json'),
    multiresoConfig: at('_multireso.yaml'),
    lists: at('_lists'),
  };
}

function mover({ pathPrefix }: ExportInput): (path: string) => string {
  const prefix = pathPrefix && { ...pathPrefix, from: withSlashes(pathPrefix.from) };
  return (path) => (prefix && rewritePath(withSlashes(path), prefix)) || withSlashes(path);
}

async function prepareBase(input: ExportInput, runner: Runner, job: Job): Promise<Pending> {
  const [paths, move] = [exportPaths(input), mover(input)];
  const text = input.texts.base;
  const file = checkedConfig('', text, parseBaseConfig(text));
  const typed = planFile(file, input.configFolder);
  const { config, copies } = portableConfig(text, typed, input.ownLists, paths.lists);
  const originals = new Map([...copies].map(([from, to]) => [withSlashes(to), from]));
  const plan = planBase(
    mapPaths(config, (path) => originals.get(path) ?? path),
    input.configFolder,
  );
  protectInputs(
    paths.base,
    [...plan.lists.values()].map((list) => list.file),
  );
  const { rows, ends, stats, stamps, funnel } = await selectRows(file, plan, runner, {
    ...job,
    warn: () => undefined,
  });
  const asTyped =
    plan.shards.length === typed.shards.length &&
    plan.shards.every((shard, i) => shard.path === typed.shards[i].path);
  if (
    !asTyped &&
    totalOf((await selectRows(file, typed, runner, { ...job, warn: () => undefined })).rows) !==
      funnel.indices
  ) {
    throw new InputError(
      'A keyword or an excluded word also occurs in the folders above the shards. Write the sources as absolute paths.',
    );
  }
  const moved = {
    ...mapPaths(config, move),
    sources: config.sources.map((source) => ({ ...source, pattern: move(source.pattern) })),
  };
  return {
    shards: plan.shards.map((shard, i) => ({
      ...shard,
      length: ends[i] - (ends[i - 1] ?? 0),
      selected: rows[i],
      stamp: stamps[i],
    })),
    write() {
      copies.forEach((to, from) => writeWhole(to, readFileSync(from)));
      const arrowFiles = plan.shards.map(({ path }) => move(path));
      const index = {
        dataType: baseDataType(moved),
        configFile: move(paths.baseConfig),
        arrowFiles,
        ends,
        rows,
        stats,
        stamps,
      };
      const written = writeIndex(paths.base, index);
      writeWhole(paths.baseConfig, respell(text, moved));
      return [...written, paths.baseConfig, ...copies.values()];
    },
  };
}

async function prepareBuckets(
  input: ExportInput,
  shards: IndexedShard[],
  runner: Runner,
  job: Job,
): Promise<() => string[]> {
  const [paths, move] = [exportPaths(input), mover(input)];
  const text = input.texts.multireso;
  const { config: typed } = checkedConfig('', text, parseMultiresoConfig(text));
  const md5File = typed.md5File ? locateList(typed.md5File, input.configFolder) : undefined;
  const config = {
    ...typed,
    sources: [move(input.index ?? paths.base)],
    md5File: md5File && move(md5File.file),
  };
  protectInputs(paths.multireso, [input.index ?? '', md5File?.file ?? '']);
  const { buckets } = await bucketRows(shards, config, md5File, runner, job);
  return () => {
    const written = writeIndex(paths.multireso, {
      dataType: multiresoDataType(config),
      configFile: move(paths.multiresoConfig),
      arrowFiles: shards.map(({ path }) => move(path)),
      ends: runningTotals(shards.map(({ length }) => length)),
      rows: buckets,
      stamps: shards.map(({ stamp }) => stamp),
    });
    writeWhole(paths.multiresoConfig, spellMultiresoConfig(config));
    return [...written, paths.multiresoConfig];
  };
}

export function exportIndexes(input: ExportInput, runner: Runner, job: Job): Promise<string[]> {
  const paths = exportPaths(input);
  return withTarget(paths.base, () =>
    withTarget(paths.multireso, async () => {
      const base = input.index
        ? { shards: await shardsOf(input.index, job), write: () => [] }
        : await prepareBase(input, runner, job);
      const writeBuckets = input.withBuckets
        ? await prepareBuckets(input, base.shards, runner, job)
        : () => [];
      job.signal.throwIfAborted();
      return [...base.write(), ...writeBuckets()];
    }),
  );
}

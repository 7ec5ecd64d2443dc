/**
 * The library's two ways to get a dataset: loading one from files, and creating one from values.
 */
import type { ImportOptions } from '../../shared/api/import.ts';
import { isLayoutRule, LAYOUT_RULES } from '../../shared/api/layouts.ts';
import { InputError } from '../../shared/errors.ts';
import { plural } from '../../shared/wording.ts';
import { buildInCache } from '../builders/run.ts';
import { isScript, requireTrust } from '../builders/script.ts';
import { cachedFolder } from '../curate/step-cache.ts';
import type { Dataset } from '../dataset/dataset.ts';
import { PROBLEMS, readProblems } from '../dataset/manifest.ts';
import { fieldsOf, requireExample } from '../dataset/values.ts';
import { planImport } from '../import/plan.ts';
import { runImport } from '../import/run.ts';
import { openDataset } from '../project/open.ts';
import { withErrorPlace } from '../system/failure.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { canonical } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import { withWorkers } from '../workers/pool.ts';
import { toPublicDataset } from './dataset.ts';
import { withJob } from './job.ts';
import { rowsOfColumns } from './map.ts';
import { keepUntilExit, storeResult } from './results.ts';
import { spool } from './spool.ts';
import type * as Contract from '../public.d.ts';

function importOptionsOf(options: Contract.LoadOptions): ImportOptions {
  const { labels, mediaColumn, tables, captionExtension, without, encoding, features } = options;
  if (without && !without.every(isLayoutRule))
    throw new InputError(
      `without has ${without.join(', ')}. The rules are ${LAYOUT_RULES.join(', ')}.`,
    );
  return {
    labels,
    mediaColumn,
    tables,
    captionExtension,
    without,
    encoding,
    features: features && fieldsOf(features),
  };
}

/**
 * Imports sources into the cache. Arrow and Parquet files that are given other types need this,
 * since they must be copied with those types.
 */
async function importToCache(
  sources: string[],
  options: Contract.LoadOptions,
  job: Job,
): Promise<Dataset> {
  const { config, workers } = options;
  const plan = await planImport(sources, { config, ...importOptionsOf(options) }, job);
  plan.notes.forEach((note) => job.warn(note));
  const build = (target: string) =>
    withWorkers(workers, 'pack', (runner) => runImport(plan, { sources, target }, runner, job));
  const { dataset, folder } = await cachedFolder(
    fingerprint([sources.map(canonical), plan.fingerprint()]),
    build,
    job,
  );
  const { length } = [...readProblems(folder)];
  if (length > 0)
    job.warn(
      `${plural(length, 'file or row', 'files or rows')} left out: see ${PROBLEMS} in ${folder}.`,
    );
  return dataset;
}

/** Fetches a dataset of the Hub and returns its folder. Any other source is a path already. */
async function localPathOf(source: string, config: string | undefined, job: Job): Promise<string> {
  if (!source.startsWith('hf://')) return source;
  const { fetchDataset } = await import('../hub/fetch.ts');
  return fetchDataset(source, config, job);
}

export const loadDataset: typeof Contract.loadDataset = (source, options = {}) =>
  withJob(options, async (job) => {
    const { config, parameters, features, workers } = options;
    const given = [source].flat();
    const sources = await Promise.all(given.map((each) => localPathOf(each, config, job)));
    if (sources.length === 1 && isScript(sources[0])) {
      requireTrust(sources[0], options.trust, 'trust: true');
      const { dataset, folder } = await buildInCache(
        { script: sources[0], config, parameters },
        job,
      );
      keepUntilExit(folder);
      return toPublicDataset(dataset);
    }
    const reading = importOptionsOf(options);
    const dataset = await openDataset(sources, { config, reading, workers }, job);
    const hasShardFiles = dataset.splits.some(({ shards }) =>
      shards.some(({ format }) => format !== 'listing'),
    );
    return toPublicDataset(
      features && hasShardFiles ? await importToCache(sources, options, job) : dataset,
    );
  });

function isIterable(data: object): data is Contract.Examples<Contract.Example> {
  return Symbol.iterator in data || Symbol.asyncIterator in data;
}

export const createDataset: typeof Contract.createDataset = (data, options = {}) =>
  withJob(options, async (job) => {
    const { split: name = 'train', features } = options;
    const floats = new Set<string>();
    function givenRows() {
      if (typeof data === 'function') return data();
      return isIterable(data) ? data : rowsOfColumns(data, 'Give every column as many.', floats);
    }
    async function* examples() {
      let index = 0;
      for await (const row of givenRows()) {
        yield withErrorPlace(`Row ${index}`, () => requireExample(row));
        index++;
      }
    }
    const input = {
      splits: [{ name, examples: examples() }],
      declared: fieldsOf(features),
      earlier: [],
      floats,
    };
    return toPublicDataset(
      await storeResult(undefined, (scratch) => spool(scratch, input, job), job),
    );
  });

/** The ways to get a dataset. */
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
import { within } from '../system/failure.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { canonical } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import { withWorkers } from '../workers/pool.ts';
import { wrap } from './dataset.ts';
import { withJob } from './job.ts';
import { rowsOfColumns } from './map.ts';
import { keepUntilExit, storeResult } from './results.ts';
import { spool } from './spool.ts';
import type * as Contract from '../public.d.ts';

function readingOf(options: Contract.LoadOptions): ImportOptions {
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

/** Shards that are given other types are copied with those. */
async function importToCache(
  sources: string[],
  options: Contract.LoadOptions,
  job: Job,
): Promise<Dataset> {
  const { config, workers } = options;
  const plan = await planImport(sources, { config, ...readingOf(options) }, job);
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

export const loadDataset: typeof Contract.loadDataset = (source, options = {}) =>
  withJob(options, async (job) => {
    const { config, parameters, features, workers } = options;
    const sources = await Promise.all(
      [source]
        .flat()
        .map(async (each) =>
          each.startsWith('hf://')
            ? (await import('../hub/fetch.ts')).fetchDataset(each, config, job)
            : each,
        ),
    );
    if (sources.length === 1 && isScript(sources[0])) {
      requireTrust(sources[0], options.trust, 'trust: true');
      const { dataset, folder } = await buildInCache(
        { script: sources[0], config, parameters },
        job,
      );
      keepUntilExit(folder);
      return wrap(dataset);
    }
    const reading = readingOf(options);
    const dataset = await openDataset(sources, { config, reading, workers }, job);
    const isShards = dataset.splits.some(({ shards }) =>
      shards.some(({ format }) => format !== 'listing'),
    );
    return wrap(features && isShards ? await importToCache(sources, options, job) : dataset);
  });

function isRows(data: object): data is Contract.Examples<Contract.Example> {
  return Symbol.iterator in data || Symbol.asyncIterator in data;
}

export const createDataset: typeof Contract.createDataset = (data, options = {}) =>
  withJob(options, async (job) => {
    const { split: name = 'train', features } = options;
    const floats = new Set<string>();
    async function* examples() {
      const rows =
        typeof data === 'function'
          ? data()
          : isRows(data)
            ? data
            : rowsOfColumns(data, 'Give every column as many.', floats);
      let index = 0;
      for await (const row of rows) yield within(`Row ${index++}`, () => requireExample(row));
    }
    const input = {
      splits: [{ name, examples: examples() }],
      declared: fieldsOf(features),
      earlier: [],
      floats,
    };
    return wrap(await storeResult(undefined, (scratch) => spool(scratch, input, job), job));
  });

/** The task that runs a builder script and writes its dataset. */
import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import type { Field, MediaKind } from '../../shared/features.ts';
import { toJson } from '../../shared/json.ts';
import { rowsOfSplit } from '../dataset/manifest.ts';
import { cellsOf, fieldsOf, requireExample } from '../dataset/values.ts';
import { writeDataset } from '../dataset/write.ts';
import { finalColumns } from '../import/columns.ts';
import { describeRow, RowFault } from '../import/load-row.ts';
import type { Builder, SplitGenerators } from '../public.d.ts';
import { fingerprint, md5 } from '../system/fingerprint.ts';
import { canonical } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import { defineTask } from '../workers/task.ts';
import { DownloadManager } from './downloads.ts';
import {
  checkSizes,
  readRecord,
  recordFile,
  RERECORD,
  writeRecord,
  type BuildRecord,
} from './record.ts';
import { blameScript, loadScript } from './script.ts';

export interface BuildRequest {
  script: string;
  config?: string;
  parameters?: Record<string, unknown>;
  /** Fetches afresh, and takes what this build finds as the truth. */
  rerecord?: boolean;
}

function parametersOf(
  { configs = { default: {} }, defaultConfig }: Builder,
  { config, parameters = {} }: BuildRequest,
) {
  const names = Object.keys(configs);
  const name = config ?? defaultConfig ?? (names.length === 1 ? names[0] : undefined);
  if (name === undefined || !names.includes(name))
    throw new InputError(
      `${name ? `there is no config ${name}` : 'it has no default config'}. Choose one of ${names.join(', ')}.`,
    );
  const own = configs[name];
  // On the command line every value is text, and the config's own value says what was meant.
  const typed = Object.entries(parameters).map(([key, value]): [string, unknown] => {
    if (!Object.hasOwn(own, key))
      throw new InputError(
        `the config ${name} has no parameter ${key}. It has ${Object.keys(own).join(', ') || 'none'}.`,
      );
    try {
      const parsed: unknown =
        typeof value === 'string' && typeof own[key] !== 'string' ? JSON.parse(value) : value;
      if (own[key] === null || own[key] === undefined || typeof parsed === typeof own[key])
        return [key, parsed];
    } catch {
      // Reported below.
    }
    throw new InputError(
      `the parameter ${key} is ${String(value)}. Give a value like ${JSON.stringify(own[key])}.`,
    );
  });
  return { ...own, ...Object.fromEntries(typed) };
}

async function* checkedRows(
  split: string,
  generate: SplitGenerators[string],
  fields: Field[],
  described: MediaKind | undefined,
) {
  const keys = new Set<string>();
  for await (const item of generate()) {
    if (!Array.isArray(item) || item.length !== 2)
      throw new InputError(`the generator of ${split} must yield [key, example].`);
    const key = String(item[0]);
    try {
      if (keys.size === keys.add(key).size)
        throw new InputError('this key was used before. Give each example its own');
      const example = requireExample(item[1]);
      const extra = Object.keys(example).find(
        (name) => !fields.some((field) => field.name === name),
      );
      if (extra) throw new InputError(`column ${extra}: it is not among the features. Declare it`);
      const missing = fields.find(({ name }) => example[name] === undefined);
      if (missing)
        throw new InputError(`column ${missing.name}: it is missing. Give a value, or null`);
      const cells = cellsOf(example, fields);
      const added = await describeRow(cells, fields, described, key);
      if (described) added[0] = key;
      yield [[...cells, ...added]];
    } catch (error) {
      if (!(error instanceof InputError || error instanceof RowFault)) throw error;
      const column = error instanceof RowFault ? `column ${error.column}: ` : '';
      throw new InputError(
        `split ${split}, key ${key}: ${column}${error.message.replace(/\.?$/, '.')}`,
      );
    }
  }
}

async function build(request: BuildRequest, target: string, job: Job): Promise<void> {
  const path = canonical(request.script);
  const builder = await loadScript<Builder>(path, ['features', 'splits']);
  const parameters = parametersOf(builder, request);
  const file = recordFile([path, parameters]);
  const earlier = request.rerecord ? undefined : readRecord(file);
  const expected = (source: string) => {
    const declared = builder.checksums?.[source];
    const recorded = earlier?.checksums[fingerprint(source)];
    if (declared)
      return {
        sha256: declared,
        cure: 'Check the source, or correct the checksums of the script.',
      };
    return recorded ? { sha256: recorded, cure: RERECORD } : undefined;
  };
  const downloads = new DownloadManager(dirname(path), expected, job, request.rerecord);
  const own = fieldsOf(builder.features(parameters));
  const { fields, described } = finalColumns(own, {}, 'typed', job.warn);
  const splits = Object.entries(await builder.splits(parameters, downloads)).map(
    ([name, generate]) => {
      return { name, batches: checkedRows(name, generate, own, described) };
    },
  );
  if (splits.length === 0 || own.length === 0)
    throw new InputError('it gives no splits or no features. Give at least one of each.');
  const script = md5(readFileSync(path));
  const info = toJson(builder.info);
  const output = {
    target,
    inputs: [],
    label: 'Building',
    fingerprint: fingerprint([script, parameters]),
  };
  const manifest = await writeDataset(
    { fields, splits, info: info instanceof Map ? info : undefined },
    output,
    job,
  );
  const record: BuildRecord = {
    version: 1,
    script,
    checksums: Object.fromEntries(
      [...downloads.seen].map(([source, sha256]) => [fingerprint(source), sha256]),
    ),
    sizes: Object.fromEntries(manifest.splits.map((split) => [split.name, rowsOfSplit(split)])),
  };
  checkSizes(earlier, record);
  writeRecord(file, record);
}

export const buildTask = defineTask(
  'build/run',
  ({ target, ...request }: BuildRequest & { target: string }, job) =>
    build(request, target, job).catch((error: unknown) =>
      Promise.reject(blameScript(request.script, error)),
    ),
);

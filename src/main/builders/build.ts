/** The task that runs a builder script and writes its dataset. */
import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { columnIndex, type Field, type MediaKind } from '../../shared/features.ts';
import { toJson } from '../../shared/json.ts';
import { rowsOfSplit } from '../dataset/manifest.ts';
import { cellsOf, fieldsOf, requireExample } from '../dataset/values.ts';
import { writeDataset } from '../dataset/write.ts';
import { finalColumns } from '../import/columns.ts';
import { describeRow, UnusableRowError } from '../import/load-row.ts';
import type { Builder, Example, SplitGenerators } from '../public.d.ts';
import { fingerprint, md5 } from '../system/fingerprint.ts';
import { canonical } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import { defineTask } from '../workers/task.ts';
import { DownloadManager, type ExpectedChecksum } from './downloads.ts';
import {
  checkSizes,
  readRecord,
  recordFile,
  RERECORD,
  writeRecord,
  type BuildRecord,
} from './record.ts';
import { blameScript, loadScript } from './script.ts';

/** Which builder script to run, and with which of its configs and parameters. */
export interface BuildRequest {
  script: string;
  config?: string;
  parameters?: Record<string, unknown>;
  /**
   * Downloads everything again, and records what this build finds without comparing it with the
   * last.
   */
  rerecord?: boolean;
}

/**
 * Gives a parameter the type of the config's own value for it. On the command line every value is
 * text, which is read as JSON unless text is what is wanted.
 */
function typedParameter(key: string, given: unknown, own: unknown): unknown {
  try {
    const isJson = typeof given === 'string' && typeof own !== 'string';
    const parsed: unknown = isJson ? JSON.parse(given) : given;
    if (own === null || own === undefined || typeof parsed === typeof own) return parsed;
  } catch {
    // Reported below.
  }
  throw new InputError(
    `the parameter ${key} is ${String(given)}. Give a value like ${JSON.stringify(own)}.`,
  );
}

/** The parameters of the chosen config, with those of the request in their place. */
function parametersOf(
  { configs = { default: {} }, defaultConfig }: Builder,
  { config, parameters = {} }: BuildRequest,
) {
  const names = Object.keys(configs);
  const name = config ?? defaultConfig ?? (names.length === 1 ? names[0] : undefined);
  if (name === undefined || !names.includes(name)) {
    const fault = name ? `there is no config ${name}` : 'it has no default config';
    throw new InputError(`${fault}. Choose one of ${names.join(', ')}.`);
  }
  const own = configs[name];
  const typed = Object.entries(parameters).map(([key, value]): [string, unknown] => {
    if (Object.hasOwn(own, key)) return [key, typedParameter(key, value, own[key])];
    const known = Object.keys(own).join(', ') || 'none';
    throw new InputError(`the config ${name} has no parameter ${key}. It has ${known}.`);
  });
  return { ...own, ...Object.fromEntries(typed) };
}

function requireDeclaredColumns(example: Example, fields: Field[]): void {
  const extra = Object.keys(example).find((name) => columnIndex(fields, name) < 0);
  if (extra) throw new InputError(`column ${extra}: it is not among the features. Declare it`);
  const missing = fields.find(({ name }) => example[name] === undefined);
  if (missing) throw new InputError(`column ${missing.name}: it is missing. Give a value, or null`);
}

/**
 * Yields a split's rows in batches of one. If the rows have media of the kind `described`, each
 * also gets the columns that describe its file.
 */
async function* validatedRows(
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
      if (keys.has(key))
        throw new InputError('this key was used before. Give each example its own');
      keys.add(key);
      const example = requireExample(item[1]);
      requireDeclaredColumns(example, fields);
      const cells = cellsOf(example, fields);
      const added = await describeRow(cells, fields, described, key);
      // The first added column is the file's name, for which the key serves.
      if (described) added[0] = key;
      yield [[...cells, ...added]];
    } catch (error) {
      if (!(error instanceof InputError || error instanceof UnusableRowError)) throw error;
      const column = error instanceof UnusableRowError ? `column ${error.column}: ` : '';
      throw new InputError(
        `split ${split}, key ${key}: ${column}${error.message.replace(/\.?$/, '.')}`,
      );
    }
  }
}

/** The checksum that the script declares for a file, or else the one that the last build found. */
function expectedChecksum(
  source: string,
  builder: Builder,
  earlier: BuildRecord | undefined,
): ExpectedChecksum | undefined {
  const declared = builder.checksums?.[source];
  if (declared)
    return { sha256: declared, cure: 'Check the source, or correct the checksums of the script.' };
  const recorded = earlier?.checksums[fingerprint(source)];
  return recorded ? { sha256: recorded, cure: RERECORD } : undefined;
}

async function build(request: BuildRequest, target: string, job: Job): Promise<void> {
  const path = canonical(request.script);
  const builder = await loadScript<Builder>(path, ['features', 'splits']);
  const parameters = parametersOf(builder, request);
  const file = recordFile([path, parameters]);
  const earlier = request.rerecord ? undefined : readRecord(file);
  const expected = (source: string) => expectedChecksum(source, builder, earlier);
  const downloads = new DownloadManager(dirname(path), expected, job, request.rerecord);

  const ownFields = fieldsOf(builder.features(parameters));
  const { fields, described } = finalColumns(ownFields, {}, 'typed', job.warn);
  const generators = await builder.splits(parameters, downloads);
  const splits = Object.entries(generators).map(([name, generate]) => ({
    name,
    batches: validatedRows(name, generate, ownFields, described),
  }));
  if (splits.length === 0 || ownFields.length === 0)
    throw new InputError('it gives no splits or no features. Give at least one of each.');

  const scriptMd5 = md5(readFileSync(path));
  const info = toJson(builder.info);
  const output = {
    target,
    inputs: [],
    label: 'Building',
    fingerprint: fingerprint([scriptMd5, parameters]),
  };
  const manifest = await writeDataset(
    { fields, splits, info: info instanceof Map ? info : undefined },
    output,
    job,
  );

  const record: BuildRecord = {
    version: 1,
    script: scriptMd5,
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

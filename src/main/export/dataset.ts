/** Writes a dataset in another format. Rows are streamed, and the target changes only when all is written. */
import fs from 'node:fs';
import { basename, join } from 'node:path';
import type { DatasetExportResult } from '../../shared/api/export.ts';
import { InputError } from '../../shared/errors.ts';
import { describeFeature, distinctNames, isSupported, type Field } from '../../shared/features.ts';
import {
  isSpeechFormat,
  type ExportFormat,
  type SpeechFormat,
} from '../../shared/loading-lines.ts';
import { checkSplitName } from '../../shared/split-names.ts';
import { countRows, filesOf, type Dataset } from '../dataset/dataset.ts';
import { uniformRows } from '../dataset/rows.ts';
import { checkTarget, refuseInsideSources } from '../dataset/staging.ts';
import { readWholeText, textFile } from '../formats/text/decode.ts';
import { EXPORT_RECORD, writeExportRecord } from '../import/export-record.ts';
import { explainError } from '../system/failure.ts';
import { filesUnder, foreignFilesError, recoverSwap, swapFolder } from '../system/folders.ts';
import { hiddenBeside, withTargetLock } from '../system/lock.ts';
import { writeWhole } from '../system/output.ts';
import { canonical, isFile, isFolder } from '../system/paths.ts';
import { removeFolder } from '../system/remove.ts';
import { trackProgress, quietJob, type Job } from '../workers/job.ts';
import { impliedDefault, type DataFiles } from './card-configs.ts';
import { configsInCard, updateCard, withoutConfig } from './card.ts';
import { updateCroissant } from './croissant.ts';
import { CARD, CROISSANT, exportedFiles, isShardOfConfig, shardsOfConfig } from './earlier.ts';
import { hfDisk, parquet } from './formats/hub.ts';
import { speech } from './formats/speech.ts';
import { csv, folder, jsonl } from './formats/text.ts';
import { webdataset } from './formats/webdataset.ts';
import { SplitRows } from './split-rows.ts';
import type { ExportDestination, FormatWriter, WrittenSplit } from './writer.ts';

/** The formats that need no setting up for a dataset. */
const PLAIN_FORMATS: Record<Exclude<ExportFormat, 'webdataset' | SpeechFormat>, FormatWriter> = {
  parquet,
  'hf-disk': hfDisk,
  folder,
  jsonl,
  csv,
};

type ExportOptions = ExportDestination['options'] & {
  /** The files of the repository, where the target only stands in for one. */
  remoteFiles?: string[];
};

/** What the target says already, which the new export must go on saying. */
interface EarlierDescriptions {
  card: string;
  croissant: string;
  impliedDefault: DataFiles[];
}

async function readTextOrEmpty(path: string): Promise<string> {
  return isFile(path) ? readWholeText(textFile(path)) : '';
}

/** The columns that are exported, in one order: as they are read, and under distinct names. */
interface ExportedFields {
  read: Field[];
  written: Field[];
}

function exportedFields({ fields }: Dataset, job: Job): ExportedFields {
  for (const { name, feature } of fields) {
    if (!isSupported(feature))
      job.warn(`The column ${name} is ${describeFeature(feature)}, and is left out.`);
  }
  const read = fields.filter(({ feature }) => isSupported(feature));
  const written = distinctNames(read).map((name, i) => ({ name, feature: read[i].feature }));
  return { read, written };
}

async function formatFor(
  name: ExportFormat,
  dataset: Dataset,
  { read, written }: ExportedFields,
  job: Job,
): Promise<FormatWriter> {
  if (isSpeechFormat(name)) return speech(name, written, job);
  if (name !== 'webdataset') {
    PLAIN_FORMATS[name].checkFields?.(written);
    return PLAIN_FORMATS[name];
  }
  async function* rows(columns: Field[]) {
    const shards = dataset.splits.flatMap((split) => split.shards);
    const own = columns.map((column) => read[written.indexOf(column)]);
    for await (const batch of uniformRows(shards, own)) yield* batch;
  }
  return webdataset(written, rows, job);
}

export function requireRows({ splits }: Dataset): void {
  if (splits.every((split) => countRows(split) === 0))
    throw new InputError('There are no rows to export. Loosen a rule.');
}

async function writeSplits(
  dataset: Dataset,
  read: Field[],
  format: FormatWriter,
  destination: ExportDestination,
  job: Job,
): Promise<WrittenSplit[]> {
  for (const split of dataset.splits) {
    if (countRows(split) === 0) job.warn(`The split ${split.name} has no rows, and is left out.`);
  }
  requireRows(dataset);
  const filled = dataset.splits.filter((split) => countRows(split) > 0);
  const total = filled.reduce((sum, split) => sum + countRows(split), 0);
  const advance = trackProgress(job, 'Exporting', total, 'rows');
  const written: WrittenSplit[] = [];
  for (const split of filled) {
    // `datasets` allows only word characters in a split's name.
    const name = checkSplitName(split.name.replace(/[^\p{L}\p{N}_.]/gu, '_'));
    if (written.some((earlier) => earlier.name.toLowerCase() === name.toLowerCase()))
      throw new InputError(`Two splits would be named ${name}. Rename one.`);
    const rows = new SplitRows(split.name, split.shards, read, job, advance);
    const files = await format.writeSplit(name, rows, destination);
    written.push({ name, ...rows.totals, ...files });
  }
  return written;
}

/** Writes what describes the data files: the card, and the Croissant file or Quiver's record. */
function writeDescriptions(
  splits: WrittenSplit[],
  format: FormatWriter,
  destination: ExportDestination,
  earlier: EarlierDescriptions,
  job: Job,
): void {
  const { folder: staging, fields, options } = destination;
  const { config = 'default', about } = options;
  const name = basename(canonical(options.target));
  format.finish?.(splits, destination);
  const downloadSize = splits
    .flatMap(({ files }) => files)
    .reduce((sum, file) => sum + fs.statSync(join(staging, file)).size, 0);
  const info = format.cardFields && { fields: format.cardFields(fields), downloadSize };
  const { impliedDefault } = earlier;
  // Only `load_dataset` reads a card.
  const card =
    options.format === 'hf-disk' || isSpeechFormat(options.format)
      ? withoutConfig(earlier.card, config)
      : updateCard(earlier.card, { name, config, splits, about, info, impliedDefault });
  if (card) writeWhole(join(staging, CARD), card);
  if (options.format === 'parquet') {
    const croissant = updateCroissant(earlier.croissant, name, splits, destination, job.warn);
    return writeWhole(join(staging, CROISSANT), croissant);
  }
  writeExportRecord(staging, {
    format: options.format,
    fields,
    names: format.originalNames?.(fields) ?? new Map(),
    files: filesUnder(staging),
  });
}

function checkOptions({
  format,
  config,
  spreadsheet,
  ...others
}: ExportDestination['options']): void {
  if ((others.samplingRate || others.mono || others.trimSilence) && !isSpeechFormat(format))
    throw new InputError(
      '--sampling-rate, --mono and --trim-silence are for ljspeech and nemo only.',
    );
  if (config && format !== 'parquet')
    throw new InputError('Only parquet can hold several configs. Leave --config out.');
  if (config !== undefined && (!/^\w[\w.-]*$/.test(config) || config === 'data')) {
    throw new InputError(
      `"${config}" cannot name a config. Use letters, digits, - and _, and not "data".`,
    );
  }
  if (spreadsheet && format !== 'csv')
    throw new InputError('--spreadsheet is for the csv format only.');
}

/** Returns what `datasets` would load from the target, apart from the config being exported. */
function impliedDefaultOf({ target, config, remoteFiles }: ExportOptions): DataFiles[] {
  const files = remoteFiles ?? (isFolder(target) ? filesUnder(target) : []);
  const others = files.filter((path) => !isShardOfConfig(path, config));
  return impliedDefault(remoteFiles ? 'The repository' : target, others);
}

/**
 * Reads the descriptions that the target has. Refuses a target that the export would damage, or
 * that it was not asked to replace.
 */
async function readEarlier(dataset: Dataset, options: ExportOptions): Promise<EarlierDescriptions> {
  const { target, format, config = 'default', overwrite } = options;
  const isParquet = format === 'parquet';
  const hasOtherFormat = isFile(join(target, EXPORT_RECORD));
  const text = await readTextOrEmpty(join(target, CARD));
  const card = hasOtherFormat ? withoutConfig(text, 'default') : text;
  const configs = isParquet && !hasOtherFormat ? configsInCard(card) : [];
  const needsDefault = config !== 'default' && configs.length === 0 && !hasOtherFormat;
  const implied = needsDefault ? impliedDefaultOf(options) : [];
  const shards = shardsOfConfig(target, config);
  // A new config beside others replaces nothing, and so needs no --overwrite.
  const isNewConfig = !configs.includes(config) && shards.length === 0;
  const joinsOthers = isNewConfig && (configs.length > 0 || implied.length > 0);
  checkTarget({ target, overwrite: overwrite || joinsOthers, inputs: filesOf(dataset) });
  const own = new Set(exportedFiles(target, config));
  const foreign = isParquet ? shards.filter((path) => !own.has(path)) : [];
  if (foreign.length > 0) throw foreignFilesError(target, foreign);
  const croissant = isParquet ? await readTextOrEmpty(join(target, CROISSANT)) : '';
  return { card, croissant, impliedDefault: implied };
}

/** Throws what the export would, as far as that can be known without reading a row. */
export async function checkExport(dataset: Dataset, options: ExportOptions): Promise<void> {
  checkOptions(options);
  refuseInsideSources(options.target, dataset.inputs ?? []);
  await readEarlier(dataset, options);
  const { written } = exportedFields(dataset, quietJob());
  if (isSpeechFormat(options.format)) speech(options.format, written, quietJob());
  else if (options.format !== 'webdataset') PLAIN_FORMATS[options.format].checkFields?.(written);
}

export async function exportDataset(
  dataset: Dataset,
  options: ExportOptions,
  job: Job,
): Promise<DatasetExportResult> {
  checkOptions(options);
  refuseInsideSources(options.target, dataset.inputs ?? []);
  const target = canonical(options.target);
  const staging = hiddenBeside(target, 'exporting');
  const columns = exportedFields(dataset, job);
  const replaced = (earlier: string) => exportedFiles(earlier, options.config);
  return withTargetLock(target, async () => {
    try {
      recoverSwap(target, replaced);
      const earlier = await readEarlier(dataset, options);
      const format = await formatFor(options.format, dataset, columns, job);
      removeFolder(staging);
      const destination = { folder: staging, fields: columns.written, options };
      const splits = await writeSplits(dataset, columns.read, format, destination, job);
      writeDescriptions(splits, format, destination, earlier, job);
      const files = filesUnder(staging);
      swapFolder(staging, target, replaced, [CARD, CROISSANT]);
      return { files, splits: splits.map(({ name, rows }) => ({ name, rows })) };
    } catch (error) {
      removeFolder(staging);
      throw explainError(error);
    }
  });
}

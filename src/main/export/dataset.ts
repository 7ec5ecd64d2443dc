/** Writes a dataset in another format. Rows are streamed, and the target changes only when all is written. */
import fs from 'node:fs';
import { basename, join } from 'node:path';
import type { Exported } from '../../shared/api/export.ts';
import { InputError } from '../../shared/errors.ts';
import { describeFeature, distinctNames, isSupported, type Field } from '../../shared/features.ts';
import type { ExportFormat } from '../../shared/loading-lines.ts';
import { filesOf, countRows, type Dataset } from '../dataset/open.ts';
import { uniformRows } from '../dataset/rows.ts';
import { checkTarget } from '../dataset/staging.ts';
import { cellBytes } from '../formats/cell.ts';
import { checkSplitName } from '../import/splits.ts';
import { explain } from '../system/failure.ts';
import { filesUnder, recoverSwap, swapFolder } from '../system/folders.ts';
import { hiddenBeside, withTarget } from '../system/lock.ts';
import { writeWhole } from '../system/output.ts';
import { canonical, isFile, isFolder } from '../system/paths.ts';
import { breathe, progressOf, type Job } from '../workers/job.ts';
import { configsInCard, updateCard } from './card.ts';
import { updateCroissant } from './croissant.ts';
import { folderOfConfig, hfDisk, parquet } from './formats/hub.ts';
import { csv, folder, jsonl } from './formats/text.ts';
import { webdataset } from './formats/webdataset.ts';
import { readExportRecord, RECORD, writeExportRecord } from './record.ts';
import type { Destination, Format, WrittenSplit } from './writer.ts';

const FORMATS: Record<ExportFormat, Format> = {
  parquet,
  'hf-disk': hfDisk,
  folder,
  webdataset,
  jsonl,
  csv,
};
export const [CARD, CROISSANT] = ['README.md', 'croissant.json'];

export function isShardOfConfig(path: string, config?: string): boolean {
  const prefix = `${folderOfConfig(config)}/`;
  return (
    path.startsWith(prefix) &&
    /^[^/]+-\d{5}-of-\d{5}[^/]*\.parquet$/.test(path.slice(prefix.length))
  );
}

function readIfAny(path: string): string {
  return isFile(path) ? fs.readFileSync(path, 'utf8') : '';
}

function exportedFields({ fields }: Dataset, job: Job): { read: Field[]; written: Field[] } {
  const read = fields.filter(
    ({ name, feature }) =>
      isSupported(feature) ||
      job.warn(`The column ${name} is ${describeFeature(feature)}, and is left out.`),
  );
  return {
    read,
    written: distinctNames(read).map((name, i) => ({ name, feature: read[i].feature })),
  };
}

async function writeSplits(
  dataset: Dataset,
  read: Field[],
  destination: Destination,
  job: Job,
): Promise<WrittenSplit[]> {
  const filled = dataset.splits.filter(
    (split) =>
      countRows(split) > 0 || job.warn(`The split ${split.name} has no rows, and is left out.`),
  );
  if (filled.length === 0) throw new InputError('There are no rows to export. Loosen a rule.');
  const advance = progressOf(
    job,
    'Exporting',
    filled.reduce((sum, split) => sum + countRows(split), 0),
    'rows',
  );
  const written: WrittenSplit[] = [];
  for (const split of filled) {
    // `datasets` allows only word characters in a split's name.
    const totals = {
      name: checkSplitName(split.name.replace(/[^\p{L}\p{N}_.]/gu, '_')),
      rows: 0,
      bytes: 0,
    };
    if (written.some(({ name }) => name.toLowerCase() === totals.name.toLowerCase()))
      throw new InputError(`Two splits would be named ${totals.name}. Rename one.`);
    async function* rows() {
      for await (const batch of uniformRows(split.shards, read)) {
        for (const row of batch) {
          totals.rows++;
          totals.bytes += cellBytes(row);
          yield row;
          advance();
          await breathe(job);
        }
      }
    }
    const files = await FORMATS[destination.options.format].writeSplit(
      totals.name,
      rows(),
      destination,
    );
    written.push({ ...totals, ...files });
  }
  return written;
}

function describeExport(
  splits: WrittenSplit[],
  destination: Destination,
  target: string,
  job: Job,
): void {
  const { folder: staging, fields, options } = destination;
  const { format, config = 'default', about } = options;
  const card = { name: basename(target), config, splits, about };
  FORMATS[format].finish?.(splits, destination);
  const downloadSize = splits
    .flatMap(({ files }) => files)
    .reduce((sum, file) => sum + fs.statSync(join(staging, file)).size, 0);
  const info =
    format === 'parquet' || format === 'folder'
      ? { fields: format === 'folder' ? withoutFileNames(fields) : fields, downloadSize }
      : undefined;
  if (format !== 'hf-disk')
    writeWhole(join(staging, CARD), updateCard(readIfAny(join(target, CARD)), { ...card, info }));
  if (format === 'parquet') {
    return writeWhole(
      join(staging, CROISSANT),
      updateCroissant(readIfAny(join(target, CROISSANT)), card.name, splits, destination, job.warn),
    );
  }
  writeExportRecord(staging, {
    format,
    fields,
    names: FORMATS[format].names?.(fields) ?? new Map(),
    files: filesUnder(staging),
  });
}

/** The columns of a folder export, as `datasets` will name them. */
function withoutFileNames(fields: Field[]): Field[] {
  const renamed = new Map([...(folder.names?.(fields) ?? [])].map(([to, own]) => [own, to]));
  return fields.map((field) => ({ ...field, name: renamed.get(field.name) ?? field.name }));
}

function checkOptions(
  { target, format, config, spreadsheet, overwrite }: Destination['options'],
  dataset: Dataset,
): void {
  if (config && format !== 'parquet')
    throw new InputError('Only parquet can hold several configs. Leave --config out.');
  if (config !== undefined && (!/^\w[\w.-]*$/.test(config) || config === 'data')) {
    throw new InputError(
      `"${config}" cannot name a config. Use letters, digits, - and _, and not "data".`,
    );
  }
  if (spreadsheet && format !== 'csv')
    throw new InputError('--spreadsheet is for the csv format only.');
  const configs =
    format === 'parquet' && !isFile(join(target, RECORD))
      ? configsInCard(readIfAny(join(target, CARD)))
      : [];
  const joinsOthers = configs.length > 0 && !configs.includes(config ?? 'default');
  checkTarget({
    target,
    overwrite: overwrite || joinsOthers,
    inputs: filesOf(dataset),
  });
}

export async function exportDataset(
  dataset: Dataset,
  options: Destination['options'],
  job: Job,
): Promise<Exported> {
  const target = canonical(options.target);
  const staging = hiddenBeside(target, 'exporting');
  const { read, written: fields } = exportedFields(dataset, job);
  FORMATS[options.format].check?.(fields);
  const replaced = (earlier: string) => {
    const shards = join(earlier, folderOfConfig(options.config));
    const stale = isFolder(shards)
      ? fs.readdirSync(shards).map((name) => `${basename(shards)}/${name}`)
      : [];
    return [
      RECORD,
      ...(readExportRecord(earlier)?.files ?? []),
      ...stale.filter((path) => isShardOfConfig(path, options.config)),
    ];
  };
  return withTarget(target, async () => {
    try {
      recoverSwap(target, replaced);
      checkOptions(options, dataset);
      fs.rmSync(staging, { recursive: true, force: true });
      const destination = { folder: staging, fields, options };
      const splits = await writeSplits(dataset, read, destination, job);
      describeExport(splits, destination, target, job);
      const files = filesUnder(staging);
      swapFolder(staging, target, replaced);
      return { files, splits: splits.map(({ name, rows }) => ({ name, rows })) };
    } catch (error) {
      fs.rmSync(staging, { recursive: true, force: true });
      throw explain(error);
    }
  });
}

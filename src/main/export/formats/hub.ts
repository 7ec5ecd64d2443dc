/**
 * The two layouts of `datasets` itself: the Hub's Parquet shards, and `save_to_disk`. Both wrap
 * each piece of media in a struct of `{bytes, path}`.
 */
import { join } from 'node:path';
import { fieldsToJson } from '../../../shared/features-json.ts';
import {
  columnIndex,
  containsMedia,
  mediaKind,
  TEXT,
  valueFeature,
  type Feature,
  type Field,
} from '../../../shared/features.ts';
import { stringifyJson, toJson } from '../../../shared/json.ts';
import { cutAtShards, writeShards, type ShardWriter } from '../../dataset/cut.ts';
import { countRows } from '../../dataset/dataset.ts';
import { ArrowWriter } from '../../formats/arrow/write.ts';
import { isBytes, type Cell } from '../../formats/cell.ts';
import { hasBytes, type EncodedGroup } from '../../formats/parquet/encode.ts';
import { ParquetFileWriter } from '../../formats/parquet/write.ts';
import { bytesOfBatch, cellsOfValues, type ColumnBatch } from '../../formats/values.ts';
import { baseOf } from '../../import/names.ts';
import { fingerprint } from '../../system/fingerprint.ts';
import { writeWhole } from '../../system/output.ts';
import { rename } from '../../system/rename.ts';
import { inline, withWorkers, type Runner } from '../../workers/pool.ts';
import type { SplitRows } from '../split-rows.ts';
import {
  paddedShardNumber,
  shardBytesOf,
  type ExportDestination,
  type FormatWriter,
} from '../writer.ts';
import { encodeGroups, encodeTable, rowsInTask } from './row-groups.ts';

const WRAPPED: Feature = {
  kind: 'struct',
  fields: [
    { name: 'bytes', feature: valueFeature('binary') },
    { name: 'path', feature: TEXT },
  ],
};

function wrapType(feature: Feature): Feature {
  if (feature.kind === 'list') return { ...feature, item: wrapType(feature.item) };
  if (feature.kind === 'struct') return { kind: 'struct', fields: wrapFields(feature.fields) };
  return mediaKind(feature) ? WRAPPED : feature;
}

function wrapFields(fields: Field[]): Field[] {
  return fields.map(({ name, feature }) => ({ name, feature: wrapType(feature) }));
}

function wrapCell(cell: Cell, feature: Feature, name: Cell = null): Cell {
  if (isBytes(cell) && mediaKind(feature)) return [cell.size > 0 ? cell : null, cell.path ?? name];
  if (!Array.isArray(cell)) return cell;
  if (feature.kind === 'list') return cell.map((item) => wrapCell(item, feature.item));
  return feature.kind === 'struct'
    ? cell.map((item, i) => wrapCell(item, feature.fields[i].feature))
    : cell;
}

/**
 * Reads batches with their media wrapped. A row's first media is named by its `file_name`, where it
 * has no name of its own.
 */
async function* wrappedBatches(rows: SplitRows, fields: Field[]): AsyncGenerator<ColumnBatch> {
  const hasMedia = fields.map(({ feature }) => containsMedia(feature));
  const first = hasMedia.indexOf(true);
  const nameColumn = columnIndex(fields, 'file_name');
  for await (const batch of rows.batches()) {
    const names = first >= 0 && nameColumn >= 0 ? cellsOfValues(batch.columns[nameColumn]) : [];
    const nameOf = (name: Cell) => (typeof name === 'string' ? baseOf(name) : null);
    const columns = batch.columns.map((values, i) =>
      hasMedia[i]
        ? cellsOfValues(values).map((cell, row) =>
            wrapCell(cell, fields[i].feature, i === first ? nameOf(names[row]) : null),
          )
        : values,
    );
    yield { ...batch, columns };
  }
}

/** How one kind of shard is written. A `Part` is some rows, ready to be added to it. */
interface ShardKind<Part> {
  /** The shards are named `STEM-00000-of-0000N.EXTENSION`. */
  stem: string;
  extension: string;
  bytesOf(part: Part): number;
  open(path: string): ShardWriter<Part>;
}

/** Writes a split's shards. They are renamed at the end, since their names hold their count. */
async function writeNumbered<Part extends { rows: number }>(
  { stem, extension, bytesOf, open }: ShardKind<Part>,
  parts: AsyncIterable<Part>,
  rows: SplitRows,
  destination: ExportDestination,
) {
  const { folder } = destination;
  async function* counted() {
    for await (const part of parts) {
      yield part;
      await rows.count(part.rows, bytesOf(part));
    }
  }
  const { length: count } = await writeShards(
    counted(),
    { shardBytes: shardBytesOf(destination), bytesOf },
    (number) => open(join(folder, `${stem}-${number}`)),
  );
  const files = Array.from(
    { length: count },
    (_, i) => `${stem}-${paddedShardNumber(i)}-of-${paddedShardNumber(count)}.${extension}`,
  );
  files.forEach((file, i) => rename(join(folder, `${stem}-${i}`), join(folder, file)));
  return { files, pattern: `${stem}-*` };
}

/** Returns the folder of a config's Parquet shards. */
export function folderOfConfig(config = 'default'): string {
  return config === 'default' ? 'data' : config;
}

export const parquet: FormatWriter = {
  cardFields: (fields) => fields,
  writeSplit(split, rows, destination) {
    const { fields, options } = destination;
    const physical = wrapFields(fields);
    const grouping = { fields: physical, shardBytes: shardBytesOf(destination) };
    const kind: ShardKind<EncodedGroup> = {
      stem: `${folderOfConfig(options.config)}/${split}`,
      extension: 'parquet',
      bytesOf: ({ bytes }) => bytes,
      open: (path) => new ParquetFileWriter(path, fields, physical),
    };
    // Media costs more to hand to another thread than to encode.
    if (physical.some(hasBytes)) {
      const groups = encodeGroups(wrappedBatches(rows, fields), grouping, rows.job);
      return writeNumbered(kind, groups, rows, destination);
    }
    const write = (runner: Runner) =>
      writeNumbered(kind, encodeTable(rows, grouping, runner), rows, destination);
    if (countRows(rows) <= rowsInTask(rows.shards)) return write(inline);
    return options.runner ? write(options.runner) : withWorkers(undefined, 'parquet', write);
  },
};

export const hfDisk: FormatWriter = {
  writeSplit(split, rows, destination) {
    const { fields } = destination;
    const kind: ShardKind<ColumnBatch> = {
      stem: `${split}/data`,
      extension: 'arrow',
      bytesOf: bytesOfBatch,
      open(path) {
        const physical = wrapFields(fields);
        const writer = new ArrowWriter(path, fields, { stream: true, physical });
        return {
          output: writer.output,
          add: (batch) => writer.addColumns(batch),
          finish: () => writer.finish(),
        };
      },
    };
    const batches = cutAtShards(wrappedBatches(rows, fields), shardBytesOf(destination));
    return writeNumbered(kind, batches, rows, destination);
  },
  finish(splits, { folder, fields, options: { about } }) {
    const write = (path: string, data: unknown) =>
      writeWhole(join(folder, path), stringifyJson(toJson(data), '  '));
    const { description = '', citation = '', homepage = '', license = '' } = about;
    for (const { name, files } of splits) {
      write(`${name}/dataset_info.json`, {
        citation,
        description,
        features: fieldsToJson(fields),
        homepage,
        license,
      });
      write(`${name}/state.json`, {
        _data_files: files.map((file) => ({ filename: baseOf(file) })),
        // `datasets` keys its map cache by this, so two exports must not share one.
        _fingerprint: fingerprint([folder, name, Date.now()]).slice(0, 16),
        _format_columns: null,
        _format_kwargs: {},
        _format_type: null,
        _output_all_columns: false,
        _split: name,
      });
    }
    write('dataset_dict.json', { splits: splits.map(({ name }) => name) });
  },
};

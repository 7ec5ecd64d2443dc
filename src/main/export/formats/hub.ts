/** The two layouts of `datasets` itself, in which media is `{bytes, path}`. */
import { join } from 'node:path';
import { fieldsToJson } from '../../../shared/features-json.ts';
import {
  columnIndex,
  containsMedia,
  mediaKind,
  TEXT,
  value,
  type Feature,
  type Field,
} from '../../../shared/features.ts';
import { stringifyJson, toJson } from '../../../shared/json.ts';
import { writeShards, type ShardWriter } from '../../dataset/cut.ts';
import { ArrowWriter } from '../../formats/arrow/write.ts';
import { isBytes, type Cell } from '../../formats/cell.ts';
import { ParquetFileWriter } from '../../formats/parquet/write.ts';
import { baseOf } from '../../import/names.ts';
import { fingerprint } from '../../system/fingerprint.ts';
import { writeWhole } from '../../system/output.ts';
import { rename } from '../../system/rename.ts';
import { padded, shardBytesOf, type Destination, type Format } from '../writer.ts';

const WRAPPED: Feature = {
  kind: 'struct',
  fields: [
    { name: 'bytes', feature: value('binary') },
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

/** Writes shards named `STEM-00000-of-0000N.EXTENSION`. */
async function writeNumbered(
  stem: string,
  extension: string,
  rows: AsyncIterable<Cell[]>,
  destination: Destination,
  open: (path: string, physical: Field[]) => ShardWriter,
) {
  const { folder, fields } = destination;
  const hasMedia = fields.map(({ feature }) => containsMedia(feature));
  const nameColumn = columnIndex(fields, 'file_name');
  const wrap = (row: Cell[]) => {
    const name = row[nameColumn];
    const nameFor = (column: number) =>
      column === hasMedia.indexOf(true) && typeof name === 'string' ? baseOf(name) : null;
    return row.map((cell, i) =>
      hasMedia[i] ? wrapCell(cell, fields[i].feature, nameFor(i)) : cell,
    );
  };
  const { length: count } = await writeShards(rows, shardBytesOf(destination), (number) => {
    const writer = open(join(folder, `${stem}-${number}`), wrapFields(fields));
    return {
      output: writer.output,
      add: (row) => writer.add(wrap(row)),
      finish: () => writer.finish(),
    };
  });
  const files = Array.from(
    { length: count },
    (_, i) => `${stem}-${padded(i)}-of-${padded(count)}.${extension}`,
  );
  files.forEach((file, i) => rename(join(folder, `${stem}-${i}`), join(folder, file)));
  return { files, pattern: `${stem}-*` };
}

export function folderOfConfig(config = 'default'): string {
  return config === 'default' ? 'data' : config;
}

export const parquet: Format = {
  cardFields: (fields) => fields,
  writeSplit: (split, rows, destination) =>
    writeNumbered(
      `${folderOfConfig(destination.options.config)}/${split}`,
      'parquet',
      rows,
      destination,
      (path, physical) => new ParquetFileWriter(path, destination.fields, physical),
    ),
};

export const hfDisk: Format = {
  writeSplit: (split, rows, destination) =>
    writeNumbered(
      `${split}/data`,
      'arrow',
      rows,
      destination,
      (path, physical) => new ArrowWriter(path, destination.fields, { stream: true, physical }),
    ),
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

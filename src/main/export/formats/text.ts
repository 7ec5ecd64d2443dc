/** JSON Lines, CSV, and a folder of media with `metadata.jsonl`. */
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../../shared/errors.ts';
import { columnIndex, mediaKind, type Feature, type Field } from '../../../shared/features.ts';
import { stringifyJson, type Json, type JsonObject } from '../../../shared/json.ts';
import { guardFormula, quoteCell } from '../../../shared/spreadsheet.ts';
import { freeName } from '../../../shared/text.ts';
import type { ByteSource } from '../../formats/bytes.ts';
import type { Cell } from '../../formats/cell.ts';
import { nameFits, sniff } from '../../media/kinds.ts';
import { makeFolder } from '../../system/make-folder.ts';
import { OutputFile } from '../../system/output.ts';
import { caseless, tidyPath } from '../names.ts';
import type { ExportDestination, FormatWriter } from '../writer.ts';
import { checkLoose, rowToJson } from './loose-media.ts';

/**
 * Makes a function that writes a piece of media under `root`, by its `wanted` name where it has
 * one, and returns the name that it got.
 */
function mediaStore(root: string, split: string) {
  const taken = new Set<string>();
  return (media: ByteSource, wanted: Cell) => {
    const given = typeof wanted === 'string' ? tidyPath(wanted) : '';
    const own = given.startsWith(`${split}/`) ? given.slice(split.length + 1) : given;
    const name = nameFits(own, media) ? own : `${own || taken.size}.${sniff(media).extension}`;
    const [, stem, extension] = /^(.*)(\.\w+)$/s.exec(name) ?? [];
    const key = (each: string) => caseless(each + extension);
    const free = taken.has(key(stem))
      ? freeName(`${stem}_${taken.size}`, (each) => taken.has(key(each)))
      : stem;
    taken.add(key(free));
    makeFolder(dirname(join(root, free)));
    writeFileSync(join(root, free + extension), media.read());
    return free + extension;
  };
}

/** How one split is written as a file with a line for each row. */
interface LineFormat {
  file: string;
  /** The folder of the split's media, and what the lines put before each name in it. */
  media: { folder: string; prefix: string };
  header?: string;
  line(row: JsonObject): string;
}

async function writeLines(
  split: string,
  rows: AsyncIterable<Cell[]>,
  { folder, fields }: ExportDestination,
  { file, media, header = '', line }: LineFormat,
) {
  const output = new OutputFile(join(folder, file));
  const store = mediaStore(join(folder, media.folder), split);
  const nameColumn = columnIndex(fields, 'file_name');
  try {
    output.write(header);
    for await (const row of rows) {
      const json = rowToJson(row, fields, (bytes, earlier) => {
        // `file_name` names only the first media of a row.
        const fileName = earlier === 0 ? row[nameColumn] : null;
        return media.prefix + store(bytes, fileName || (bytes.path ?? null));
      });
      output.write(`${line(json)}\n`);
    }
    output.commit();
  } finally {
    output.discard();
  }
  return { files: [file], pattern: file };
}

function mediaBesideFile(split: string) {
  return { folder: `media/${split}`, prefix: `media/${split}/` };
}

export const jsonl: FormatWriter = {
  checkFields: checkLoose,
  writeSplit: (split, rows, destination) =>
    writeLines(split, rows, destination, {
      file: `${split}.jsonl`,
      media: mediaBesideFile(split),
      line: (row) => stringifyJson(row),
    }),
};

function csvText(value: Json | undefined, feature: Feature): string {
  if (value === null || value === undefined) return '';
  if (feature.kind === 'label') return feature.names[Number(value)] ?? String(value);
  return typeof value === 'string' ? value : stringifyJson(value);
}

export const csv: FormatWriter = {
  checkFields: checkLoose,
  writeSplit(split, rows, destination) {
    const { fields, options } = destination;
    // A lone empty cell is quoted, or its row would be a blank line.
    const joinCells = (cells: string[]) =>
      cells
        .map((cell) => quoteCell(options.spreadsheet ? guardFormula(cell) : cell, ','))
        .join(',') || '""';
    return writeLines(split, rows, destination, {
      file: `${split}.csv`,
      media: mediaBesideFile(split),
      // Excel reads a file as UTF-8 only if it starts with a byte-order mark.
      header: `${options.spreadsheet ? '\ufeff' : ''}${joinCells(fields.map(({ name }) => name))}\n`,
      line: (row) => joinCells(fields.map(({ name, feature }) => csvText(row.get(name), feature))),
    });
  },
};

/**
 * Returns what `metadata.jsonl` calls a column. There, a name that ends in `file_name` means a
 * file.
 */
function metadataName({ name, feature }: Field): string {
  const kind = mediaKind(feature);
  if (!kind) return /(^|_)file_names?$/.test(name) ? `${name}_original` : name;
  if (feature.kind === 'list') return name === `${kind}s` ? 'file_names' : `${name}_file_names`;
  return name === kind ? 'file_name' : `${name}_file_name`;
}

export const folder: FormatWriter = {
  checkFields(fields) {
    checkLoose(fields);
    if (!fields.some(({ feature }) => mediaKind(feature)))
      throw new InputError('The folder format needs images or audio. Use jsonl or parquet.');
  },
  async writeSplit(split, rows, destination) {
    const names = destination.fields.map(metadataName);
    // ImageFolder infers its types from this file, so a class keeps its name only if that is written.
    const named = (value: Json, { feature }: Field) =>
      feature.kind === 'label' && value !== null
        ? (feature.names[Number(value)] ?? String(value))
        : value;
    const line = (row: JsonObject) =>
      stringifyJson(
        new Map(
          [...row.values()].map((value, i) => [names[i], named(value, destination.fields[i])]),
        ),
      );
    const { files } = await writeLines(split, rows, destination, {
      file: `${split}/metadata.jsonl`,
      media: { folder: split, prefix: '' },
      line,
    });
    return { files, pattern: `${split}/**` };
  },
  cardFields: (fields) =>
    fields.map((field) =>
      mediaKind(field.feature) ? field : { ...field, name: metadataName(field) },
    ),
  originalNames: (fields) =>
    new Map(
      fields
        .filter((field) => !mediaKind(field.feature))
        .map((field) => [metadataName(field), field.name]),
    ),
};

// Reads sources within the test's process, which is many times quicker than a command.
import { join } from 'node:path';
import { expect } from 'vitest';
import { rowBatches } from '../../src/main/dataset/rows.ts';
import { cellToJson } from '../../src/main/formats/cell-json.ts';
import { planImport } from '../../src/main/import/plan.ts';
import { runImport } from '../../src/main/import/run.ts';
import { encodeWav } from '../../src/main/media/wav.ts';
import { openDataset } from '../../src/main/project/open.ts';
import { md5 } from '../../src/main/system/fingerprint.ts';
import { quietJob } from '../../src/main/workers/job.ts';
import { inline } from '../../src/main/workers/pool.ts';
import { placeOfProblem } from '../../src/shared/api/import.ts';
import { png, scratch } from './run.js';

process.env.QUIVER_HOME ??= scratch();

/** A cell with each class as its name, and each piece of media as what `nameOf` makes of its MD5. */
function plain(cell, feature, nameOf) {
  if (cell === null) return null;
  if (feature.kind === 'label') return feature.names[Number(cell)];
  if (feature.kind === 'list') return cell.map((item) => plain(item, feature.item, nameOf));
  if (feature.kind === 'struct') return plainRow(cell, feature.fields, nameOf);
  const json = cellToJson(cell, feature, (bytes) => nameOf(md5(bytes.read())));
  return typeof json === 'bigint' ? Number(json) : json;
}

function plainRow(cells, fields, nameOf) {
  return Object.fromEntries(
    fields.map(({ name, feature }, i) => [name, plain(cells[i], feature, nameOf)]),
  );
}

async function splitsOf(path, reading, nameOf) {
  const dataset = await openDataset([path], { reading, workers: 1, isQuiet: true }, quietJob());
  const splits = {};
  for (const { name, shards } of dataset.splits) {
    splits[name] = [];
    for await (const { rows, fields } of rowBatches(shards, dataset.fields))
      splits[name].push(...rows.map((cells) => plainRow(cells, fields, nameOf)));
  }
  return splits;
}

/** Imports a source, and checks that it has the same rows in place. */
export async function readBothWays(path, options = {}, nameOf = (digest) => digest) {
  const job = quietJob();
  const target = join(scratch(), 'out');
  const plan = await planImport([path], options, job);
  const { problems } = await runImport(plan, { sources: [path], target }, inline, job);
  const splits = await splitsOf(target, undefined, nameOf);
  const inPlace = await splitsOf(path, options, nameOf);
  // Shards in place lack the columns that an import adds.
  if (plan.kind === 'parquet') expect(splits).toMatchObject(inPlace);
  else expect(inPlace).toEqual(splits);
  return {
    splits,
    columns: plan.fields.map(({ name }) => name),
    notes: [...plan.layout.notes.map(({ message }) => message), ...plan.notes],
    problems: problems.map((problem) => `${placeOfProblem(problem)}: ${problem.message}`),
    plan,
  };
}

let sounds = 0;

/** `media` are names, parted by commas, of 48 × 32 pictures or of sounds. `others` are path: contents. */
export async function folderOf(media, others = {}) {
  const files = {};
  for (const name of media.split(', ').filter(Boolean))
    files[name] = name.endsWith('.wav')
      ? encodeWav([new Float32Array(80 + ++sounds)], 8000)
      : await png(48, 32);
  const names = new Map(Object.entries(files).map(([name, bytes]) => [md5(bytes), name]));
  for (const [name, contents] of Object.entries(others))
    files[name] =
      typeof contents === 'string' || Buffer.isBuffer(contents)
        ? contents
        : JSON.stringify(contents);
  return { path: scratch(files), files, nameOf: (digest) => names.get(digest) ?? digest };
}

const ADDED = /^(file_name|md5|width|height|orientation|duration|sampling_rate|channels)$/;

/** Gives each split as lists of its rows' values, in which media is its file's name. */
export async function readOwn({ path, nameOf }, options) {
  const read = await readBothWays(path, options, nameOf);
  const columns = read.columns.filter((name) => !ADDED.test(name));
  const rows = Object.entries(read.splits).map(([split, own]) => [
    split,
    own.map((row) => columns.map((name) => row[name])),
  ]);
  return {
    ...read,
    columns,
    splits: Object.fromEntries(rows),
    rows: rows.flatMap(([, own]) => own),
  };
}

export async function read(media, others, options) {
  return readOwn(await folderOf(media, others), options);
}

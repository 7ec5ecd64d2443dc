/** `quiver info`, `rows` and `verify`, and the opening of a path that most commands share. */
import { InputError } from '../../shared/errors.ts';
import { fieldsToJson } from '../../shared/features-json.ts';
import { describeFeature, distinctNames, isSupported, type Field } from '../../shared/features.ts';
import { stringifyJson, toJson } from '../../shared/json.ts';
import { listSome, plural } from '../../shared/wording.ts';
import { verify } from '../curate/verify.ts';
import { countRows, pickSplits, type Dataset, type Split } from '../dataset/dataset.ts';
import { rowBatches } from '../dataset/rows.ts';
import type { ByteSource } from '../formats/bytes.ts';
import { cellToJson } from '../formats/cell-json.ts';
import type { Cell } from '../formats/cell.ts';
import type { PathPrefix } from '../indexing/target.ts';
import { openDataset, type OpenOptions } from '../project/open.ts';
import { md5 } from '../system/fingerprint.ts';
import type { Job } from '../workers/job.ts';
import { withWorkers, type Runner } from '../workers/pool.ts';
import { emit, print, splitsTable, table, tell, terminalJob } from './terminal.ts';

export interface ReadingFlags {
  config?: string;
  pathPrefix?: PathPrefix[];
}

export async function openPath(
  path: string,
  { config, pathPrefix, embeds = true }: ReadingFlags & Pick<OpenOptions, 'embeds'>,
  job: Job,
  runner?: Runner,
): Promise<Dataset> {
  const options = { config, pathPrefixes: pathPrefix, runner, embeds };
  const dataset = await openDataset([path], options, job);
  for (const { name, feature } of dataset.fields) {
    if (!isSupported(feature))
      job.warn(`The column ${name} is ${describeFeature(feature)}, and reads as null.`);
  }
  return dataset;
}

export async function infoCommand(
  path: string,
  flags: ReadingFlags & { json?: boolean },
): Promise<void> {
  const { fields, splits } = await openPath(path, { ...flags, embeds: false }, terminalJob());
  const bytesOf = ({ shards }: Split) => shards.reduce((sum, { bytes }) => sum + bytes, 0);
  if (flags.json) {
    const counts = splits.map((split): [string, unknown] => [
      split.name,
      { num_rows: countRows(split), num_shards: split.shards.length, num_bytes: bytesOf(split) },
    ]);
    const json = toJson({
      features: fieldsToJson(fields),
      splits: new Map(counts),
    });
    return emit(`${stringifyJson(json, '  ')}\n`);
  }
  print('Splits');
  print(splitsTable(splits.map((split) => ({ ...split, rows: countRows(split) }))));
  print('Features');
  const lines = fields.map(({ name, feature }) => {
    const classes = feature.kind === 'label' ? `: ${listSome(feature.names)}` : '';
    return [name, describeFeature(feature) + classes];
  });
  print(table(lines));
}

/** What `rows` prints in place of a picture or a sound. A cell without bytes may have a path. */
function summarizeBytes(source: ByteSource) {
  const path = source.size === 0 ? source.path : undefined;
  return toJson({ md5: md5(source.read()), size: source.size, path });
}

export function jsonLineOf(cells: Cell[], fields: Field[], names: string[]): string {
  const values = cells.map((cell, i) => cellToJson(cell, fields[i].feature, summarizeBytes));
  return stringifyJson(new Map(values.map((each, i) => [names[i], each])));
}

export async function rowsCommand(
  path: string,
  flags: ReadingFlags & { split?: string; offset: number; limit?: number },
) {
  const job = terminalJob();
  const dataset = await openPath(path, flags, job);
  const shards = pickSplits(dataset, flags.split).flatMap((split) => split.shards);
  const names = distinctNames(dataset.fields);
  const batches = rowBatches(shards, dataset.fields, flags.offset, flags.limit);
  for await (const { fields, rows: batch } of batches) {
    const lines = batch.map((cells) => jsonLineOf(cells, fields, names));
    await emit(`${lines.join('\n')}\n`);
    job.signal.throwIfAborted();
  }
}

export async function verifyCommand(
  path: string,
  flags: ReadingFlags & { workers?: number },
): Promise<void> {
  const options = { config: flags.config, pathPrefixes: flags.pathPrefix };
  const result = await withWorkers(flags.workers, 'verify', (runner) =>
    verify(path, options, runner, terminalJob()),
  );
  result.faults.forEach((fault) => tell(fault));
  if (result.faults.length > 0) {
    throw new InputError(
      `${path} has ${plural(result.faults.length, 'fault')}. Restore those shards, or build it again.`,
    );
  }
  const checked = `${plural(result.shards, 'shard')}, ${plural(result.rows, 'row')}, and ${plural(result.hashed, 'media file')} checked against md5`;
  if (!result.doubt) return print(`${path} is sound: ${checked}.`);
  tell(`warning: ${result.doubt}`);
  print(`The shards of ${path} are whole, but may not hold the rows that it meant: ${checked}.`);
}

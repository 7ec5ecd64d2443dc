/** `dataset.json` and `problems.jsonl`, which make a folder of shards a Quiver dataset. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { PROBLEM_TITLES, type Problem } from '../../shared/api/import.ts';
import { InputError } from '../../shared/errors.ts';
import { fieldsFromJson, fieldsToJson } from '../../shared/features-json.ts';
import type { Field } from '../../shared/features.ts';
import {
  memberAt,
  parseJson,
  stringifyJson,
  toJson,
  type Json,
  type JsonObject,
} from '../../shared/json.ts';
import { blocksOf, fileSource } from '../formats/bytes.ts';
import { withErrorPlace } from '../system/failure.ts';
import { OutputFile, writeWhole } from '../system/output.ts';
import { isFile, isInside, statOf } from '../system/paths.ts';

export const MANIFEST = 'dataset.json';
export const PROBLEMS = 'problems.jsonl';
/** Covers the manifest, the problems and the shards' layout. */
const FORMAT_VERSION = 1;
/** Another program's `dataset.json` may be huge, so only this much is searched for our key. */
const HEAD_BYTES = 4096;

/** A split as `dataset.json` lists it. Its shards' paths start at the dataset's folder. */
export interface ManifestSplit {
  name: string;
  shards: { path: string; rows: number; bytes: number }[];
}

/** The contents of `dataset.json`. */
export interface Manifest {
  fields: Field[];
  splits: ManifestSplit[];
  /** A digest of what the dataset was made from. */
  fingerprint: string;
  /** Description, licence, task templates and the like. */
  info?: JsonObject;
}

export function rowsOfSplit({ shards }: { shards: { rows: number }[] }): number {
  return shards.reduce((sum, { rows }) => sum + rows, 0);
}

export function writeManifest(folder: string, manifest: Manifest, problems: Problem[]): void {
  const log = new OutputFile(join(folder, PROBLEMS));
  for (const { reason, file, line, message } of problems)
    log.write(`${JSON.stringify({ reason, file, line, message })}\n`);
  log.commit();
  const splits = manifest.splits.map((split): [string, unknown] => [
    split.name,
    {
      num_rows: rowsOfSplit(split),
      shards: split.shards.map(({ path, rows, bytes }) => ({
        path,
        num_rows: rows,
        num_bytes: bytes,
      })),
    },
  ]);
  const json = toJson({
    format_version: FORMAT_VERSION,
    fingerprint: manifest.fingerprint,
    features: fieldsToJson(manifest.fields),
    splits: new Map(splits),
    info: manifest.info,
  });
  writeWhole(join(folder, MANIFEST), `${stringifyJson(json, '  ')}\n`);
}

function readShardEntry(entry: Json, folder: string) {
  const path = memberAt(entry, 'path');
  const rows = memberAt(entry, 'num_rows');
  const bytes = memberAt(entry, 'num_bytes');
  if (
    typeof path !== 'string' ||
    typeof rows !== 'bigint' ||
    typeof bytes !== 'bigint' ||
    !isInside(join(folder, path), folder)
  ) {
    throw new InputError(
      'a shard needs a path inside the folder, num_rows and num_bytes. Import the data again.',
    );
  }
  return { path, rows: Number(rows), bytes: Number(bytes) };
}

/**
 * Reads a folder's manifest. Returns undefined if the folder is no Quiver dataset, and throws if
 * the manifest is damaged or too new.
 */
export function readManifest(folder: string): Manifest | undefined {
  const file = join(folder, MANIFEST);
  if (!isFile(file)) return undefined;
  const source = fileSource(file);
  const head = source.read(0, Math.min(source.size, HEAD_BYTES));
  if (!head.includes('"format_version"')) return undefined;
  return withErrorPlace(file, () => {
    const json = parseJson(readFileSync(file, 'utf8').trimStart());
    const version = memberAt(json, 'format_version');
    const splits = memberAt(json, 'splits');
    const info = memberAt(json, 'info');
    if (version !== BigInt(FORMAT_VERSION)) {
      throw new InputError(
        `it has format version ${stringifyJson(version ?? null)}, and this Quiver reads ${FORMAT_VERSION}. Update Quiver.`,
      );
    }
    if (!(splits instanceof Map))
      throw new InputError('it lists no splits. Import the data again.');
    return {
      fields: fieldsFromJson(memberAt(json, 'features')),
      splits: [...splits].map(([name, split]) => ({
        name,
        shards: [memberAt(split, 'shards') ?? []]
          .flat()
          .map((entry) => readShardEntry(entry, folder)),
      })),
      fingerprint: String(memberAt(json, 'fingerprint')),
      info: info instanceof Map ? info : undefined,
    };
  });
}

/** Like `readManifest`, but a manifest that cannot be read counts as none. */
export function readManifestIfAny(folder: string): Manifest | undefined {
  try {
    return readManifest(folder);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** True if each shard is there, with the size that the manifest gives it. */
export function isIntact(folder: string, { splits }: Manifest): boolean {
  return splits.every(({ shards }) =>
    shards.every(({ path, bytes }) => statOf(join(folder, path))?.size === bytes),
  );
}

function parseProblem(line: string): Problem {
  try {
    const problem: Problem = JSON.parse(line);
    if (
      problem.reason in PROBLEM_TITLES &&
      typeof problem.file === 'string' &&
      typeof problem.message === 'string'
    )
      return problem;
  } catch {
    // Reported below, as a problem of its own.
  }
  return { reason: 'unreadable', file: PROBLEMS, message: 'one of its lines is damaged' };
}

export function* readProblems(folder: string): Generator<Problem> {
  const file = join(folder, PROBLEMS);
  const decoder = new StringDecoder();
  let rest = '';
  for (const block of isFile(file) ? blocksOf(fileSource(file)) : []) {
    const lines = (rest + decoder.write(block)).split('\n');
    rest = lines.pop() ?? '';
    yield* lines.map(parseProblem);
  }
}

/**
 * Reads and writes `layers/last-run.jsonl`, the record of the latest time that a model was asked
 * for captions. The answers are in the history. This file has what else is needed to go on after a
 * kill: which run it was, and its problems.
 */
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { explainError } from '../system/failure.ts';
import { writeWhole } from '../system/output.ts';
import { isFile } from '../system/paths.ts';
import { removeFile } from '../system/remove.ts';
import { tryParse } from '../system/try-parse.ts';

const start = z.object({
  version: z.literal(1),
  /** Its step in the history has this as `run`. */
  id: z.string(),
  /** A digest of the endpoint, the model, the prompt and the column. */
  key: z.string(),
  model: z.string(),
  column: z.string(),
});

const problem = z.object({
  /** The digest of the row's shard, and its number there. */
  place: z.string(),
  name: z.string(),
  /** Null takes an earlier problem of this row back. */
  message: z.string().nullable(),
  /** True if the request failed, so that the model never answered. */
  isFailure: z.boolean().optional(),
});
/** A row for which the model gave no usable answer. */
type RunProblem = z.infer<typeof problem> & { message: string };

const line = z.union([problem, z.object({ isFinished: z.literal(true) })]);

/** The latest run, as its file's lines add up. */
export interface LastRun extends Omit<z.infer<typeof start>, 'version'> {
  isFinished: boolean;
  /** The problems that still stand, by their `place`. */
  problems: Map<string, RunProblem>;
}

export function lastRunFile(folder: string): string {
  return join(folder, 'layers', 'last-run.jsonl');
}

/**
 * Returns the last run of the project in `folder`, if it has one. A line that a kill has cut short
 * is passed over.
 */
export function readLastRun(folder: string | undefined): LastRun | undefined {
  if (!folder || !isFile(lastRunFile(folder))) return undefined;
  const [first, ...others] = readFileSync(lastRunFile(folder), 'utf8').split('\n');
  const head = tryParse(start, first);
  if (!head) return undefined;
  const run: LastRun = { ...head, isFinished: false, problems: new Map() };
  for (const entry of others.flatMap((text) => tryParse(line, text) ?? [])) {
    if ('isFinished' in entry) run.isFinished = true;
    else if (entry.message === null) run.problems.delete(entry.place);
    else run.problems.set(entry.place, { ...entry, message: entry.message });
  }
  return run;
}

export function startLastRun(folder: string, { id, key, model, column }: LastRun): void {
  writeWhole(lastRunFile(folder), JSON.stringify({ version: 1, id, key, model, column }));
}

/** Each line starts with its line break, so that one that was cut short swallows no other. */
export function addToLastRun(folder: string, entry: z.infer<typeof line>): void {
  try {
    appendFileSync(lastRunFile(folder), `\n${JSON.stringify(entry)}`);
  } catch (error) {
    throw explainError(error, lastRunFile(folder));
  }
}

export function forgetLastRun(folder: string): void {
  removeFile(lastRunFile(folder));
}

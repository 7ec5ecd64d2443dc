/**
 * Reads and writes `project.json`, which says where a project's sources are, how each is read, and
 * which trainer and image model it has. The schemas here are that file's format.
 */
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import * as z from 'zod';
import { openRequest } from '../../shared/api/calls.ts';
import { readingOptions } from '../../shared/api/project.ts';
import { folderExport, trainerChoice, trainerName } from '../../shared/api/trainers.ts';
import { InputError } from '../../shared/errors.ts';
import { memberAt, parseJson, stringifyJson } from '../../shared/json.ts';
import { vectorChoice } from '../../shared/vectors.ts';
import { withErrorPlace } from '../system/failure.ts';
import { writeWhole } from '../system/output.ts';
import { statOf } from '../system/paths.ts';
import { holdsSample } from './file-sample.ts';
import { tableJoin } from './history.ts';
import { SETTINGS_FILE } from './paths.ts';

const VERSION = 1;

const knownSource = z.looseObject({
  /** The number by which edits name the source, so that they follow it when it moves. */
  id: z.number(),
  path: z.string(),
  /** Its path from the project's folder, for when the two have moved together. */
  relative: z.string().optional(),
  /** Its earlier paths, which configs may still name. */
  formerly: z.array(z.string()).optional(),
  sample: z.record(z.string(), z.number()).default({}),
  reading: readingOptions.optional(),
});
/** What a project remembers of a source that it has read. */
export type KnownSource = z.infer<typeof knownSource>;

const boundFile = z.object({ path: z.string(), text: z.string() });

const settings = z.looseObject({
  sources: z.array(knownSource).default([]),
  joins: z.array(tableJoin).default([]),
  trainer: trainerChoice.optional(),
  vectors: vectorChoice.optional(),
  /** Where the last export for each trainer went. */
  exports: z.partialRecord(trainerName, folderExport).optional(),
  /** What the window had open when it made the project. */
  request: openRequest.optional(),
  /**
   * The shards or the index that were opened. They are shown whole, whatever the config takes of
   * them.
   */
  shown: z.array(z.string()).optional(),
  /** Where the configs' relative paths are tried before the project's own folder. */
  roots: z.array(z.string()).optional(),
  /** The user's own files that Save writes the configs to, and what those last said. */
  files: z.object({ base: boundFile.optional(), multireso: boundFile.optional() }).optional(),
});
/** The contents of `project.json`. Keys that this version does not know are kept. */
export type ProjectSettings = z.infer<typeof settings>;

export function readSettings(folder: string): ProjectSettings {
  const file = join(folder, SETTINGS_FILE);
  return withErrorPlace(file, () => {
    const text = readFileSync(file, 'utf8').trimStart();
    const version = memberAt(parseJson(text), 'version');
    if (version !== BigInt(VERSION))
      throw new InputError(
        `it has version ${stringifyJson(version ?? null)}, and this Quiver reads ${VERSION}. Update Quiver.`,
      );
    const { data, error } = settings.safeParse(JSON.parse(text));
    if (data) return data;
    const [{ path, message }] = error.issues;
    throw new InputError(`${path.join('.')}: ${message}. Mend it, or restore the file.`);
  });
}

export function writeSettings(folder: string, values: ProjectSettings): void {
  writeWhole(
    join(folder, SETTINGS_FILE),
    `${JSON.stringify({ version: VERSION, ...values }, null, 2)}\n`,
  );
}

/** Returns where a source is now: where it was, or else in the same place beside a project that has moved. */
export function placeOfSource({ path, relative, sample }: KnownSource, folder?: string): string {
  if (statOf(path) || !folder || relative === undefined) return path;
  const beside = resolve(folder, relative);
  return holdsSample(beside, sample) ? beside : path;
}

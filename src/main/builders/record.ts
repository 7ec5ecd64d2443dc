/**
 * The record of what a builder's last build found: the checksums of its files and the sizes of its
 * splits. The next build must find the same.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { InputError } from '../../shared/errors.ts';
import { plural } from '../../shared/wording.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { userFolder } from '../system/installation.ts';
import { writeWhole } from '../system/output.ts';
import { isFile } from '../system/paths.ts';

const record = z.object({
  version: z.literal(1),
  /** The MD5 of the script. An edited script may give other sizes, but not other files. */
  script: z.string(),
  /**
   * The SHA-256 of each file, by the fingerprint of its URL or path, since a URL may hold a secret.
   */
  checksums: z.record(z.string(), z.string()),
  /** How many rows each split has. */
  sizes: z.record(z.string(), z.number()),
});
export type BuildRecord = z.infer<typeof record>;

export const RERECORD = 'If it is meant to have changed, run `quiver import` with --rerecord.';

/** Where the record is kept. `build` is whatever tells this build from others. */
export function recordFile(build: unknown): string {
  return join(userFolder('data'), 'builds', `${fingerprint(build)}.json`);
}

export function readRecord(file: string): BuildRecord | undefined {
  try {
    return isFile(file) ? record.parse(JSON.parse(readFileSync(file, 'utf8'))) : undefined;
  } catch {
    throw new InputError(
      `its record ${file} is damaged or from a newer Quiver. Make a new one with --rerecord.`,
    );
  }
}

export function writeRecord(file: string, contents: BuildRecord): void {
  writeWhole(file, JSON.stringify(contents, null, 2));
}

/** Throws an InputError if an unchanged script has given a split another number of rows. */
export function checkSizes(earlier: BuildRecord | undefined, { script, sizes }: BuildRecord): void {
  if (earlier?.script !== script) return;
  const changed = Object.keys({ ...earlier.sizes, ...sizes }).find(
    (split) => earlier.sizes[split] !== sizes[split],
  );
  if (changed)
    throw new InputError(
      `the split ${changed} has ${plural(sizes[changed] ?? 0, 'row')}, and had ${earlier.sizes[changed] ?? 0} when it was last built. ${RERECORD}`,
    );
}

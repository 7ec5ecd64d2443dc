/** What is checked and adjusted just before an index is written. */
import { InputError } from '../../shared/errors.ts';
import { sideFileOf, statsFileOf } from '../formats/index/write.ts';
import { canonical } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';

export interface PathPrefix {
  from: string;
  to: string;
}

export function protectInputs(target: string, inputs: string[]): void {
  const outputs = [target, sideFileOf(target), statsFileOf(target)].map(canonical);
  const clash = inputs.find((input) => outputs.includes(canonical(input)));
  if (clash) {
    throw new InputError(
      `Writing ${target} would overwrite ${clash}, which it is built from. Choose another target.`,
    );
  }
}

/** A prefix ends at a folder's end: `/data/a` is no prefix of `/data/ab`. */
export function rewritePath(path: string, { from, to }: PathPrefix): string | undefined {
  const [old, replacement] = [from, to].map((prefix) => prefix.replace(/[\\/]+$/, ''));
  if (!path.startsWith(old) || !/^([\\/]|$)/.test(path.slice(old.length))) return undefined;
  return to === '' ? path.slice(old.length + 1) : replacement + path.slice(old.length);
}

export function rewritePaths(paths: string[], prefixes: PathPrefix[] = [], job: Job): string[] {
  for (const prefix of prefixes) {
    if (paths.some((path) => rewritePath(path, prefix) !== undefined)) continue;
    job.warn(`No shard path starts with ${prefix.from}. The first is ${paths[0]}.`);
  }
  const rewrite = (path: string) =>
    prefixes.map((prefix) => rewritePath(path, prefix)).find(Boolean);
  return paths.map((path) => rewrite(path) ?? path);
}

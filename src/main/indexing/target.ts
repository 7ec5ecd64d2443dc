/**
 * Protects an index's inputs from being overwritten by it, and rewrites its shards' paths for
 * another place.
 */
import { InputError } from '../../shared/errors.ts';
import { canonical, isSamePath } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import { sideFileOf, statsFileOf } from './index-target.ts';

/**
 * Says that the paths which start with `from` now start with `to`, as `--path-prefix OLD=NEW` does.
 */
export interface PathPrefix {
  from: string;
  to: string;
}

/** Refuses a target whose files would replace one of `inputs`. */
export function protectInputs(target: string, inputs: string[]): void {
  const outputs = [target, sideFileOf(target), statsFileOf(target)].map(canonical);
  const isOutput = (path: string) => outputs.some((output) => isSamePath(output, path));
  const clash = inputs.find((input) => isOutput(canonical(input)));
  if (clash) {
    throw new InputError(
      `Writing ${target} would overwrite ${clash}, which it is built from. Choose another target.`,
    );
  }
}

/** The names in a path, by either separator. An absolute path's first may be empty. */
function namesIn(path: string): string[] {
  return path.split(/[\\/]+/);
}

function withoutLastSeparator(path: string): string {
  return path.replace(/[\\/]+$/, '');
}

/** Windows ignores letter case, and so does a path from there: one on a drive or a share. */
function ignoresCase(prefix: string): boolean {
  return process.platform === 'win32' || /^([a-z]:([\\/]|$)|\\\\)/i.test(prefix);
}

/**
 * Returns the names of `path` that follow `prefix`, or undefined if it does not start with that.
 */
function namesAfter(prefix: string, path: string): string[] | undefined {
  const fold = (name: string) => (ignoresCase(prefix) ? name.toLowerCase() : name);
  const wanted = namesIn(withoutLastSeparator(prefix));
  const names = namesIn(path);
  const matches = wanted.every((name, i) => i < names.length && fold(name) === fold(names[i]));
  return matches ? names.slice(wanted.length) : undefined;
}

/**
 * Returns `path` with its prefix replaced, or undefined if it has another.
 *
 * A prefix ends at a folder's end: `/data/a` is no prefix of `/data/ab`. An index may be written on
 * one system for another, so `/` and `\` match each other. The result has only the kind that `to`
 * uses first, or else `/`, which every system reads.
 */
export function rewritePath(path: string, { from, to }: PathPrefix): string | undefined {
  const rest = namesAfter(from, path);
  if (!rest) return undefined;
  if (to === '') return rest.join('/');
  const separator = /[\\/]/.exec(to)?.[0] ?? '/';
  const folder = withoutLastSeparator(to);
  const isRoot = /^([a-z]:)?$/i.test(folder);
  const rewritten = isRoot ? `${folder}/${rest.join('/')}` : [folder, ...rest].join('/');
  return rewritten.replace(/[\\/]/g, separator);
}

/** Rewrites each path by the first prefix that it has, and warns of a prefix that none has. */
export function rewritePaths(paths: string[], prefixes: PathPrefix[] = [], job: Job): string[] {
  for (const prefix of prefixes) {
    if (paths.some((path) => rewritePath(path, prefix) !== undefined)) continue;
    job.warn(`No shard path starts with ${prefix.from}. The first is ${paths[0]}.`);
  }
  const rewrite = (path: string) =>
    prefixes.map((prefix) => rewritePath(path, prefix)).find(Boolean);
  return paths.map((path) => rewrite(path) ?? path);
}

/** Loads a user's script. It runs with all of the user's rights, so only when they say so. */
import module from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InputError, isAbort, messageOf } from '../../shared/errors.ts';
import { importModule } from '../system/import-module.ts';
import { bundledFile } from '../system/installation.ts';
import { isFile } from '../system/paths.ts';

export function isScript(path: string): boolean {
  return /\.m?[jt]s$/i.test(path) && isFile(path);
}

/**
 * Refuses a script that the user has not said to trust. `how` names the flag or option that does.
 */
export function requireTrust(path: string, isTrusted: boolean | undefined, how: string): void {
  if (!isTrusted)
    throw new InputError(
      `${path} is a program, which can do anything that you can. Read it, and then run it with ${how}.`,
    );
}

/**
 * Turns a script's failure, which is the user's to mend, into an InputError with the script's line
 * and without Quiver's stack.
 */
export function blameScript(path: string, error: unknown): unknown {
  if (isAbort(error)) return error;
  const stack = String(error instanceof Error && error.stack);
  const afterPath =
    stack.split(`${pathToFileURL(resolve(path)).href}:`)[1] ?? stack.split(`${resolve(path)}:`)[1];
  const line = /^\d+/.exec(afterPath ?? '')?.[0];
  return new InputError(`${path}${line ? `:${line}` : ''}: ${messageOf(error)}`, { cause: error });
}

let hasHooks = false;

/**
 * Imports a script and returns its default export, which must have the functions `methods`. Call it
 * on a worker thread, since its module hooks stay for as long as the thread does.
 */
export async function loadScript<Exported extends object>(
  path: string,
  methods: (keyof Exported & string)[],
): Promise<Exported> {
  if (!module.register)
    throw new InputError('this Electron is too old to run scripts. Use the command line.');
  if (!hasHooks) module.register(pathToFileURL(bundledFile('script-hooks.js')));
  hasHooks = true;
  // Standard output is for the command's result.
  console.log = console.error;
  console.info = console.error;
  const { default: exported } = await importModule<{ default?: Exported }>(
    pathToFileURL(resolve(path)).href,
  );
  if (exported && methods.every((name) => typeof exported[name] === 'function')) return exported;
  throw new InputError(
    `its default export must be an object with the functions ${methods.join(' and ')}.`,
  );
}

/**
 * Runs the bundle from the bytecode that the build kept of it, which saves each command and each
 * thread a third of its start. A Node other than the one that built it compiles the source as
 * usual. V8 checks that bytecode is of its own version, but not that it is for this system, so the
 * system is in the file's name.
 */
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import type * as Entries from './entries.ts';

const url = new URL('main.bundle', import.meta.url);
const bytecode = new URL(`main.${process.platform}-${process.arch}.bytecode`, url);
// The build writes the bundle as one function, and in ASCII, which needs no decoding.
const script = new Script(readFileSync(url, 'latin1'), {
  filename: fileURLToPath(url),
  cachedData: existsSync(bytecode) ? readFileSync(bytecode) : undefined,
});
export const entries: typeof Entries = script.runInThisContext()({}, createRequire(url), url.href);

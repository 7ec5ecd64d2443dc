/**
 * parquet-wasm, which is Apache's Rust implementation, decodes and encodes the pages of a Parquet
 * file. Only its functions on small files in memory are used: those that stream report a damaged
 * page as a panic that cannot be caught, and write a file on one thread.
 */
import { createRequire } from 'node:module';
import type * as ParquetWasm from 'parquet-wasm/node';

export type Engine = typeof ParquetWasm;

/** WebAssembly never gives memory back, so an engine that has grown past this is dropped. */
const MAX_KEPT_BYTES = 256 << 20;

let kept: Engine | undefined;

function load(): Engine {
  const require = createRequire(import.meta.url);
  const file = require.resolve('parquet-wasm/node');
  const engine: Engine = require(file);
  Reflect.deleteProperty(require.cache, file);
  return engine;
}

/** An engine that fails is dropped too, since a panic leaves its memory in any state. */
export function withEngine<T>(work: (engine: Engine) => T): T {
  const engine = kept ?? load();
  kept = undefined;
  const result = work(engine);
  if (engine.wasmMemory().buffer.byteLength <= MAX_KEPT_BYTES) kept = engine;
  return result;
}

/** True for a panic, which is also how it runs out of memory. */
export function isTrap(error: unknown): boolean {
  return error instanceof Error && error.name === 'RuntimeError';
}

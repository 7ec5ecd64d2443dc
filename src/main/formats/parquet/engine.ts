/**
 * parquet-wasm, which is Apache's Rust implementation, decodes and encodes the pages of a Parquet
 * file. Only its functions on small files in memory are used: those that stream report a damaged
 * page as a panic that cannot be caught, and write a file on one thread.
 */
import { createRequire } from 'node:module';
import type * as ParquetWasm from 'parquet-wasm/node';
import { withScratch } from '../../system/scratch.ts';
import type { ByteSource } from '../bytes.ts';

export type ParquetEngine = typeof ParquetWasm;

/** WebAssembly never gives memory back, so an engine that has grown past this is dropped once idle. */
const MAX_KEPT_BYTES = 128 << 20;
const IDLE_MS = 2000;
const BLOCK_BYTES = 1 << 20;

let idleEngine: ParquetEngine | undefined;
let input = Buffer.alloc(0);
let dropTimer: NodeJS.Timeout | undefined;

/**
 * Loads a new engine with its own memory. It is taken out of `require`'s cache, so that it can be
 * dropped.
 */
function load(): ParquetEngine {
  const require = createRequire(import.meta.url);
  const file = require.resolve('parquet-wasm/node');
  const engine: ParquetEngine = require(file);
  Reflect.deleteProperty(require.cache, file);
  return engine;
}

function drop(): void {
  idleEngine = undefined;
  input = Buffer.alloc(0);
}

/** Joins the pieces into one buffer, for the engine to copy. The next call uses the same memory. */
export function inputOf(pieces: ByteSource[]): Buffer {
  const size = pieces.reduce((sum, piece) => sum + piece.size, 0);
  if (input.length < size) input = Buffer.allocUnsafe(Math.ceil(size * 1.25));
  let filled = 0;
  for (const piece of pieces) {
    for (let at = 0; at < piece.size; at += BLOCK_BYTES) {
      const end = Math.min(piece.size, at + BLOCK_BYTES);
      filled += withScratch(() => piece.read(at, end).copy(input, filled));
    }
  }
  return input.subarray(0, size);
}

/**
 * Lends `work` the engine. If `work` throws, the engine is dropped, since a panic leaves its memory
 * in any state.
 */
export function withEngine<T>(work: (engine: ParquetEngine) => T): T {
  const engine = idleEngine ?? load();
  idleEngine = undefined;
  clearTimeout(dropTimer);
  const result = work(engine);
  idleEngine = engine;
  if (engine.wasmMemory().buffer.byteLength > MAX_KEPT_BYTES)
    dropTimer = setTimeout(drop, IDLE_MS).unref();
  return result;
}

/** Whether the engine panicked, which is also how it runs out of memory. */
export function isTrap(error: unknown): boolean {
  return error instanceof Error && error.name === 'RuntimeError';
}

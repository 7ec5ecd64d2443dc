/**
 * parquet-wasm, which is Apache's Rust implementation, decodes and encodes the pages of a Parquet
 * file. Only its functions on small files in memory are used: those that stream report a damaged
 * page as a panic that cannot be caught, and write a file on one thread.
 */
import { createRequire } from 'node:module';
import type * as ParquetWasm from 'parquet-wasm/node';
import { withScratch } from '../../system/scratch.ts';
import type { ByteSource } from '../bytes.ts';

export type Engine = typeof ParquetWasm;

/** WebAssembly never gives memory back, so an engine that has grown past this is dropped once idle. */
const MAX_KEPT_BYTES = 128 << 20;
const IDLE_MS = 2000;
const BLOCK_BYTES = 1 << 20;

let kept: Engine | undefined;
let input = Buffer.alloc(0);
let dropping: NodeJS.Timeout | undefined;

function load(): Engine {
  const require = createRequire(import.meta.url);
  const file = require.resolve('parquet-wasm/node');
  const engine: Engine = require(file);
  Reflect.deleteProperty(require.cache, file);
  return engine;
}

function drop(): void {
  kept = undefined;
  input = Buffer.alloc(0);
}

/** The pieces as one buffer, for the engine to copy. The next call uses the same memory. */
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

/** An engine that fails is dropped too, since a panic leaves its memory in any state. */
export function withEngine<T>(work: (engine: Engine) => T): T {
  const engine = kept ?? load();
  kept = undefined;
  clearTimeout(dropping);
  const result = work(engine);
  kept = engine;
  if (engine.wasmMemory().buffer.byteLength > MAX_KEPT_BYTES)
    dropping = setTimeout(drop, IDLE_MS).unref();
  return result;
}

/** True for a panic, which is also how it runs out of memory. */
export function isTrap(error: unknown): boolean {
  return error instanceof Error && error.name === 'RuntimeError';
}

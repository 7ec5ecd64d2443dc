/** Finds a column's buffers in a batch. Nothing is read until a buffer is. */
import { CompressionType } from 'apache-arrow/fb/compression-type';
import { decompress as unzstd } from 'fzstd';
import lz4 from 'lz4js';
import { memorySource, sliceSource, type ByteSource } from '../bytes.ts';
import { GroupCache } from '../group-cache.ts';
import { present } from './flatbuffer.ts';
import { MAX_EXPANSION, type ArrowBatch } from './framing.ts';
import type { ColumnLayout } from './layout.ts';

/** One column of one batch, with a way to each of its buffers. */
export interface BatchColumn {
  layout: ColumnLayout;
  batch: ArrowBatch;
  length: number;
  /** How many of its rows are null. */
  nulls: number;
  /** Its n-th buffer, decompressed if need be. The first says which rows are valid. */
  buffer(n: number): ByteSource;
  children: BatchColumn[];
}

/** A compressed buffer can only be inflated whole, so recent ones are kept for the next cell. */
const inflated = new GroupCache<ByteSource>(64 << 20);
const batchNumbers = new WeakMap<ArrowBatch, number>();
let batchesSeen = 0;

const MAX_LZ4_EXPANSION = 255;
/** About what an entry of the cache costs besides its bytes. */
const ENTRY_BYTES = 1024;

/** A key for the cache that no other batch has. */
function keyOfBatch(batch: ArrowBatch): string {
  if (!batchNumbers.has(batch)) {
    batchNumbers.set(batch, batchesSeen);
    batchesSeen++;
  }
  return String(batchNumbers.get(batch));
}

/**
 * Decompresses a buffer, which starts with its full size in 8 bytes, or with -1 if it was left as
 * it is.
 */
function inflate(packed: ByteSource, codec: number): ByteSource {
  const size = Number(packed.read(0, 8).readBigInt64LE());
  if (size === -1) return sliceSource(packed, 8, packed.size - 8);
  const isZstd = codec === CompressionType.ZSTD;
  if (size < 0 || size > packed.size * (isZstd ? MAX_EXPANSION : MAX_LZ4_EXPANSION)) {
    throw new RangeError('a compressed buffer claims more than it can hold');
  }
  try {
    const bytes = packed.read(8);
    return memorySource(isZstd ? unzstd(bytes, new Uint8Array(size)) : lz4.decompress(bytes, size));
  } catch (cause) {
    throw new RangeError('a buffer does not decompress', { cause });
  }
}

function bufferOf(batch: ArrowBatch, index: number): ByteSource {
  const { offset, length } = present(batch.buffers[index]);
  const packed = sliceSource(batch.body, offset, length);
  if (batch.codec === undefined || length === 0) return packed;
  const key = keyOfBatch(batch);
  const known = inflated.get(key, index);
  if (known) return known;
  const source = inflate(packed, batch.codec);
  return inflated.set(key, index, source, source.size + ENTRY_BYTES);
}

/**
 * Finds every column of a batch. Buffers and nodes are listed depth first, so the earlier columns
 * decide where those of a later one are.
 */
export function locateColumns(layouts: ColumnLayout[], batch: ArrowBatch): BatchColumn[] {
  const next = { node: 0, buffer: 0, view: 0 };
  function locate(layout: ColumnLayout): BatchColumn {
    const { length, nulls } = present(batch.nodes[next.node]);
    next.node++;
    const first = next.buffer;
    next.buffer += layout.buffers;
    if (layout.encoding.kind === 'view') {
      next.buffer += present(batch.variadic[next.view]);
      next.view++;
    }
    const buffer = (n: number) => bufferOf(batch, first + n);
    return { layout, batch, length, nulls, buffer, children: layout.children.map(locate) };
  }
  return layouts.map(locate);
}

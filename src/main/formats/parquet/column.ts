/**
 * Reads rows of one top-level column of a Parquet file. A leaf is a node of the schema with no
 * children, whose values are stored together.
 */
import type { FileMetaData, SchemaElement, SchemaTree } from 'hyparquet';
import { isText } from '../../../shared/features.ts';
import { BoundedCache } from '../../system/bounded-cache.ts';
import type { BatchColumn } from '../arrow/buffers.ts';
import { decodeCells, decodeFixedChunk, decodeTextChunk, decodeVectors } from '../arrow/decode.ts';
import { present } from '../arrow/flatbuffer.ts';
import type { ByteSource } from '../bytes.ts';
import type { Cell } from '../cell.ts';
import { joinFixed, joinTexts } from '../rearrange.ts';
import { piecesOf, runningTotals } from '../shard.ts';
import { cellsOfValues, fixedWidthOf, type FixedChunk, type TextChunk } from '../values.ts';
import { decodeRun, type DecodedRun } from './decode.ts';
import { chunksOf } from './footer.ts';
import { runsOfLeaf, wholeRun, type PageRun } from './pages.ts';
import { bareElements, isStruct, readCell, readerOf, type NodeReader } from './schema.ts';

interface ParquetFile {
  /** A text that tells it from every other file, and from itself once it has changed. */
  key: string;
  source: ByteSource;
  metadata: FileMetaData;
  /** The row at which each row group ends. */
  groupEnds: number[];
}

const PHYSICAL_BITS: Record<string, number> = { INT32: 32, FLOAT: 32, INT64: 64, DOUBLE: 64 };

const recentRuns = new BoundedCache<DecodedRun>(32 << 20);
/**
 * The last run of each column of the file that is being read. Rows are read a column at a time, so
 * runs that are larger than the cache would otherwise be decoded again for every batch of rows.
 */
let lastRuns = { file: '', runs: new Map<number, { key: string; data: DecodedRun }>() };

function countLeaves({ children }: SchemaTree): number {
  return children.length > 0 ? children.reduce((sum, child) => sum + countLeaves(child), 0) : 1;
}

function isSingleValue({ element, children }: SchemaTree): boolean {
  return children.length === 0 && element.repetition_type !== 'REPEATED';
}

/** Leaves that are decoded together: those of a column, or of one member of a struct. */
class LeafSet {
  private readonly groups = new Map<number, { runs: PageRun[]; ends: number[] }>();
  private readonly schema: SchemaElement[];

  constructor(
    private readonly file: ParquetFile,
    private readonly node: SchemaTree,
    private readonly firstLeaf: number,
    struct?: SchemaTree,
  ) {
    const elements = bareElements(node);
    this.schema = struct
      ? [{ ...bareElements(struct)[0], num_children: 1 }, ...elements]
      : elements;
  }

  private runsOf(groupIndex: number) {
    const known = this.groups.get(groupIndex);
    if (known) return known;
    const { file, node, firstLeaf } = this;
    const group = file.metadata.row_groups[groupIndex];
    const rows = Number(group.num_rows);
    const chunks = chunksOf(group).slice(firstLeaf, firstLeaf + countLeaves(node));
    const runs = isSingleValue(node)
      ? runsOfLeaf(file.source, present(chunks[0]), rows)
      : [wholeRun(chunks, rows)];
    const found = { runs, ends: runningTotals(runs.map((run) => run.rows)) };
    this.groups.set(groupIndex, found);
    return found;
  }

  private decoded(run: PageRun, firstRow: number): DecodedRun {
    const { file, firstLeaf } = this;
    const key = `${firstLeaf} ${firstRow} ${file.key}`;
    if (lastRuns.file !== file.key) lastRuns = { file: file.key, runs: new Map() };
    const last = lastRuns.runs.get(firstLeaf);
    if (last?.key === key) return last.data;
    const data = recentRuns.get(key) ?? decodeRun(file.source, run, this.schema);
    lastRuns.runs.set(firstLeaf, { key, data });
    return recentRuns.set(key, data, data.bytes);
  }

  /** Calls `decode` for each decoded batch that the rows lie in, and returns the results. */
  read<T>(
    from: number,
    to: number,
    decode: (data: BatchColumn, from: number, to: number) => T,
  ): T[] {
    const found: T[] = [];
    for (const group of piecesOf(this.file.groupEnds, from, to)) {
      const { runs, ends: runEnds } = this.runsOf(group.part);
      for (const run of piecesOf(runEnds, group.from - group.start, group.to - group.start)) {
        const { batches, ends } = this.decoded(runs[run.part], group.start + run.start);
        for (const batch of piecesOf(ends, run.from - run.start, run.to - run.start))
          found.push(decode(batches[batch.part], batch.from - batch.start, batch.to - batch.start));
      }
    }
    return found;
  }
}

/** One top-level column. Its methods are those of `Shard`, but its ranges may cross row groups. */
export class ParquetColumn {
  readonly reader: NodeReader;
  private readonly leafSets: LeafSet[];

  constructor(
    file: ParquetFile,
    private readonly node: SchemaTree,
    firstLeaf: number,
  ) {
    this.reader = readerOf(node);
    const starts = firstLeaves(node.children, firstLeaf);
    this.leafSets = isStruct(node)
      ? node.children.map((member, i) => new LeafSet(file, member, starts[i], node))
      : [new LeafSet(file, node, firstLeaf)];
  }

  /**
   * A range of texts in their buffers. It is undefined unless the bytes in the file are the texts
   * themselves.
   */
  text(from: number, to: number): TextChunk | undefined {
    if (!isText(this.reader.feature) || this.node.element.type !== 'BYTE_ARRAY') return undefined;
    return joinTexts(this.leafSets[0].read(from, to, decodeTextChunk).map(present));
  }

  /**
   * A range of numbers in their buffer. It is undefined unless they are stored as wide as their
   * type is.
   */
  fixed(from: number, to: number): FixedChunk | undefined {
    const dtype = fixedWidthOf(this.reader.feature);
    const storedBits = PHYSICAL_BITS[String(this.node.element.type)];
    if (!dtype || dtype.bits !== storedBits || from === to) return undefined;
    return { ...joinFixed(this.leafSets[0].read(from, to, decodeFixedChunk).map(present)), dtype };
  }

  /**
   * A range of lists as float32 vectors. It is undefined unless the items are floats, none of them
   * null.
   */
  vectors(from: number, to: number): (Float32Array | null)[] | undefined {
    if (this.reader.feature.kind !== 'list') return undefined;
    const pieces = this.leafSets[0].read(from, to, decodeVectors);
    return pieces.includes(undefined) ? undefined : pieces.flatMap(present);
  }

  cells(from: number, to: number): Cell[] {
    const flat = this.text(from, to) ?? this.fixed(from, to);
    if (flat) return cellsOfValues(flat);
    const decoded = this.leafSets.map((leafSet) => leafSet.read(from, to, decodeCells).flat());
    // Each member comes as a struct of that member alone.
    const members = (row: number) => decoded.flatMap((cells) => cells[row]);
    return decoded[0].map((cell, row) =>
      readCell(this.reader, cell !== null && isStruct(this.node) ? members(row) : cell),
    );
  }
}

/**
 * The position of each node's first leaf among the file's leaves, where the first node's is
 * `first`.
 */
export function firstLeaves(nodes: SchemaTree[], first = 0): number[] {
  return [0, ...runningTotals(nodes.map(countLeaves))].map((before) => first + before);
}

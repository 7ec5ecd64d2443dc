/**
 * A row group may hold a million rows or gigabytes of pictures. A column of it is therefore cut
 * between its pages into runs, and only the run that is asked for is read and decoded.
 */
import type { ColumnMetaData } from 'hyparquet';
import { deserializeTCompactProtocol } from 'hyparquet/src/thrift.js';
import type { ByteSource } from '../bytes.ts';
import { extentOf } from './footer.ts';

/** A range of the file's bytes. */
interface Extent {
  from: number;
  to: number;
}

/** Pages whose rows can be decoded without any others. */
export interface PageRun {
  rows: number;
  /** For each leaf, its pages, and how many values those hold. */
  leaves: { chunk: ColumnMetaData; pages: Extent[]; values: bigint }[];
}

/** A run ends with the page that takes it past either of these. */
const RUN_ROWS = 65_536;
const RUN_BYTES = 4 << 20;
const USUAL_HEADER_BYTES = 1024;

/** The numbers are those of parquet.thrift. */
const DICTIONARY_PAGE = 2;
const DICTIONARY_ENCODINGS = [2, 8];

function readHeader(source: ByteSource, from: number, end: number) {
  for (let size = USUAL_HEADER_BYTES; ; size *= 32) {
    const bytes = source.read(from, Math.min(end, from + size));
    const reader = { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
    try {
      return { header: deserializeTCompactProtocol(reader), headerBytes: reader.offset };
    } catch (cause) {
      // A header with statistics of long texts is larger than usual, so read more and try again.
      if (from + size >= end) throw new RangeError('a page’s header is damaged', { cause });
    }
  }
}

function readPage(source: ByteSource, from: number, end: number) {
  const { header, headerBytes } = readHeader(source, from, end);
  // Thrift gives fields by their numbers. In the header of a data page, 1 is the number of values,
  // and the encoding is 2 in version 1 and 4 in version 2.
  const { field_1: type, field_2: bytes, field_3: packedBytes } = header;
  const { field_5: version1, field_8: version2 } = header;
  const rows: unknown = (version1 ?? version2)?.field_1 ?? 0;
  const to = from + headerBytes + Number(packedBytes);
  if (typeof rows !== 'number' || !(rows >= 0 && to > from && to <= end))
    throw new RangeError('a page lies outside its column');
  return {
    from,
    to,
    rows,
    bytes: Number(bytes),
    isDictionary: type === DICTIONARY_PAGE,
    usesDictionary: DICTIONARY_ENCODINGS.includes(version1?.field_2 ?? version2?.field_4),
  };
}

/**
 * Cuts a column chunk into runs, reading only the headers of its pages. The leaf must have one
 * value in each row.
 */
export function runsOfLeaf(
  source: ByteSource,
  chunk: ColumnMetaData,
  groupRows: number,
): PageRun[] {
  const runs: PageRun[] = [];
  const whole = extentOf(chunk);
  let dictionary: Extent[] = [];
  let run = { from: whole.from, rows: 0, bytes: 0, usesDictionary: false };
  let at = whole.from;
  let rowsLeft = groupRows;
  while (rowsLeft > 0) {
    const page = readPage(source, at, whole.to);
    at = page.to;
    if (page.isDictionary) {
      dictionary = [page];
      run.from = at;
      continue;
    }
    rowsLeft -= page.rows;
    if (rowsLeft < 0) throw new RangeError('a column has more rows than its row group');
    run.rows += page.rows;
    run.bytes += page.bytes;
    run.usesDictionary ||= page.usesDictionary;
    if (rowsLeft > 0 && run.rows < RUN_ROWS && run.bytes < RUN_BYTES) continue;
    const pages = [...(run.usesDictionary ? dictionary : []), { from: run.from, to: at }];
    runs.push({ rows: run.rows, leaves: [{ chunk, pages, values: BigInt(run.rows) }] });
    run = { from: at, rows: 0, bytes: 0, usesDictionary: false };
  }
  return runs;
}

/**
 * Whole column chunks as one run. Lists need that, since their pages need not say how many rows
 * they hold, nor end where a row does.
 */
export function wholeRun(chunks: ColumnMetaData[], rows: number): PageRun {
  const leaves = chunks.map((chunk) => ({
    chunk,
    pages: [extentOf(chunk)],
    values: chunk.num_values,
  }));
  return { rows, leaves };
}

/** Opens CSV and TSV as people save them: with titles, stray quotes, padding or no header. */
import { InputError } from '../../../shared/errors.ts';
import { freeName } from '../../../shared/text.ts';
import { formatCount, shorten } from '../../../shared/wording.ts';
import { decodeBlocks, decodeLines, type TextFile } from '../../formats/text/decode.ts';
import { cleanColumnNames } from './column-names.ts';
import { filledWidth, sniffDialect, type CsvDialect } from './csv-dialect.ts';
import { CsvSplitter, MAX_ROW_CHARACTERS, type CsvRow } from './csv-rows.ts';
import {
  isReadByLine,
  sniffKeyed,
  splitLine,
  WHOLE_LINE,
  type FileLikeness,
} from './keyed-dialect.ts';
import type { RecordValues, TableRecord } from './record.ts';
import { findStrayQuote } from './stray-quotes.ts';
import type { TableFile } from './table-file.ts';
import { tidyCsv } from './tidy-csv.ts';

const SAMPLE_CHARACTERS = 1 << 18;

/**
 * Returns a distinct name for each column of a header. An empty one is named as pandas names it.
 */
function columnNames(header: string[]): string[] {
  const names: string[] = [];
  cleanColumnNames(header.slice(0, filledWidth(header))).forEach((name, i) => {
    names.push(freeName(name || `Unnamed: ${i}`, (taken) => names.includes(taken)));
  });
  return names;
}

/** Yields the rows of a file that is read a line at a time, and has no quoting. */
async function* parseLines(file: TextFile, encoding: string, { delimiter }: CsvDialect) {
  let firstLine = 1;
  for await (const lines of decodeLines(file, encoding)) {
    yield lines.map((text, i): CsvRow => ({
      cells: splitLine(text, delimiter),
      line: firstLine + i,
    }));
    firstLine += lines.length;
  }
}

/** Yields the rows that each block of the file's text completes. */
async function* parseRows(file: TextFile, encoding: string, dialect: CsvDialect) {
  const splitter = new CsvSplitter(dialect);
  const refuse = (why: string) => new InputError(`${file.name}, line ${splitter.line}: ${why}`);
  for await (const text of decodeBlocks(file, encoding)) {
    yield splitter.split(text);
    if (splitter.rest.length > MAX_ROW_CHARACTERS)
      throw refuse(
        `this row is past the limit of ${formatCount(MAX_ROW_CHARACTERS)} characters. Look for a quote that never closes.`,
      );
  }
  yield splitter.split('', true);
  if (splitter.rest)
    throw refuse('a quote opens here and never closes. Close it, or write it as "".');
}

interface CsvOptions {
  /** Set where the table lies among files that it may name. */
  likeness?: FileLikeness;
  /** Set where the delimiter is known, and need not be guessed. */
  delimiter?: string;
  /** False if a stray quote is read as a quote all the same. */
  allowsStrayQuotes: boolean;
  /** Set where DuckDB may read the table: the path on disk of the file, or of its archive. */
  path?: string;
}

async function sampleOf(file: TextFile, encoding: string): Promise<string> {
  let sample = '';
  for await (const text of decodeBlocks(file, encoding)) {
    sample += text;
    if (sample.length > SAMPLE_CHARACTERS) break;
  }
  return sample.slice(0, SAMPLE_CHARACTERS);
}

/** Finds the file's dialect from a sample, and opens it as a table whose values are all text. */
export async function openCsv(
  file: TextFile,
  encoding: string,
  { likeness, delimiter: known, allowsStrayQuotes, path }: CsvOptions,
): Promise<TableFile> {
  const sample = await sampleOf(file, encoding);
  const byHeader = sniffDialect(sample, file.name, known);
  const byFileNames =
    likeness && sniffKeyed(sample, byHeader, likeness, known ? [known, WHOLE_LINE] : undefined);
  const dialect = byFileNames ?? byHeader;
  const { delimiter, skipped, isHeaderless } = dialect;
  const columns = columnNames(dialect.header);
  const parse = isReadByLine(delimiter) ? parseLines : parseRows;
  const whyQuotesAreText =
    allowsStrayQuotes && (delimiter === '\t' || delimiter === '|')
      ? await findStrayQuote(file, encoding, dialect, dialect.header.length)
      : undefined;
  const top = isHeaderless ? 'the first row' : `the header "${shorten(columns.join(', '), 40)}"`;
  const isPadded = delimiter === '|' && dialect.isSpaced && / \| /.test(sample);
  // A file saved with CRLF has it inside its cells too, where the clean file has LF.
  const hasReturns = /^[^\n]*\r/.test(sample);
  function cleanCell(raw = ''): string | null {
    const cell = isPadded ? raw.trimEnd() : raw;
    if (cell === '') return null;
    return hasReturns && cell.includes('\r') ? cell.replace(/\r\n?/g, '\n') : cell;
  }
  function valuesOf(cells: string[]): RecordValues {
    const values: RecordValues = new Map();
    for (let i = 0; i < columns.length; i++) values.set(columns[i], cleanCell(cells[i]));
    return values;
  }
  const syntax = { ...dialect, isUnquoted: whyQuotesAreText !== undefined };
  const suitsDuckDb =
    !byFileNames &&
    skipped === 0 &&
    !dialect.isSpaced &&
    /^[,;\t|]$/.test(delimiter) &&
    columns.length > 0;
  const shape = {
    text: file,
    syntax,
    columns,
    newline: hasReturns ? '\r\n' : '\n',
    valuesOf: (cells: string[]) => (filledWidth(cells) > 0 ? valuesOf(cells) : undefined),
  } as const;
  return {
    name: file.name,
    tidy: path !== undefined && suitsDuckDb ? tidyCsv({ ...shape, path }) : undefined,
    columns,
    delimiter,
    isHeaderless,
    whyQuotesAreText,
    note: skipped > 0 ? `${file.name}: what stands above ${top} was taken as a title.` : undefined,
    async *records(report) {
      let rowsToSkip = skipped + (isHeaderless ? 0 : 1);
      for await (const rows of parse(file, encoding, syntax)) {
        const records: TableRecord[] = [];
        for (const { cells, line } of rows) {
          if (rowsToSkip > 0) {
            rowsToSkip--;
            continue;
          }
          const width = filledWidth(cells);
          if (width === 0) continue;
          if (width <= columns.length) {
            records.push({ line, values: valuesOf(cells) });
            continue;
          }
          const message =
            `the row "${shorten(cells[0], 40)}" has ${width} cells and ${isHeaderless ? 'most others' : 'the header'} ${columns.length}; ` +
            'put text that holds the delimiter in quotes';
          report({ reason: 'bad-row', file: file.name, line, message });
        }
        yield records;
      }
    },
  };
}

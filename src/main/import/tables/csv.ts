/** CSV and TSV as people save them. */
import { InputError } from '../../../shared/errors.ts';
import { freeName } from '../../../shared/text.ts';
import { formatCount, shorten } from '../../../shared/wording.ts';
import { decodeBlocks, decodeLines, type TextFile } from '../../formats/text/decode.ts';
import { sniffDialect, filledWidth, type CsvDialect } from './csv-dialect.ts';
import { CsvSplitter, MAX_ROW_CHARACTERS, type CsvRow } from './csv-rows.ts';
import {
  isReadByLine,
  sniffKeyed,
  splitLine,
  WHOLE_LINE,
  type FileLikeness,
} from './keyed-dialect.ts';
import { cleanColumnNames, type TableFile, type TableRecord } from './record.ts';
import { findStrayQuote } from './stray-quotes.ts';
import { tidyCsv } from './tidy-csv.ts';

const SAMPLE_CHARACTERS = 1 << 18;

function columnNames(header: string[]): string[] {
  const names: string[] = [];
  cleanColumnNames(header.slice(0, filledWidth(header))).forEach((name, i) => {
    names.push(freeName(name || `Unnamed: ${i}`, (taken) => names.includes(taken)));
  });
  return names;
}

async function* parseLines(file: TextFile, encoding: string, { delimiter }: CsvDialect) {
  let line = 0;
  for await (const lines of decodeLines(file, encoding))
    yield lines.map((text): CsvRow => ({ cells: splitLine(text, delimiter), line: ++line }));
}

/** The rows of each piece of text. */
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

export interface CsvOptions {
  /** Set where the table lies among files that it may name. */
  likeness?: FileLikeness;
  /** Set where it is known. */
  delimiter?: string;
  /** False if a stray quote is read as a quote all the same. */
  allowsStrayQuotes: boolean;
  /** Set where the engine may read it: the file on disk that is it, or holds it. */
  path?: string;
}

async function sampleOf(file: TextFile, encoding: string): Promise<string> {
  let sample = '';
  for await (const text of decodeBlocks(file, encoding)) {
    if ((sample += text).length > SAMPLE_CHARACTERS) break;
  }
  return sample.slice(0, SAMPLE_CHARACTERS);
}

export async function openCsv(
  file: TextFile,
  encoding: string,
  { likeness, delimiter: known, allowsStrayQuotes, path }: CsvOptions,
): Promise<TableFile> {
  const sample = await sampleOf(file, encoding);
  const usual = sniffDialect(sample, file.name, known);
  const keyed =
    likeness && sniffKeyed(sample, usual, likeness, known ? [known, WHOLE_LINE] : undefined);
  const dialect = keyed ?? usual;
  const { delimiter, skipped, isHeaderless } = dialect;
  const columns = columnNames(dialect.header);
  const parse = isReadByLine(delimiter) ? parseLines : parseRows;
  const strayQuote =
    allowsStrayQuotes && (delimiter === '\t' || delimiter === '|')
      ? await findStrayQuote(file, encoding, dialect, dialect.header.length)
      : undefined;
  const top = isHeaderless ? 'the first row' : `the header "${shorten(columns.join(', '), 40)}"`;
  const isPadded = delimiter === '|' && dialect.isSpaced && / \| /.test(sample);
  // A file saved with CRLF has it inside its cells too, where the clean file has LF.
  const hasReturns = /^[^\n]*\r/.test(sample);
  function tidy(spelt = ''): string | null {
    const cell = isPadded ? spelt.trimEnd() : spelt;
    if (cell === '') return null;
    return hasReturns && cell.includes('\r') ? cell.replace(/\r\n?/g, '\n') : cell;
  }
  function valuesOf(cells: string[]): TableRecord['values'] {
    const values: TableRecord['values'] = new Map();
    for (let i = 0; i < columns.length; i++) values.set(columns[i], tidy(cells[i]));
    return values;
  }
  const syntax = { ...dialect, isUnquoted: strayQuote !== undefined };
  const isPlain =
    !keyed &&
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
    tidy: path !== undefined && isPlain ? tidyCsv({ ...shape, path }) : undefined,
    columns,
    delimiter,
    isHeaderless,
    whyQuotesAreText: strayQuote,
    note: skipped > 0 ? `${file.name}: what stands above ${top} was taken as a title.` : undefined,
    async *records(report) {
      let unread = skipped + (isHeaderless ? 0 : 1);
      for await (const rows of parse(file, encoding, syntax)) {
        const records: TableRecord[] = [];
        for (const { cells, line } of rows) {
          const width = filledWidth(cells);
          if (unread-- > 0 || width === 0) continue;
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

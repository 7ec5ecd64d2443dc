/** CSV and TSV as people save them. */
import { InputError } from '../../../shared/errors.ts';
import { freeName } from '../../../shared/text.ts';
import { formatCount, shorten } from '../../../shared/wording.ts';
import { decodeBlocks, type TextFile } from '../../formats/text/decode.ts';
import { CsvSplitter, MAX_ROW_CHARACTERS, type CsvSyntax } from './csv-rows.ts';
import { PATH_COLUMN, tidyNames, type TableFile, type TableRecord } from './record.ts';

const SAMPLE_CHARACTERS = 1 << 18;
const MAX_TITLE_ROWS = 20;
const SAMPLE_ROWS = 60;

interface Dialect extends CsvSyntax {
  /** How many records come before the header. */
  skipped: number;
  header: string[];
}

/** Less any empty cells at the end, which spreadsheets add to square off a sheet. */
function widthOf(cells: string[]): number {
  return cells.findLastIndex((cell) => cell.trim() !== '') + 1;
}

function tryDelimiter(sample: string, delimiter: string): Dialect & { score: number } {
  const read = (isSpaced: boolean) =>
    new CsvSplitter({ delimiter, isSpaced })
      .split(sample, true, SAMPLE_ROWS)
      .map(({ cells }) => cells);
  const rows = read(false);
  const top = rows.slice(0, MAX_TITLE_ROWS);
  const keyed = top.findIndex((cells) =>
    tidyNames(cells).some((name) => PATH_COLUMN.test(name) && !/[,;\t]/.test(name)),
  );
  const widths = rows.map(widthOf).filter(Boolean);
  const isWide =
    rows.filter((cells) => cells.length > 1 && widthOf(cells) > 0).length > widths.length / 2;
  const skipped =
    keyed >= 0
      ? keyed
      : Math.max(
          0,
          top.findIndex((cells) => widthOf(cells) > (isWide ? 1 : 0)),
        );
  const spelt = rows[skipped] ?? [];
  const isSpaced = spelt.length > 1 && spelt.slice(1).every((name) => name.startsWith(' '));
  const header = (isSpaced ? read(true)[skipped] : undefined) ?? spelt;
  const below = rows.slice(skipped).filter(widthOf);
  const even =
    below.filter((cells) => cells.length === header.length).length / Math.max(1, widths.length);
  // A table of one column, with commas in most of its text, has no title to skip.
  const isTable = header.length > 1 && (skipped === 0 || keyed >= 0 || even > 0.6);
  const score = (keyed >= 0 ? 2 : 0) + (isTable ? even + header.length / 1000 : 0);
  return {
    delimiter,
    skipped: isTable || keyed >= 0 ? skipped : 0,
    header: isTable || keyed >= 0 ? header : (rows[0] ?? []),
    isSpaced,
    score,
  };
}

function sniff(sample: string, name: string): Dialect {
  const stated = /^sep=(.)\s*$/im.exec(sample.slice(0, 8))?.[1];
  const usual = /\.tsv(\.gz)?$/i.test(name) ? ['\t', ',', ';'] : [',', ';', '\t', '|'];
  const tries = (stated ? [stated] : usual).map((delimiter) =>
    tryDelimiter(stated ? sample.replace(/^.*/, '') : sample, delimiter),
  );
  return tries.reduce((best, next) => (next.score > best.score ? next : best));
}

function columnNames(header: string[]): string[] {
  const names: string[] = [];
  tidyNames(header.slice(0, widthOf(header))).forEach((name, i) => {
    names.push(freeName(name || `Unnamed: ${i}`, (taken) => names.includes(taken)));
  });
  return names;
}

/** The rows of each piece of text. */
async function* parseRows(file: TextFile, encoding: string, dialect: Dialect) {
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

export async function openCsv(
  file: TextFile,
  encoding: string,
  note: (message: string) => void,
): Promise<TableFile> {
  let sample = '';
  for await (const text of decodeBlocks(file, encoding)) {
    if ((sample += text).length > SAMPLE_CHARACTERS) break;
  }
  const dialect = sniff(sample.slice(0, SAMPLE_CHARACTERS), file.name);
  const columns = columnNames(dialect.header);
  if (dialect.skipped > 0)
    note(
      `${file.name}: what stands above the header "${shorten(columns.join(', '), 40)}" was taken as a title.`,
    );
  // A file saved with CRLF has it inside its cells too, where the clean file has LF.
  const hasReturns = /^[^\n]*\r/.test(sample);
  const tidy = (cell = '') =>
    cell === '' ? null : hasReturns && cell.includes('\r') ? cell.replace(/\r\n?/g, '\n') : cell;
  return {
    name: file.name,
    columns,
    delimiter: dialect.delimiter,
    async *records(report) {
      let seen = 0;
      for await (const rows of parseRows(file, encoding, dialect)) {
        const records: TableRecord[] = [];
        for (const { cells, line } of rows) {
          const width = widthOf(cells);
          if (seen++ <= dialect.skipped || width === 0) continue;
          if (width <= columns.length) {
            const values: TableRecord['values'] = new Map();
            for (let i = 0; i < columns.length; i++) values.set(columns[i], tidy(cells[i]));
            records.push({ line, values });
            continue;
          }
          const message =
            `the row "${shorten(cells[0], 40)}" has ${width} cells and the header ${columns.length}; ` +
            'put text that holds the delimiter in quotes';
          report({ reason: 'bad-row', file: file.name, line, message });
        }
        yield records;
      }
    },
  };
}

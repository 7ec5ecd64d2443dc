/** Finds the delimiter and the header of CSV text from a sample of it. */
import { CsvSplitter, type CsvSyntax } from './csv-rows.ts';
import { PATH_COLUMN, cleanColumnNames } from './record.ts';

const MAX_TITLE_ROWS = 20;
const SAMPLE_ROWS = 60;

export interface CsvDialect extends CsvSyntax {
  /** How many records come before the header, or before the first row where there is none. */
  skipped: number;
  header: string[];
  /** True if `header` is made up. */
  isHeaderless?: boolean;
}

/** Less any empty cells at the end, which spreadsheets add to square off a sheet. */
export function filledWidth(cells: string[]): number {
  return cells.findLastIndex((cell) => cell.trim() !== '') + 1;
}

function tryDelimiter(sample: string, delimiter: string): CsvDialect & { score: number } {
  const read = (isSpaced: boolean) =>
    new CsvSplitter({ delimiter, isSpaced })
      .split(sample, true, SAMPLE_ROWS)
      .map(({ cells }) => cells);
  const rows = read(false);
  const top = rows.slice(0, MAX_TITLE_ROWS);
  const keyed = top.findIndex((cells) =>
    cleanColumnNames(cells).some((name) => PATH_COLUMN.test(name) && !/[,;\t]/.test(name)),
  );
  const widths = rows.map(filledWidth).filter(Boolean);
  const isWide =
    rows.filter((cells) => cells.length > 1 && filledWidth(cells) > 0).length > widths.length / 2;
  const skipped =
    keyed >= 0
      ? keyed
      : Math.max(
          0,
          top.findIndex((cells) => filledWidth(cells) > (isWide ? 1 : 0)),
        );
  const spelt = rows[skipped] ?? [];
  const isSpaced = spelt.length > 1 && spelt.slice(1).every((name) => name.startsWith(' '));
  const header = (isSpaced ? read(true)[skipped] : undefined) ?? spelt;
  const below = rows.slice(skipped).filter(filledWidth);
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

export function sniffDialect(sample: string, name: string, known?: string): CsvDialect {
  if (known) return tryDelimiter(sample, known);
  const stated = /^sep=(.)\s*$/im.exec(sample.slice(0, 8))?.[1];
  const usual = /\.tsv(\.gz)?$/i.test(name) ? ['\t', ',', ';'] : [',', ';', '\t', '|'];
  const tries = (stated ? [stated] : usual).map((delimiter) =>
    tryDelimiter(stated ? sample.replace(/^.*/, '') : sample, delimiter),
  );
  return tries.reduce((best, next) => (next.score > best.score ? next : best));
}

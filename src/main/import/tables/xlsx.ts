/** Excel workbooks. Each sheet is read as the CSV that it would be saved as. */
import { InputError } from '../../../shared/errors.ts';
import { quoteCell } from '../../../shared/spreadsheet.ts';
import { formatBytes } from '../../../shared/wording.ts';
import { listZip } from '../../formats/archive/zip.ts';
import { memorySource } from '../../formats/bytes.ts';
import { readRef, type FileRef } from '../../formats/file-ref.ts';
import { textInMemory } from '../../formats/text/decode.ts';
import { openCsv } from './csv.ts';
import type { FileLikeness } from './keyed-dialect.ts';
import type { TableFile } from './table-file.ts';

/** The limit on a workbook's XML, all of which the library holds in memory. */
const MAX_UNPACKED_BYTES = 400e6;

/** A date becomes `2024-01-31`, or `2024-01-31 12:30:00` if it has a time. */
function cellText(cell: unknown): string {
  if (!(cell instanceof Date)) return String(cell ?? '');
  // An invalid date gives null.
  const iso = cell.toJSON() ?? '';
  return iso.replace(/(T00:00:00)?\.000Z$|Z$/, '').replace('T', ' ');
}

async function readSheets(ref: FileRef) {
  const tooLarge = new InputError(
    `${ref.name}: it holds more than the limit of ${formatBytes(MAX_UNPACKED_BYTES)}. Save it as CSV.`,
  );
  if (ref.size > MAX_UNPACKED_BYTES) throw tooLarge;
  const unreadable = new InputError(
    `${ref.name}: it is damaged, has a password, or is no Excel workbook. Save it again, or as CSV.`,
  );
  const bytes = await readRef(ref);
  const members = await listZip(memorySource(bytes), ref.name).catch(() =>
    Promise.reject(unreadable),
  );
  const parts = members.filter(({ name }) => /\.(xml|rels)$/i.test(name));
  if (parts.reduce((sum, { size }) => sum + size, 0) > MAX_UNPACKED_BYTES) throw tooLarge;
  const { default: readWorkbook } = await import('read-excel-file/universal');
  // Numbers stay as they are spelt, so that a long one keeps its digits.
  const options = { trim: false, parseNumber: (text: string) => text };
  return readWorkbook(new Uint8Array(bytes).buffer, options).catch(() =>
    Promise.reject(unreadable),
  );
}

/** Opens the sheets that have cells. Where there are several, each is named `BOOK.xlsx#SHEET`. */
export async function openWorkbook(ref: FileRef, likeness?: FileLikeness): Promise<TableFile[]> {
  const sheets = (await readSheets(ref)).filter(({ data }) => data.length > 0);
  const tables: TableFile[] = [];
  for (const { sheet, data } of sheets) {
    const lines = data.map((cells) => cells.map((cell) => quoteCell(cellText(cell), ',')).join());
    const name = sheets.length > 1 ? `${ref.name}#${sheet}` : ref.name;
    const text = textInMemory(name, Buffer.from(lines.join('\n')));
    tables.push(
      await openCsv(text, 'utf-8', { likeness, delimiter: ',', allowsStrayQuotes: false }),
    );
  }
  return tables;
}

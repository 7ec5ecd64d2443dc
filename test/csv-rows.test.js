import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CsvSplitter } from '../src/main/import/tables/csv-rows.ts';

const UNCLOSED = 'a quote is open';

function ours(pieces, syntax) {
  const splitter = new CsvSplitter(syntax);
  const rows = [...pieces.flatMap((piece) => splitter.split(piece)), ...splitter.split('', true)];
  return splitter.rest ? UNCLOSED : rows;
}

function theirs(text, { delimiter, isSpaced }) {
  const options = {
    relax_column_count: true,
    relax_quotes: true,
    record_delimiter: ['\r\n', '\n', '\r'],
  };
  try {
    return parse(text, { ...options, delimiter, ltrim: isSpaced });
  } catch (error) {
    if (error.code !== 'CSV_QUOTE_NOT_CLOSED') throw error;
    return UNCLOSED;
  }
}

const text = fc.string({ unit: fc.constantFrom(...'aa茶🐢  """,,;\t|^]\r\n\n'), maxLength: 12 });
const syntax = fc.record({ delimiter: fc.constantFrom(...',,;\t|^]'), isSpaced: fc.boolean() });

test('cells are those of csv-parse, however the text is cut into pieces', () => {
  fc.assert(
    fc.property(fc.array(text, { maxLength: 4 }), syntax, (pieces, given) => {
      const all = [...pieces, 'z'];
      const rows = ours(all, given);
      expect(rows).toEqual(ours([all.join('')], given));
      expect(rows === UNCLOSED ? rows : rows.map(({ cells }) => cells)).toEqual(
        theirs(all.join(''), given),
      );
    }),
    { numRuns: 5000 },
  );
});

test.each([
  [
    'a,b\r\n"c\r\nd\ne",f\rg\n\nh,',
    [
      [1, 'a', 'b'],
      [2, 'c\r\nd\ne', 'f'],
      [5, 'g'],
      [6, ''],
      [7, 'h', ''],
    ],
  ],
  ['a\r', [[1, 'a']]],
  ['"a"""', [[1, 'a"']]],
  ['', []],
])('%j gives each row the line on which it starts', (whole, expected) => {
  const rows = ours([...whole], { delimiter: ',', isSpaced: false });
  expect(rows.map(({ line, cells }) => [line, ...cells])).toEqual(expected);
});

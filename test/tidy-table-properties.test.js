// On random tables, DuckDB gives what the tolerant reader does.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { valueFeature } from '../src/shared/features.ts';
import { readQuickly, readTexts } from './support/tidy-tables.js';

const RUNS = Number(process.env.TABLE_RUNS ?? 300);

/** `gaveUp` matches the reasons for which DuckDB may refuse a table that was taken for tidy. */
async function assertAgreement(tables, gaveUp = /$^/) {
  let byEngine = 0;
  const features = fc.constantFrom(...Array(8).fill(), 'string', 'float64', 'int32', 'bool');
  await fc.assert(
    fc.asyncProperty(
      tables,
      fc.constantFrom(5, 17, 1 << 20),
      features,
      async (table, blockBytes, dtype) => {
        const options = {
          blockBytes,
          features: dtype && [{ name: 'a', feature: valueFeature(dtype) }],
        };
        const quick = await readQuickly(table.texts, table.format, options);
        expect(quick.result).toEqual((await readTexts(table.texts, table.format, options)).result);
        for (const warning of quick.warnings) expect(warning).toMatch(gaveUp);
        byEngine += Number(!quick.isTolerant);
      },
    ),
    { numRuns: RUNS },
  );
  expect(byEngine).toBeGreaterThan(RUNS / 5);
}

const mostly = (usual, rare, weight = 25) =>
  fc.oneof({ arbitrary: usual, weight }, { arbitrary: rare, weight: 1 });
const words = (list) => fc.constantFrom(...list.split(' '));
const stringOf = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength });
const INTEGERS = fc.oneof(
  fc.nat(99).map(String),
  fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(String),
  words('0 9007199254740993 9223372036854775807'),
);
const FLOATS = fc.oneof(
  fc.double({ noNaN: true, min: -1e6, max: 1e6 }).map(String),
  words('1.0 -0.0 1e5 1E-07 2.50 0.1234567890123456789012345 3'),
);
const EXTREMES = words('-0 -5 1e400 5e-324 9223372036854775808 18446744073709551616 NaN Infinity');
const TEXTS = stringOf([...'aab 茶🐢,;|\t"\n\\\'', 'a long enough text'], 5);

/** `kinds` are those of a column's usual values. */
function rowsOfKinds(kinds, odd) {
  return fc.array(fc.constantFrom(...kinds), { minLength: 1, maxLength: 3 }).chain((columns) =>
    fc.array(fc.tuple(...columns.map((usual) => mostly(usual, odd))), {
      minLength: 1,
      maxLength: 14,
      size: 'max',
    }),
  );
}

/** Now and then puts one of `damage` anywhere, and makes two files of the rows. */
function filesOf(header, lines, newline, damage) {
  const dent = fc.tuple(fc.nat(), fc.constantFrom(...damage));
  const ends = fc.constantFrom(newline, newline, '', newline + newline);
  return fc
    .tuple(mostly(fc.constant(), dent, 3), ends, fc.constantFrom('', '', '\ufeff'), fc.nat(30))
    .map(([dented, end, mark, cut]) => {
      const parts =
        cut > 0 && cut < lines.length ? [lines.slice(0, cut), lines.slice(cut)] : [lines];
      const texts = parts.map((own) => [...header, ...own].join(newline) + end);
      const letters = [...texts[0]];
      if (dented) letters.splice(dented[0] % letters.length, 0, dented[1]);
      return [mark + letters.join(''), ...texts.slice(1)];
    });
}

test('CSV reads the same through DuckDB', async () => {
  const odd = fc.oneof(
    EXTREMES,
    words(' NA n/a None null nan 007 +5 1. .5 1,234 1.234 1,5 inf tRue yes 1_000 0x1f −3'),
    stringOf([...' 1\r\u00a0\u3000\0'], 3),
  );
  const kinds = [INTEGERS, FLOATS, TEXTS, TEXTS, words('true False TRUE'), fc.constant('')];
  const syntax = fc.record({
    delimiter: fc.constantFrom(...',,,;\t|'),
    newline: fc.constantFrom('\n', '\n', '\r\n'),
    quoting: fc.constantFrom('needed', 'needed', 'needed', 'all', 'none'),
  });
  const tables = fc
    .tuple(rowsOfKinds(kinds, odd), syntax)
    .chain(([rows, { delimiter, newline, quoting }]) => {
      const isQuoted = (cell) =>
        quoting === 'all' ||
        (quoting === 'needed' && (/["\r\n]/.test(cell) || cell.includes(delimiter)));
      const line = (cells) =>
        cells
          .map((cell) => (isQuoted(cell) ? `"${cell.replaceAll('"', '""')}"` : cell))
          .join(delimiter);
      const header = [line(['a', 'b', 'file_name'].slice(0, rows[0].length))];
      const damage = [
        '"',
        ' "',
        '" ',
        ' ',
        '\r',
        '\n',
        '\n\n',
        '\r\n',
        '\n\ufeff',
        '\n \n',
        delimiter,
      ];
      const format = delimiter === '\t' ? 'tsv' : 'csv';
      return filesOf(header, rows.map(line), newline, damage).map((texts) => ({ texts, format }));
    });
  await assertAgreement(tables);
});

test('JSON Lines read the same through DuckDB', async () => {
  const strings = fc.oneof(
    TEXTS.map(JSON.stringify),
    words('"\\u8336" "\\ud83d\\udc22" "007" "\\u0000" "2024-01-01"'),
  );
  const lists = fc
    .array(fc.oneof(FLOATS, words('null 2')), { maxLength: 3 })
    .map((items) => `[${items}]`);
  const objects = fc.tuple(INTEGERS, strings).map(([n, text]) => `{"n": ${n}, "t": [${text}]}`);
  const kinds = [INTEGERS, FLOATS, strings, strings, words('true false null'), lists, objects];
  const odd = fc.oneof(
    EXTREMES,
    words('null null "x" "\\ud800" 1.5 true [] {} [[1]] {"n":1,"n":2} [1,] 01 "\t"'),
  );
  const keys = fc.constantFrom(
    ...Array(4).fill(['a', 'b', 'c']),
    ['a', "it's", '茶'],
    ['a', '\\u8336', 'x.y'],
    ['a', 'A', ''],
    ['a', 'a', 'b'],
    [' a', 'File Name', 'b'],
    ['file_name', 'a', '*'],
  );
  const tables = fc
    .tuple(rowsOfKinds(kinds, odd), keys, fc.constantFrom('\n', '\r\n'), fc.constantFrom('', ' '))
    .chain(([rows, names, newline, space]) => {
      const lines = rows.map((cells, row) => {
        const members = cells.map((cell, i) => `"${names[i]}":${space}${cell}`);
        return `{${(row % 5 === 4 ? members.slice(1).reverse() : members).join(`,${space}`)}}`;
      });
      const damage = [...',"}\r\n \ufeff\u00a0', '\n\n', '\n[1]\n', '\nnull\n', '{"a":1}'];
      return filesOf([], lines, newline, damage).map((texts) => ({ texts, format: 'jsonl' }));
    });
  await assertAgreement(tables, /Malformed JSON|JSON transform error|[Dd]uplicate/);
});

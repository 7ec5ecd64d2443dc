// DuckDB reads a large table only where it gives what the tolerant reader does.
import { appendFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cellsOfValues } from '../src/main/formats/values.ts';
import { openCsv } from '../src/main/import/tables/csv.ts';
import { Database } from '../src/main/import/tables/duckdb.ts';
import { openJson } from '../src/main/import/tables/json.ts';
import { readTable } from '../src/main/import/tables/table.ts';
import { quietJob } from '../src/main/workers/job.ts';
import { emptyLayout } from '../src/shared/api/layouts.ts';
import { value } from '../src/shared/features.ts';
import { infoOf, QUIVER, quiver, refusal, rowsOf, run, scratch } from './support/run.js';

const work = scratch({ stand: 'in for the file on disk' });
const RUNS = Number(process.env.TABLE_RUNS ?? 300);

/** All that a user could tell apart, and whether the tolerant reader was needed. */
async function read(texts, format, { path, blockBytes = 1 << 20, features, afterSurvey }) {
  const notes = [];
  const problems = [];
  const warnings = [];
  let isTolerant = false;
  const job = { ...quietJob(), warn: (warning) => warnings.push(warning) };
  const note = (message) => notes.push(message);
  const context = { options: { features }, job, problems, note, layout: emptyLayout() };
  try {
    const files = [];
    for (const bytes of texts.map((text) => Buffer.from(text))) {
      function* open() {
        for (let at = 0; at < bytes.length; at += blockBytes)
          yield bytes.subarray(at, at + blockBytes);
      }
      const text = { name: `t${files.length}.${format}`, open };
      const file = await (format === 'jsonl'
        ? openJson(text, 'utf-8', path)
        : openCsv(text, 'utf-8', { allowsStrayQuotes: true, path }));
      files.push({ ...file, records: (report) => ((isTolerant = true), file.records(report)) });
    }
    const { fields, counts, batches } = await readTable(files, context);
    afterSurvey?.();
    const rows = [];
    for (const file of files.keys()) {
      for await (const batch of batches(file)) {
        const columns = batch.columns.map(cellsOfValues);
        for (let row = 0; row < batch.rows; row++) rows.push(columns.map((cells) => cells[row]));
      }
    }
    return { result: { fields, counts, rows, notes, problems }, isTolerant, warnings };
  } catch (error) {
    if (error.name !== 'InputError') throw error;
    return { result: error.message, isTolerant, warnings };
  }
}

const quickly = (texts, format, options) =>
  read(texts, format, { ...options, path: join(work, 'stand') });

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
        const options = { blockBytes, features: dtype && [{ name: 'a', feature: value(dtype) }] };
        const quick = await quickly(table.texts, table.format, options);
        expect(quick.result).toEqual((await read(table.texts, table.format, options)).result);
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

describe('a table of several stretches', () => {
  const ROWS = 90_000;
  const textOf = (row) => (row % 7 ? `say "${row}",\nthen ${'茶'.repeat(row % 50)}` : 'NA');
  const idOf = (row) => 2n ** 63n - 1n - BigInt(row);
  const lines = (line) => Array.from({ length: ROWS }, (_, row) => line(row, row === ROWS - 1));
  // What the last row holds decides the types of `code` and `late`.
  const TEXT = {
    csv: [
      'text,id,code,late',
      ...lines((row, isLast) =>
        [
          `"${textOf(row).replaceAll('"', '""')}"`,
          idOf(row),
          isLast ? '007' : row,
          isLast ? 0.5 : 'NA',
        ].join(),
      ),
    ].join('\n'),
    jsonl: lines(
      (row, isLast) =>
        `{"text": ${JSON.stringify(textOf(row))}, "id": ${idOf(row)}, "code": "${isLast ? '007' : row}"${isLast ? ', "late": 0.5' : ''}}`,
    ).join('\n'),
  };

  test.for(['csv', 'jsonl'])('of %s is read by DuckDB alone', async (format) => {
    const { result, isTolerant, warnings } = await quickly([TEXT[format]], format);
    expect([isTolerant, warnings]).toEqual([false, []]);
    expect(result.fields.map(({ feature }) => feature.dtype)).toEqual([
      'string',
      'int64',
      'string',
      'float64',
    ]);
    const expected = lines((row, isLast) =>
      [textOf(row), idOf(row), isLast ? '007' : row, isLast ? 0.5 : null].join(),
    );
    expect(result.rows.map(String).join() === expected.join()).toBe(true);
  });

  test('is imported and opened from any path, gzipped too, and leaves no temporary file', async () => {
    const folder = scratch({ "it's [1]*.csv": TEXT.csv });
    const TMPDIR = scratch();
    writeFileSync(join(folder, 't.jsonl.gz'), gzipSync(TEXT.jsonl, { level: 0 }));
    const last = { text: textOf(ROWS - 1), code: '007', late: 0.5 };
    for (const [i, name] of readdirSync(folder).entries()) {
      const args = [QUIVER, 'import', name, '-t', `out${i}`, '--shard-size', '3MB'];
      const { code, stderr } = await run(process.execPath, args, folder, { TMPDIR });
      expect([code, stderr.includes('DuckDB')]).toEqual([0, false]);
      const { num_rows: rows, num_shards: shards } = (await infoOf(folder, `out${i}`)).splits.train;
      expect([rows, shards]).toEqual([ROWS, 4]);
      expect(await rowsOf(folder, `out${i}`, '--offset', ROWS - 1)).toMatchObject([last]);
    }
    expect(await rowsOf(folder, 't.jsonl.gz', '--offset', ROWS - 1)).toMatchObject([last]);
    expect(readdirSync(TMPDIR)).toEqual([]);
  });

  test('names the line of a bad row, and of a value that does not fit', async () => {
    const line = TEXT.csv.split('\n').length;
    const folder = scratch({
      'bad.csv': `${TEXT.csv}\n1,2,3,4,5`,
      't.csv': TEXT.csv,
      'f.json': '{"late": {"_type": "Value", "dtype": "int32"}}',
    });
    const { stderr } = await quiver(folder, 'import', 'bad.csv', '--dry-run');
    expect(stderr).toContain(`bad.csv, line ${line + 1}: the row "1" has 5 cells`);
    expect(await refusal(folder, 'import', 't.csv', '-t', 'out', '--features', 'f.json')).toContain(
      `t.csv, line ${line}: in the column late, "0.5" does not fit the type int32`,
    );
  });

  test('goes on where DuckDB stops, and says so', async () => {
    const twice = `${TEXT.jsonl}\n{"code": "first", "code": "second"}`;
    const { result, warnings } = await quickly([twice], 'jsonl');
    expect(warnings).toEqual([expect.stringMatching(/^t0.jsonl is read in a slower way/)]);
    expect(
      result.rows
        .map(([, , code]) => code)
        .slice(0, -2)
        .join(),
    ).toBe(
      lines((row) => row)
        .slice(0, -1)
        .join(),
    );
    expect(result.rows.at(-1)).toEqual([null, null, 'second', null]);
  });
});

test('a file that changes after its types are known is refused', async () => {
  const afterSurvey = () => appendFileSync(join(work, 'stand'), '.');
  expect((await quickly(['a,b\n1,2\n'], 'csv', { afterSurvey })).result).toBe(
    't0.csv changed while it was being read. Try again.',
  );
});

test('DuckDB reads only its own folder, and installs nothing', async () => {
  const database = await Database.open(scratch());
  const ask = (sql) => database.query(sql, ['VARCHAR']);
  await expect(ask(`FROM read_text('${join(work, 'stand')}')`)).rejects.toThrow(/Permission/);
  const names = [
    'autoinstall_known_extensions',
    'autoload_known_extensions',
    'enable_external_access',
  ];
  for (const name of names) {
    const [{ columns }] = await ask(`SELECT current_setting('${name}')::VARCHAR`);
    expect(cellsOfValues(columns[0])).toEqual(['false']);
  }
  database.close();
});

test('a table of very many columns is left to the tolerant reader', async () => {
  const names = Array.from({ length: 201 }, (_, i) => `c${i}`);
  const object = JSON.stringify(Object.fromEntries(names.map((name, i) => [name, i])));
  const texts = { csv: `${names}\n${[...names.keys()]}\n`, jsonl: `${object}\n` };
  for (const [format, text] of Object.entries(texts)) {
    const { result, isTolerant } = await quickly([text], format);
    expect([isTolerant, result.rows]).toEqual([true, [[...names.keys()].map(BigInt)]]);
  }
});

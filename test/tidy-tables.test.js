// Large tables, which DuckDB reads, and where it hands over to the tolerant reader.
import { appendFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { cellsOfValues } from '../src/main/formats/values.ts';
import { DuckDbDatabase } from '../src/main/import/tables/duckdb.ts';
import { infoOf, QUIVER, quiver, refusal, rowsOf, run, scratch } from './support/run.js';
import { readQuickly, STAND_IN } from './support/tidy-tables.js';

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
    const { result, isTolerant, warnings } = await readQuickly([TEXT[format]], format);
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
    const { result, warnings } = await readQuickly([twice], 'jsonl');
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
  const afterSurvey = () => appendFileSync(STAND_IN, '.');
  expect((await readQuickly(['a,b\n1,2\n'], 'csv', { afterSurvey })).result).toBe(
    't0.csv changed while it was being read. Try again.',
  );
});

test('DuckDB reads only its own folder, and installs nothing', async () => {
  const database = await DuckDbDatabase.open(scratch());
  const ask = (sql) => database.query(sql, ['VARCHAR']);
  await expect(ask(`FROM read_text('${STAND_IN}')`)).rejects.toThrow(/Permission/);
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
    const { result, isTolerant } = await readQuickly([text], format);
    expect([isTolerant, result.rows]).toEqual([true, [[...names.keys()].map(BigInt)]]);
  }
});

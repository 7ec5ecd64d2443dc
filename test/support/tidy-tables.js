// Reads tables from memory, with the tolerant reader alone or with DuckDB where it can.
import { join } from 'node:path';
import { cellsOfValues } from '../../src/main/formats/values.ts';
import { openCsv } from '../../src/main/import/tables/csv.ts';
import { openJson } from '../../src/main/import/tables/json.ts';
import { readTable } from '../../src/main/import/tables/table.ts';
import { quietJob } from '../../src/main/workers/job.ts';
import { emptyLayout } from '../../src/shared/api/layouts.ts';
import { scratch } from './run.js';

/** Stands in for a table's file on disk, without which DuckDB is not tried. */
export const STAND_IN = join(scratch({ table: 'any bytes' }), 'table');

/** All that a user could tell apart, and whether the tolerant reader was needed. */
export async function readTexts(
  texts,
  format,
  { path, blockBytes = 1 << 20, features, afterSurvey },
) {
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

/** With DuckDB, where the table is tidy. */
export const readQuickly = (texts, format, options) =>
  readTexts(texts, format, { ...options, path: STAND_IN });

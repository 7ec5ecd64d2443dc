// Random sequences of all that can happen to a project. After each step the window's rows, the command
// line's and the export's must be those of a plain model. MODEL_SEEDS=1,2,3 and MODEL_STEPS run more.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openDataset } from '../src/main/project/open.ts';
import { uniformRows } from '../src/main/dataset/rows.ts';
import { md5 } from '../src/main/system/fingerprint.ts';
import { quietJob } from '../src/main/workers/job.ts';
import { shuffleInPlace } from '../src/shared/random.ts';
import { STEPS, Trial, WORDS } from './support/project-trial.js';
import { jsonLines } from './support/run.js';

const SEEDS = (process.env.MODEL_SEEDS ?? '1,2').split(',').map(Number);

const line = (split, name, digest, text, label) => [split, name, digest, text, label].join(' | ');

async function exportedRows(folder) {
  const { fields, splits } = await openDataset(
    [join(folder, 'index.json')],
    { isQuiet: true },
    quietJob(),
  );
  const wanted = ['file_name', 'image', 'text_zh', 'label'].map((name) =>
    fields.find((field) => field.name === name),
  );
  const lines = [];
  for await (const rows of uniformRows(splits[0].shards, wanted))
    for (const [name, image, text, label] of rows)
      lines.push(
        line('train', name, md5(image.read()), text, wanted[3].feature.names?.[label] ?? label),
      );
  return lines.sort();
}

async function expectAgreement(trial, exportsByCommand) {
  const rows = trial.model.rows();
  const spelt = (all) =>
    all.map(({ split, file, text, label }) => line(split, file.name, file.md5, text, label)).sort();
  const kept = rows.flatMap((row) => Array(row.copies).fill(row));
  const { evaluation, canUndo, canRedo } = await trial.window.status();
  const { fields, splits, project } = evaluation.table;
  expect(evaluation.failure).toBeUndefined();
  expect([canUndo, canRedo]).toEqual([trial.model.past.length > 0, trial.model.future.length > 0]);
  expect(project.edits.conflicts).toBe(rows.flatMap(({ conflicts }) => conflicts).length);
  expect(evaluation.funnel).toMatchObject({ rows: rows.length, indices: kept.length });

  const shown = [];
  for (const { name: split } of splits)
    for (const row of await trial.window.rows({ split })) shown.push({ ...row, split });
  const lineOf = (row) => line(row.split, row.file_name, row.md5, row.text, row.label);
  expect(shown.map(lineOf).sort(), 'the window').toEqual(spelt(rows));
  expect(
    shown.flatMap((row) => Array(row.copies).fill(lineOf(row))).sort(),
    'its kept rows',
  ).toEqual(spelt(kept));
  const word = trial.pick(WORDS);
  expect(
    (await trial.window.rows({ search: word })).map(({ file_name }) => file_name).sort(),
    'its search',
  ).toEqual(
    rows
      .filter(({ text }) => text.includes(word))
      .map(({ file }) => file.name)
      .sort(),
  );
  if (kept.length === 0) return;

  // The command line prints one split after another.
  const splitOfLine = splits.flatMap(({ name }) =>
    kept.filter(({ split }) => split === name).map(() => name),
  );
  const classes = fields.find(({ name }) => name === 'label').feature.names;
  const printed = jsonLines(await trial.quiver('rows', trial.project)).map((row, i) =>
    lineOf({
      ...row,
      md5: row.image.md5,
      split: splitOfLine[i],
      label: classes?.[row.label] ?? row.label,
    }),
  );
  expect(printed.sort(), 'the command line').toEqual(spelt(kept));

  const trained = kept.filter(({ split }) => split === 'train');
  if (trained.length === 0) return;
  const folder = join(trial.work, 'export');
  await trial.export(folder);
  expect(await exportedRows(folder), 'the export').toEqual(spelt(trained));
  if (!exportsByCommand) return;
  const index = () => readFileSync(join(folder, 'index.json'), 'utf8');
  const byWindow = index();
  await trial.quiver('export', trial.project, '-t', folder, '--for', 'hunyuandit', '-w', '1');
  expect(index(), "the command line's export").toBe(byWindow);
}

test.for(SEEDS)(
  'the window, the command line and the export agree with a model, seed %i',
  { timeout: 900_000 },
  async (seed) => {
    const trial = new Trial(seed);
    const steps = Number(process.env.MODEL_STEPS ?? Object.keys(STEPS).length);
    const taken = [];
    try {
      await trial.start();
      // Edits come first, so that the later steps have some to lose.
      for (let i = 0; i < 4; i++) await STEPS['edit a caption'](trial);
      // Every kind of step comes up before any comes up again.
      for (let deck = []; taken.length < steps;) {
        if (deck.length === 0) deck = shuffleInPlace(Object.keys(STEPS), trial.random);
        taken.push(deck.pop());
        await STEPS[taken.at(-1)](trial);
        await expectAgreement(trial, taken.length % 5 === 0);
      }
    } catch (error) {
      error.message = `After ${taken.join(', ')}:\n${error.message}`;
      throw error;
    } finally {
      await trial.server?.stop();
    }
  },
);

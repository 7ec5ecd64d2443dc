// Reads an export in folders as its trainer does: with the trainer's own code, or by its rules.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { lacks } from './needs.js';
import { python, quiver, ROOT } from './run.js';

export const CONFIGS = {
  'sd-scripts': 'dataset.toml',
  'musubi-tuner': 'dataset.toml',
  'ai-toolkit': 'dataset.yaml',
  onetrainer: 'concepts.json',
  'diffusion-pipe': 'dataset.toml',
};
export const FOLDER_TRAINERS = Object.keys(CONFIGS);

const script = (...path) => readFileSync(join(ROOT, 'test', 'python', ...path), 'utf8');

/** They are in no package registry, so not even CI can install them. */
export function lacksTrainers() {
  const what = 'TRAINERS_PATH and TRAINERS_PYTHON, for the five trainers (see docs/training.md)';
  return lacks(process.env.TRAINERS_PATH && process.env.TRAINERS_PYTHON, what, { optional: true });
}

export function setFlags(settings) {
  return Object.entries(settings).flatMap(([key, value]) => [
    '--set',
    `${key}=${JSON.stringify(value)}`,
  ]);
}

/** On one thread unless `flags` say otherwise, since starting more takes longer than a few pictures do. */
export function exportFor(work, path, trainer, settings = {}, ...flags) {
  return quiver(
    work,
    'export',
    path,
    '-t',
    trainer,
    '--for',
    trainer,
    '-w',
    '1',
    ...setFlags(settings),
    ...flags,
  );
}

export async function bucketsFor(work, path, trainer, settings = {}) {
  const { stdout } = await quiver(
    work,
    'buckets',
    path,
    '--for',
    trainer,
    ...setFlags(settings),
    '-w',
    '1',
    '--json',
  );
  return JSON.parse(stdout);
}

/** Writes `pairs/`, and gives how each of its pictures should train. */
export function pairedPictures(work) {
  return python(work, script('paired_pictures.py'));
}

/** The batches of one epoch. `real` has what the trainer is told beside the export's config. */
export function batchesOf(work, trainer, real, folder = trainer) {
  const { TRAINERS_PATH, TRAINERS_PYTHON, SD_SCRIPTS_PYTHON } = process.env;
  const code =
    script('trainers', 'samples.py') + script('trainers', `${real ? trainer : 'by-the-rules'}.py`);
  const data = { ...real, trainer, config: join(work, folder, CONFIGS[trainer]) };
  if (!real) return python(work, code, data);
  // sd-scripts needs older libraries than the others.
  const interpreter = (trainer === 'sd-scripts' && SD_SCRIPTS_PYTHON) || TRAINERS_PYTHON;
  return python(work, code, { ...data, checkout: join(TRAINERS_PATH, trainer) }, interpreter);
}

/** `expect` is the test runner's. JPEG and scaling move a level by a few. */
export function expectNear(expect, got, wanted, label) {
  const flat = [got].flat(3);
  expect(flat.length, label).toBe([wanted].flat(3).length);
  const errors = [wanted].flat(3).map((level, i) => Math.abs(level - flat[i]));
  expect(Math.max(0, ...errors), `${label}: ${JSON.stringify(got)}`).toBeLessThan(12);
}

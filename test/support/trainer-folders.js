// Pictures to export to a trainer's folders, and what an export did there.
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { filesUnder } from '../../src/main/system/folders.ts';
import { png } from './run.js';
import { exportFor } from './trainers.js';

/** Where an export lists the files that it wrote. */
export const RECORD = '.quiver-trainer.jsonl';
export const textOf = (...path) => readFileSync(join(...path), 'utf8');
/** Sorted, and without the record. */
export const filesIn = (...path) =>
  filesUnder(join(...path))
    .filter((name) => name !== RECORD)
    .sort();

/** By file, what changes whenever it is written. */
function stampsOf(folder) {
  const stampOf = (name) => statSync(join(folder, name), { bigint: true });
  return new Map(
    filesIn(folder).map((name) => [name, `${stampOf(name).ino} ${stampOf(name).mtimeNs}`]),
  );
}

/** For each stem a picture, and the caption "about STEM". */
export async function captionedPictures(...stems) {
  const files = {};
  for (const stem of stems)
    Object.assign(files, { [`${stem}.png`]: await png(64, 64), [`${stem}.txt`]: `about ${stem}` });
  return files;
}

/** Exports again, and gives the files that were written and those that went. */
export async function exportAgain(work, path, trainer, settings) {
  const before = stampsOf(join(work, trainer));
  const { stderr } = await exportFor(work, path, trainer, settings);
  const after = stampsOf(join(work, trainer));
  return {
    written: [...after.keys()].filter((name) => after.get(name) !== before.get(name)),
    removed: [...before.keys()].filter((name) => !after.has(name)),
    stderr,
  };
}

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { jsonLines, quiver, readJson, rowsOf } from './run.js';

/** Imports `source` as `out`, and gives its manifest with its rows, problems and messages. */
export async function imported(work, source, ...flags) {
  const { stderr } = await quiver(work, 'import', source, '-t', 'out', '--overwrite', ...flags);
  const problems = jsonLines(readFileSync(join(work, 'out/problems.jsonl'), 'utf8'));
  return {
    stderr,
    problems,
    rows: await rowsOf(work, 'out'),
    ...readJson(work, 'out/dataset.json'),
  };
}

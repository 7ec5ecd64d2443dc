// Opening the Captions view, and reading what it has stored.
import { join } from 'node:path';
import { rowsOf } from '../test/support/run.js';
import { expect } from './fixtures.js';

export const projectOf = (home, name) => join(home, 'data', 'datasets', name);

/** As the command line reads them from the project. */
export function expectStored(home, name, column = 'text') {
  const read = async () => (await rowsOf(home, projectOf(home, name))).map((row) => row[column]);
  return expect.poll(() => read().catch(() => []));
}

export async function inCaptions(launch, ui, work, name) {
  const server = await launch(work, [name]);
  await ui.tab('Captions');
  await expect(ui.field('Position')).toHaveText(/^1 of/);
  await expect(ui.caption).toBeFocused();
  return server;
}

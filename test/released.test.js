// The two promises: programs that were written against the first release print what they did, and
// what it stored opens. `cases/release-1/stored` is what it wrote, less the paths of that machine.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { filesUnder } from '../src/main/system/folders.ts';
import { CASES, copyOf, QUIVER, ROOT, rowsOf, run, scratch } from './support/run.js';
import { serve } from './support/server.js';

const RELEASE = join(CASES, 'release-1');
const expected = (name) =>
  fs.readFileSync(join(RELEASE, 'programs', `${name}.expected.txt`), 'utf8');

/** The release named drafts and journals by what was open, and knew a shard by its size, date and inode. */
function storedState() {
  const work = copyOf(join(RELEASE, 'stored'));
  const key = createHash('sha256')
    .update(JSON.stringify([[join(work, 'set')], null]))
    .digest('hex')
    .slice(0, 32);
  const { size, mtimeMs, ino } = fs.statSync(join(work, 'set/train/00000.arrow'));
  for (const path of filesUnder(work).filter((name) => /\.(jsonl?|yaml)$/.test(name))) {
    const text = fs.readFileSync(join(work, path), 'utf8');
    fs.rmSync(join(work, path));
    const placed = text
      .replaceAll('@WORK@', work)
      .replace('@IDENTITY@', `${size}:${mtimeMs}:${ino}`);
    fs.writeFileSync(join(work, path.replace('KEY', key)), placed);
  }
  return { work, home: join(work, 'home'), journal: join(work, 'home/data/edits', `${key}.jsonl`) };
}

test.for(['indexes', 'metrics', 'text'])('the program %s prints what it did', async (name) => {
  const work = scratch({
    'program.mjs': fs.readFileSync(join(RELEASE, 'programs', `${name}.mjs`)),
  });
  fs.mkdirSync(join(work, 'node_modules'));
  fs.symlinkSync(ROOT, join(work, 'node_modules', 'quiver'), 'junction');
  expect((await run(process.execPath, ['program.mjs'], work)).stdout).toBe(expected(name));
});

test('what it stored opens through the command line and the routes', async () => {
  const { work } = storedState();
  const { stdout, stderr } = await run(
    process.execPath,
    [join(RELEASE, 'programs', 'stored.mjs'), QUIVER, work, 'read'],
    work,
  );
  expect(stdout, stderr).toBe(expected('stored'));
});

test('its journal, draft and lists become a project that needs none of them', async () => {
  const { work, home, journal } = storedState();
  const [line] = fs.readFileSync(journal, 'utf8').trim().split('\n');
  fs.appendFileSync(
    journal,
    `${line.replace('an edited', 'an undone')}\n{"version":1,"action":"undo"}\n`,
  );
  const server = await serve(work, home);
  const window = await server.openInPlace('set');
  const shown = async () => (await window.rows()).map(({ text, copies }) => [text, copies]);
  expect(await shown()).toEqual([
    ['an edited caption', 1],
    ['“curly”', 0],
    [null, 1],
  ]);
  await window.call('travel', { direction: 'redo' });
  expect((await shown())[0]).toEqual(['an undone caption', 1]);
  const { folder } = await window.project();
  await server.stop();

  fs.renameSync(folder, join(work, 'moved'));
  fs.rmSync(home, { recursive: true });
  expect((await rowsOf(work, 'moved')).map(({ text }) => text)).toEqual([
    'an undone caption',
    null,
  ]);
});

test('edits of a shard that has since been rewritten are kept aside, and the user is told', async () => {
  const { work, home, journal } = storedState();
  fs.utimesSync(join(work, 'set/train/00000.arrow'), 1, 1);
  const text = fs.readFileSync(journal, 'utf8');
  const server = await serve(work, home);
  const reply = await server.get('api/call/open', { method: 'POST', body: '{"paths": ["set"]}' });
  const [, kept] = /their shard has changed\. They are kept in (.*?\.migrated)/.exec(
    await reply.text(),
  );
  await server.stop();
  expect(fs.readFileSync(kept, 'utf8')).toBe(text);
});

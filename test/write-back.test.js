// Writing edited captions to the user's own text files.
import fs from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { pngs, rowsOf, run, scratch, writeFiles } from './support/run.js';
import { serve } from './support/server.js';

let server;
beforeAll(async () => void (server = await serve(scratch())));
afterAll(() => server.stop());

async function open(pictures, others) {
  const folder = scratch({ ...(await pngs(...pictures.split(' '))), ...others });
  return withFolder(await server.openInPlace(folder), folder);
}

function withFolder(set, folder) {
  /** Every file that is no picture, as Latin-1, which shows each byte. */
  const texts = () =>
    Object.fromEntries(
      fs
        .readdirSync(folder)
        .filter((name) => !/\.(png|jpg)$/.test(name))
        .map((name) => [name, fs.readFileSync(join(folder, name), 'latin1')]),
    );
  const preview = () => set.call('previewWriteBack');
  const write = async () => set.call('writeBack', { digest: (await preview()).digest });
  const travel = (direction) => set.call('travel', { direction });
  const captions = async () => (await set.rows()).map(({ text }) => text);
  const skipped = async () =>
    (await preview()).skipped.map(({ reason, names }) => `${reason} ${names}`);
  return { ...set, folder, texts, preview, write, travel, captions, skipped };
}

test('nothing is written until asked; then undo and redo move files and edits together', async () => {
  const set = await open('a.png b.png c.png', { 'a.txt': 'old\n', 'b.txt': 'same' });
  const before = set.texts();
  await set.edit('a.png', 'text', 'new');
  await set.edit('c.png', 'text', 'first');
  expect(await set.preview()).toMatchObject({
    changed: 1,
    created: 1,
    files: [
      { name: 'a.txt', before: 'old', after: 'new' },
      { name: 'c.txt', after: 'first' },
    ],
    skipped: [],
  });
  expect(set.texts()).toEqual(before);

  const after = { 'a.txt': 'new\n', 'b.txt': 'same', 'c.txt': 'first' };
  async function expectState(texts, cells) {
    expect(set.texts()).toEqual(texts);
    expect(await set.captions()).toEqual(['new', 'same', 'first']);
    expect((await set.project()).edits).toMatchObject({ cells, conflicts: 0 });
  }
  expect(await set.write()).toEqual({ written: 2, failures: [] });
  await expectState(after, 0);
  expect(await set.travel('undo')).toMatchObject({ files: 2 });
  await expectState(before, 2);
  await set.travel('redo');
  await expectState(after, 0);

  writeFiles(set.folder, { 'a.txt': 'from another program' });
  await set.refresh();
  expect((await set.captions())[0]).toBe('from another program');
});

test('it can be undone after a restart', async () => {
  const set = await open('a.png', { 'a.txt': 'old' });
  await set.edit('a.png', 'text', 'new');
  await set.write();
  const later = await serve(scratch());
  const again = withFolder(await later.openInPlace((await set.project()).folder), set.folder);
  await again.travel('undo');
  await again.travel('undo');
  expect([again.texts(), await again.captions()]).toEqual([{ 'a.txt': 'old' }, ['old']]);
  await later.stop();
});

test('files become UTF-8 with the line ends they had, and undo gives back every byte', async () => {
  const set = await open('a.png b.png c.png d.png', {
    'a.txt': 'one\r\ntwo\r\n',
    'b.txt': Buffer.from('\ufeffcafé\r\n', 'utf16le'),
    'c.txt': '\ufeffmarked',
    'd.txt': 'emptied\n',
  });
  const before = set.texts();
  fs.chmodSync(join(set.folder, 'a.txt'), 0o640);
  const { mode } = fs.statSync(join(set.folder, 'a.txt'));
  for (const name of ['a.png', 'b.png', 'c.png']) await set.edit(name, 'text', 'é\n猫');
  await set.edit('d.png', 'text', '');
  await set.write();
  const bytes = (text) => Buffer.from(text).toString('latin1');
  expect(set.texts()).toEqual({
    'a.txt': bytes('é\r\n猫\r\n'),
    'b.txt': bytes('é\r\n猫\r\n'),
    'c.txt': bytes('é\n猫'),
    'd.txt': '\n',
  });
  expect(fs.statSync(join(set.folder, 'a.txt')).mode).toBe(mode);
  const read = await rowsOf(set.folder, '.');
  expect(read.map(({ text }) => text)).toEqual(['é\n猫', 'é\n猫', 'é\n猫', '']);
  await set.travel('undo');
  expect(set.texts()).toEqual(before);
});

test('a folder without captions gets .txt files, and one with another ending more of those', async () => {
  const bare = await open('a.png b.png');
  const [{ id }] = await bare.rows();
  await bare.call('saveTexts', { texts: [{ id, column: 'text', text: 'hello', asCaption: true }] });
  await bare.write();
  expect([bare.texts(), await bare.captions()]).toEqual([{ 'a.txt': 'hello' }, ['hello', null]]);
  await bare.travel('undo');
  expect([bare.texts(), await bare.captions()]).toEqual([{}, ['hello', null]]);

  const other = await open('a.png b.png', { 'a.caption': 'one' });
  await other.edit('b.png', 'text', 'two');
  await other.write();
  expect(other.texts()).toEqual({ 'a.caption': 'one', 'b.caption': 'two' });
});

test('a file that changed on disk is never written over, before the preview, after it or on undo', async () => {
  const set = await open('a.png b.png c.png', { 'a.txt': 'a', 'b.txt': 'b', 'c.txt': 'c' });
  for (const name of ['a.png', 'b.png', 'c.png']) await set.edit(name, 'text', 'mine');
  writeFiles(set.folder, { 'a.txt': 'theirs' });
  expect(await set.skipped()).toEqual(['conflict a.png']);

  const { digest } = await set.preview();
  writeFiles(set.folder, { 'b.txt': 'theirs too' });
  await expect(set.call('writeBack', { digest })).rejects.toThrow('changed since the preview');
  expect(set.texts()['c.txt']).toBe('c');

  expect((await set.write()).written).toBe(1);
  writeFiles(set.folder, { 'c.txt': 'theirs at last' });
  await set.travel('undo');
  expect(server.warnings.at(-1)).toContain('c.txt has changed since, and is left as it is');
  expect(set.texts()).toEqual({
    'a.txt': 'theirs',
    'b.txt': 'theirs too',
    'c.txt': 'theirs at last',
  });
  expect((await set.project()).edits).toMatchObject({ cells: 3, conflicts: 3 });
});

test('of two new columns of captions, only one gets the new file', async () => {
  const set = await open('a.png');
  const [{ id }] = await set.rows();
  const typed = (column) => ({ id, column, text: `my ${column}`, asCaption: false });
  for (const name of ['text', 'caption']) await set.call('addColumn', { name, holds: 'text' });
  await set.call('saveTexts', { texts: [typed('caption'), typed('text')] });
  expect(await set.skipped()).toEqual(['taken a.png']);
  expect(await set.write()).toEqual({ written: 1, failures: [] });
  expect(set.texts()).toEqual({ 'a.txt': 'my text' });
  expect(await set.rows()).toMatchObject([{ text: 'my text', caption: 'my caption' }]);
});

test('a file that two pictures share is written only if both say the same', async () => {
  const set = await open('a.png a.jpg', { 'a.txt': 'both' });
  await set.edit('a.png', 'text', 'mine');
  expect(await set.skipped()).toEqual(['shared a.png']);
  await set.edit('a.jpg', 'text', 'mine');
  expect(await set.write()).toEqual({ written: 1, failures: [] });
  expect(await set.captions()).toEqual(['mine', 'mine']);
});

test.skipIf(process.platform === 'win32')('links and read-only files are left alone', async () => {
  const elsewhere = scratch({ 'real.txt': 'linked' });
  const set = await open('a.png b.png', { 'a.txt': 'locked' });
  fs.chmodSync(join(set.folder, 'a.txt'), 0o444);
  fs.symlinkSync(join(elsewhere, 'real.txt'), join(set.folder, 'b.txt'));
  await set.refresh();
  for (const name of ['a.png', 'b.png']) await set.edit(name, 'text', 'mine');
  expect(await set.skipped()).toEqual(['protected a.png,b.png']);
  expect((await set.write()).written).toBe(0);
  expect(set.texts()).toEqual({ 'a.txt': 'locked', 'b.txt': 'linked' });
});

test('captions in a table or an archive stay edits, and it says so', async () => {
  const table = await open('a.png b.png', { 'metadata.csv': 'file_name,text\na.png,one\nb.png,' });
  for (const name of ['a.png', 'b.png']) await table.edit(name, 'text', 'mine');
  expect(await table.preview()).toMatchObject({
    files: [],
    skipped: [{ reason: 'table', count: 2 }],
  });

  const work = scratch({ ...(await pngs('a.png')), 'a.txt': 'one' });
  await run('tar', ['cf', 'set.tar', 'a.png', 'a.txt'], work);
  const archive = withFolder(await server.openInPlace(join(work, 'set.tar')), work);
  await archive.edit('set.tar/a.png', 'txt', 'mine');
  expect(await archive.skipped()).toEqual(['archive set.tar/a.png']);
});

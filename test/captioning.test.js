// The engine's side of captions and tags.
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { encodeWav } from '../src/main/media/wav.ts';
import { column, exclude, idsOf, openPets, tagged } from './support/pets.js';
import { pngs, rowsOf, scratch } from './support/run.js';
import { serve } from './support/server.js';

let server;
beforeAll(async () => void (server = await serve(scratch())));
afterAll(() => server.stop());

function change(set, wanted, { apply = true, name = 'text', rows = { query: set.query() } } = {}) {
  return set.call('edit', { rows, column: name, change: wanted, apply, asCaption: true });
}

async function terms(set, of, { query, search = '', name = 'text' } = {}) {
  const found = await set.call('terms', {
    query: set.query(query),
    column: name,
    of,
    search,
    limit: 99,
  });
  return found.terms.map(({ text, count }) => `${text} ${count}`);
}

describe('tags', () => {
  test('are counted by rows, within the view, and follow edits', async () => {
    const set = await openPets(server);
    expect(await set.call('termKind', { column: 'text' })).toBe('tags');
    expect((await terms(set, 'tags')).slice(0, 3)).toEqual(['grass 3', 'cat 2', 'black cat 1']);
    expect(await terms(set, 'tags', { search: 'CAT' })).toEqual(['cat 2', 'black cat 1']);
    const inDogs = { source: set.folder, folder: 'dogs' };
    expect(await terms(set, 'tags', { query: inDogs })).toEqual(['dog 1', 'grass 1']);
    await set.edit('dogs/e.png', 'text', 'dog');
    expect(await terms(set, 'tags', { query: inDogs })).toEqual(['dog 2', 'grass 1']);
    await exclude(set, await idsOf(set, tagged(['kitten'])));
    expect(await terms(set, 'tags', { query: { show: 'kept' }, search: 'cat' })).toEqual([
      'black cat 1',
      'cat 1',
    ]);
  });

  test('narrow the view to the rows with or without one', async () => {
    const set = await openPets(server);
    const names = (query) => column(set, 'file_name', query);
    expect(await names(tagged(['cat']))).toEqual(['cats/a.png', 'cats/young/c.png']);
    expect(await names(tagged(['grass'], ['cat']))).toEqual(['dogs/d.png']);
    expect(await names(tagged([], ['grass']))).toEqual(['cats/b.png', 'dogs/e.png']);
    expect(await names({ focus: { kind: 'uncaptioned' } })).toEqual(['dogs/e.png']);
  });

  test('are changed everywhere as one step, after a preview that changes nothing', async () => {
    const set = await openPets(server);
    const before = await column(set, 'text');
    const merging = { kind: 'rename-tag', find: 'kitten', text: 'cat' };
    expect(await change(set, merging, { apply: false })).toMatchObject({
      count: 1,
      examples: [{ before: 'kitten, cat, grass, cat', after: 'cat, grass' }],
    });
    expect(await column(set, 'text')).toEqual(before);
    await change(set, merging);
    await change(set, { kind: 'tags-first', text: 'ohwx' });
    const { folder } = await set.project();
    expect((await rowsOf(folder, folder)).map(({ text }) => text)).toEqual([
      'ohwx, cat, grass, day',
      'ohwx,black cat,night',
      'ohwx, cat, grass',
      'ohwx, dog, grass',
      'ohwx',
    ]);
    expect(await set.call('travel', { direction: 'undo' })).toMatchObject({ cells: 5, files: 0 });
    await set.call('travel', { direction: 'undo' });
    expect(await column(set, 'text')).toEqual(before);
  });
});

test('prose gets its commonest words, and any text its commonest values', async () => {
  const lines = [
    'A dog runs on the beach.',
    'The Dog sleeps, curled up.',
    'A dog runs on the beach.',
  ];
  const table = lines.map((text) => JSON.stringify({ text })).join('\n');
  const set = await server.openInPlace(join(scratch({ 'a.jsonl': table }), 'a.jsonl'));
  expect(await set.call('termKind', { column: 'text' })).toBe('words');
  expect((await terms(set, 'words')).slice(0, 3)).toEqual(['dog 3', 'beach 2', 'runs 2']);
  expect((await terms(set, 'values'))[0]).toBe('A dog runs on the beach. 2');
  const filters = [{ kind: 'words', column: 'text', with: ['dog'], without: ['runs'] }];
  expect(await column(set, 'text', { filters })).toEqual([lines[1]]);
});

test('a pattern that would never end is stopped, and changes nothing', async () => {
  const set = await openPets(server, { 'dogs/e.txt': `${'a'.repeat(60)}!` });
  const endless = { kind: 'replace', find: '^(a+)+$', text: '', isPattern: true };
  await expect(change(set, endless)).rejects.toThrow(
    'The pattern ^(a+)+$ ran past the limit of 2 s on one batch of rows. Remove repeats within repeats, such as (a+)+.',
  );
  expect((await set.project()).edits.cells).toBe(0);
});

describe('typed captions', () => {
  const save = (set, id, text) =>
    set.call('saveTexts', { texts: [{ id, column: 'text', text, asCaption: true }] });

  test('make the column `text` where there is none, and undo takes it away', async () => {
    const set = await server.openInPlace(scratch(await pngs('a.png', 'b.png')));
    await save(set, (await idsOf(set))[1], 'a bee');
    expect(await column(set, 'text')).toEqual([null, 'a bee']);
    expect(await column(set, 'clip_tokens')).toEqual([0, 2]);
    await set.call('travel', { direction: 'undo' });
    expect(await column(set, 'text')).toEqual([undefined, undefined]);
  });

  test('go to whichever column a row has its caption in', async () => {
    const folder = scratch({
      ...(await pngs('one/a.png', 'two/b.png')),
      'one/a.txt': 'cat, day',
      'two/metadata.csv': 'file_name,caption\nb.png,"cat, night"',
    });
    const set = await server.openInPlace([join(folder, 'one'), join(folder, 'two')]);
    expect((await terms(set, 'tags'))[0]).toBe('cat 2');
    expect(await idsOf(set, tagged(['cat']))).toHaveLength(2);
    await change(set, { kind: 'rename-tag', find: 'cat', text: 'lynx' });
    expect(await set.rows()).toMatchObject([
      { text: 'lynx, day', caption: null, clip_tokens: 3 },
      { text: null, caption: 'lynx, night', clip_tokens: 3 },
    ]);
  });
});

test('clip_tokens follows edits, in sorting and in rules', async () => {
  const set = await openPets(server);
  const limit = { name: 'clip_tokens', type: 'int', action: 'le', target: 75, default: 0 };
  const config = JSON.stringify({ source: [set.folder], filter: { column: [limit] } });
  expect((await set.setConfig(config)).funnel.kept).toBe(5);
  const longest = async () =>
    (await set.rows({ sort: { column: 'clip_tokens', descending: true } }))[0];
  expect(await longest()).toMatchObject({ file_name: 'cats/young/c.png', clip_tokens: 7 });
  await set.edit('dogs/d.png', 'text', 'dog '.repeat(76));
  expect(await longest()).toMatchObject({ file_name: 'dogs/d.png', clip_tokens: 76, copies: 0 });
  const { folder } = await set.project();
  const kept = await rowsOf(folder, folder);
  expect(kept.map((row) => row.file_name)).toEqual([
    'cats/a.png',
    'cats/b.png',
    'cats/young/c.png',
    'dogs/e.png',
  ]);
  expect(kept[0]).not.toHaveProperty('clip_tokens');
});

test('speech has characters a second, and the kept clips their length', async () => {
  const clip = (seconds) => encodeWav([new Float32Array(8000 * seconds)], 8000);
  const files = { 'a.wav': clip(2), 'a.txt': 'héllo 🐢 ab', 'b.wav': clip(3), 'c.wav': clip(4) };
  const folder = scratch({ ...files, 'c.txt': 'no' });
  const set = { ...(await server.openInPlace(folder)), folder };
  expect(await column(set, 'chars_per_second')).toEqual([5, null, 0.5]);
  await exclude(set, (await idsOf(set)).slice(2));
  expect(await set.call('outline')).toMatchObject({ keptSeconds: 5, uncaptioned: 1 });
});

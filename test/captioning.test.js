// The engine's side of captions, tags and culling.
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { encodeWav } from '../src/main/media/wav.ts';
import { png, pngs, rowsOf, scratch, writeFiles } from './support/run.js';
import { serve } from './support/server.js';

let server;
beforeAll(async () => void (server = await serve(scratch())));
afterAll(() => server.stop());

const CAPTIONS = {
  'cats/a': 'cat, grass, day',
  'cats/b': 'black cat,night',
  'cats/young/c': 'kitten, cat, grass, cat',
  'dogs/d': 'dog, grass',
  'dogs/e': undefined,
};

async function openPets(more = {}) {
  const files = await pngs(...Object.keys(CAPTIONS).map((name) => `${name}.png`));
  for (const [name, text] of Object.entries(CAPTIONS)) if (text) files[`${name}.txt`] = text;
  const folder = scratch({ ...files, ...more });
  return { ...(await server.openInPlace(folder)), folder, files };
}

const column = async (set, name, query) => (await set.rows(query)).map((row) => row[name]);
const idsOf = (set, query) => column(set, 'id', query);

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

const tagged = (having, lacking = []) => ({
  filters: [{ kind: 'tags', column: 'text', with: having, without: lacking }],
});

/** As the window does it. */
async function exclude(set, ids) {
  const { path } = await set.call('writeList', { rows: { ids }, name: 'excluded' });
  const rule = { name: 'excluded', path, type: 'list', action: 'in', is_valid: false };
  await set.setConfig(JSON.stringify({ source: [set.folder], filter: { md5: [rule] } }));
  return path;
}

describe('tags', () => {
  test('are counted by rows, within the view, and follow edits', async () => {
    const set = await openPets();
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
    const set = await openPets();
    const names = (query) => column(set, 'file_name', query);
    expect(await names(tagged(['cat']))).toEqual(['cats/a.png', 'cats/young/c.png']);
    expect(await names(tagged(['grass'], ['cat']))).toEqual(['dogs/d.png']);
    expect(await names(tagged([], ['grass']))).toEqual(['cats/b.png', 'dogs/e.png']);
    expect(await names({ focus: { kind: 'uncaptioned' } })).toEqual(['dogs/e.png']);
  });

  test('are changed everywhere as one step, after a preview that changes nothing', async () => {
    const set = await openPets();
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
  const set = await openPets({ 'dogs/e.txt': `${'a'.repeat(60)}!` });
  const endless = { kind: 'replace', find: '^(a+)+$', text: '', isPattern: true };
  await expect(change(set, endless)).rejects.toThrow('^(a+)+$');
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
  const set = await openPets();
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
  expect(kept.map((row) => row.file_name)).not.toContain('dogs/d.png');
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

describe('culling', () => {
  test('shows in the counts of each folder and class', async () => {
    const set = await openPets();
    await exclude(set, await idsOf(set, tagged(['kitten'])));
    const { sources, classes, uncaptioned } = await set.call('outline');
    const spell = ({ name, kept, rows }) => `${name} ${kept}/${rows}`;
    expect(sources).toMatchObject([{ name: set.folder, kept: 4, rows: 5, moreFolders: 0 }]);
    expect(sources[0].folders.map(spell)).toEqual(['cats 2/3', 'cats/young 0/1', 'dogs 2/2']);
    expect(uncaptioned).toBe(1);
    expect(classes).toBeUndefined();

    const labelled = scratch(await pngs('cat/a.png', 'cat/b.png', 'dog/c.png'));
    const other = { ...(await server.openInPlace(labelled)), folder: labelled };
    await exclude(other, (await idsOf(other)).slice(0, 1));
    expect((await other.call('outline')).classes.tallies.map(spell)).toEqual([
      'cat 1/2',
      'dog 1/1',
    ]);
  });

  test('is taken back row by row, and names its reason', async () => {
    const set = await openPets();
    const [a, b, c] = await idsOf(set);
    const path = await exclude(set, [a, b]);
    expect((await set.call('row', { id: a })).verdict).toEqual(['dropped: excluded by you']);
    const unlist = async (ids, from) =>
      (await set.call('unlist', { rows: { ids }, paths: [from] }))[0];
    expect(await unlist([c], path)).toEqual({ path, removed: 0 });
    const shorter = await unlist([a, c], path);
    expect(shorter.removed).toBe(1);
    expect(await unlist([a, b], shorter.path)).toEqual({ removed: 1 });
  });

  test('extends and shortens its list before the rules have run with it', async () => {
    const set = await openPets();
    const [a, b] = await idsOf(set);
    const inProject = ({ path }) => /lists.\w+.excluded\.txt$/.exec(path)[0];
    const list = async (id, extend) =>
      inProject(await set.call('writeList', { rows: { ids: [id] }, name: 'excluded', extend }));
    const first = await list(a);
    const both = await list(b, first);
    const [shorter] = await set.call('unlist', { rows: { ids: [b] }, paths: [both] });
    expect(shorter).toMatchObject({ removed: 1, path: expect.stringContaining(first) });
  });

  test('moves on from a row that has another id since its folder changed', async () => {
    const set = await openPets();
    const [, b] = await idsOf(set);
    writeFiles(set.folder, await pngs('cats/0.png'));
    await set.refresh();
    const query = set.query({ show: 'kept' });
    const { id } = await set.call('neighbour', { query, id: b, position: 1, step: 1 });
    expect((await set.rows()).find((row) => row.id === id).file_name).toBe('cats/young/c.png');
  });

  test('tells of exact copies, which go too', async () => {
    const same = await png();
    const set = await openPets({ 'dogs/x.png': same, 'dogs/y.png': same });
    const ids = await idsOf(set);
    expect(await set.call('countCopies', { ids: [ids[0]] })).toBe(0);
    expect(await set.call('countCopies', { ids: ids.slice(-1) })).toBe(1);
  });

  test('moves on from a row that has left the view', async () => {
    const set = await openPets();
    const [a, b, c, , e] = await idsOf(set);
    await exclude(set, [b]);
    const query = set.query({ show: 'kept' });
    const step = async (id, position, by) =>
      (await set.call('neighbour', { query, id, position, step: by })).id;
    expect([await step(a, 0, 1), await step(b, 1, 1), await step(b, 1, -1)]).toEqual([c, c, a]);
    expect(await step(e, 3, 1)).toBe(e);
  });
});

test('sizes are charted, with the commonest', async () => {
  const set = await openPets({ 'wide.png': await png(40, 10) });
  const { commonest, dots, end } = await set.call('sizes', { query: set.query() });
  expect(commonest).toEqual([
    { width: 8, height: 6, shown: 5, kept: 5 },
    { width: 40, height: 10, shown: 1, kept: 1 },
  ]);
  expect(dots).toEqual(commonest);
  expect(end).toBeGreaterThan(40);
});

test('an export is refused beforehand with the words that it would fail with', async () => {
  const set = await openPets();
  const out = scratch({ 'taken/mine.txt': 'x' });
  const refusalOf = (input) => set.call('refusal', { keptOnly: true, ...input });
  async function expectSame(name, input) {
    const told = await refusalOf(input);
    expect(told).toBeTruthy();
    await expect(
      set.call(name, { keptOnly: true, about: {}, overwrite: false, ...input }),
    ).rejects.toThrow(told);
  }
  const target = join(out, 'new');
  expect(await refusalOf({ target, format: 'parquet' })).toBeNull();
  await expectSame('exportDataset', { target, format: 'ljspeech' });
  await expectSame('exportDataset', { target: join(out, 'taken'), format: 'parquet' });
  await expectSame('exportDataset', { target: join(set.folder, 'out'), format: 'csv' });
  await expectSame('pack', { target: join(out, 'taken') });
  await expectSame('pack', { target: join(set.folder, 'out') });
  await exclude(set, await idsOf(set));
  await expectSame('exportDataset', { target, format: 'parquet' });
});

// The engine's side of excluding rows by hand, and of the counts and refusals that follow.
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { exclude, idsOf, openPets, tagged } from './support/pets.js';
import { png, pngs, scratch, writeFiles } from './support/run.js';
import { serve } from './support/server.js';

let server;
beforeAll(async () => void (server = await serve(scratch())));
afterAll(() => server.stop());

describe('culling', () => {
  test('shows in the counts of each folder and class', async () => {
    const set = await openPets(server);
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
    const set = await openPets(server);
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
    const set = await openPets(server);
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
    const set = await openPets(server);
    const [, b] = await idsOf(set);
    writeFiles(set.folder, await pngs('cats/0.png'));
    await set.refresh();
    const query = set.query({ show: 'kept' });
    const { id } = await set.call('neighbour', { query, id: b, position: 1, step: 1 });
    expect((await set.rows()).find((row) => row.id === id).file_name).toBe('cats/young/c.png');
  });

  test('tells of exact copies, which go too', async () => {
    const same = await png();
    const set = await openPets(server, { 'dogs/x.png': same, 'dogs/y.png': same });
    const ids = await idsOf(set);
    expect(await set.call('countCopies', { ids: [ids[0]] })).toBe(0);
    expect(await set.call('countCopies', { ids: ids.slice(-1) })).toBe(1);
  });

  test('moves on from a row that has left the view', async () => {
    const set = await openPets(server);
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
  const set = await openPets(server, { 'wide.png': await png(40, 10) });
  const { commonest, dots, end } = await set.call('sizes', { query: set.query() });
  expect(commonest).toEqual([
    { width: 8, height: 6, shown: 5, kept: 5 },
    { width: 40, height: 10, shown: 1, kept: 1 },
  ]);
  expect(dots).toEqual(commonest);
  expect(end).toBeGreaterThan(40);
});

test('an export is refused beforehand with the words that it would fail with', async () => {
  const set = await openPets(server);
  const out = scratch({ 'taken/mine.txt': 'x' });
  const refusalOf = (input) => set.call('refusal', { keptOnly: true, ...input });
  async function expectSame(name, input, message) {
    expect(await refusalOf(input)).toBe(message);
    await expect(
      set.call(name, { keptOnly: true, about: {}, overwrite: false, ...input }),
    ).rejects.toThrow(message);
  }
  const target = join(out, 'new');
  const taken = join(out, 'taken');
  const inside = join(set.folder, 'out');
  const notEmpty = `${taken} is not empty. Choose another target, or replace it with --overwrite.`;
  const inSource = `${inside} lies in the source ${set.folder}, which Quiver only reads. Choose a folder outside it.`;
  expect(await refusalOf({ target, format: 'parquet' })).toBeNull();
  await expectSame(
    'exportDataset',
    { target, format: 'ljspeech' },
    'The format ljspeech needs audio. Choose another.',
  );
  await expectSame('exportDataset', { target: taken, format: 'parquet' }, notEmpty);
  await expectSame('exportDataset', { target: inside, format: 'csv' }, inSource);
  await expectSame('pack', { target: taken }, notEmpty);
  await expectSame('pack', { target: inside }, inSource);
  await exclude(set, await idsOf(set));
  await expectSame(
    'exportDataset',
    { target, format: 'parquet' },
    'There are no rows to export. Loosen a rule.',
  );
});

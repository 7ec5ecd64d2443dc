// The calls that the window makes, through `quiver serve`. No browser is involved.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, renameSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { captionsIn, captionsOf, jsonLines, PHOTOS, QUIVER, Work } from './support.js';

/** Not `fetch`, which cannot connect under Wine 8. */
async function ask(url, body) {
  const sent = request(url, { method: body ? 'POST' : 'GET', agent: false }).end(body);
  const [response] = await once(sent, 'response');
  return text(response);
}

async function serve(work, context) {
  const server = spawn(process.execPath, [QUIVER, 'serve'], { cwd: work.folder });
  let log = '';
  server.stderr.on('data', (more) => (log += more));
  const exited = once(server, 'exit');
  context.after(() => {
    server.kill();
    return exited;
  });
  const [url] = await Promise.race([once(createInterface(server.stdout), 'line'), exited]);
  assert.match(String(url), /^http:/, log);
  const { origin, search } = new URL(url);
  async function call(name, input) {
    const answer = await ask(`${origin}/api/call/${name}${search}`, JSON.stringify(input));
    const last = jsonLines(answer).at(-1);
    assert.equal(last.error, undefined, `${name}: ${last.error}`);
    return last.result;
  }
  return { url, call };
}

test('the window imports, shows and exports, and then replaces what it has open', async (context) => {
  const work = new Work();
  const { url, call } = await serve(work, context);
  assert.match(await ask(url), /<title>Quiver/);

  for (const names of [Object.keys(PHOTOS), ['square', '宽']]) {
    const paths = [await work.photos(names)];
    assert.deepEqual(await call('open', { paths }), { needsImport: true });
    const plan = await call('plan', { paths, options: {} });
    await call('import', { plan: plan.id, target: work.path('my set'), overwrite: true });
    const { workspace } = await call('open', { paths: [work.path('my set')] });
    const own = (name, input) => call(name, { workspace: workspace.id, ...input });

    const { base, multireso } = workspace.documents;
    await own('evaluate', { texts: { base: base.text, multireso: multireso.text } });
    const query = { show: 'all', filters: [], search: '' };
    assert.deepEqual(await own('ids', { query, offset: 0, limit: 10 }), [...names.keys()]);
    const column = workspace.fields.findIndex(({ name }) => name === 'image');
    const thumbnail = await own('thumbnail', { id: 0, column, item: 0, side: 256 });
    assert.match(thumbnail.source, /^data:image\//);

    const pathPrefix = { from: work.folder, to: '/mnt/data' };
    const folder = work.path('my index');
    await own('exportIndex', { folder, name: 'base', withBuckets: false, pathPrefix });
    const index = work.json('my index', 'base.json');
    assert.deepEqual(index.arrow_files, ['/mnt/data/my set/train/00000.arrow']);
    assert.deepEqual(index.indices, [...names.keys()]);

    const target = work.path('my export');
    const exported = { target, format: 'parquet', overwrite: true, keptOnly: false, about: {} };
    await own('exportDataset', exported);
    assert.deepEqual(captionsIn(work.rows(target)), captionsOf(names));
  }
  assert.deepEqual(work.leftovers(), []);
});

test('a project takes folders in place, and its edits follow files and sources that move', async (context) => {
  const work = new Work();
  const { call } = await serve(work, context);
  await work.photos(['square', '宽']);
  renameSync(work.path('my photos'), work.path('more [2024]'));
  await work.photos(['tall one']);
  work.write('all\\note.pdf', '%PDF');
  renameSync(work.path('my photos'), work.path('all', 'towers'));
  work.write('scores.csv', 'file,score\r\ntowers\\tall one.png,7\r\n');
  work.quiver('new', 'my project', 'all', 'more [2024]');
  work.quiver('add', 'my project', 'all\\towers', '--repeat', '2');
  work.quiver('add', 'my project', 'scores.csv', '--on', 'file');

  const opening = { paths: [work.path('my project')], inPlace: true };
  const { workspace } = await call('open', opening);
  const own = (name, input) => call(name, { workspace: workspace.id, ...input });
  const { base, multireso } = workspace.documents;
  await own('evaluate', { texts: { base: base.text, multireso: multireso.text } });
  const change = { kind: 'set', text: 'edited' };
  await own('edit', { rows: { ids: [0] }, column: 'text', change, apply: true });

  for (const ending of ['png', 'txt'])
    renameSync(work.path(`all\\towers\\tall one.${ending}`), work.path(`all\\towers\\t.${ending}`));
  work.write('scores.csv', 'file,score\r\ntowers\\t.png,8\r\n');
  renameSync(work.path('more [2024]'), work.path('moved'));
  await own('refresh');
  await own('relocate', { from: work.path('more [2024]'), to: work.path('moved') });
  const folder = work.path('my index');
  const prepare = { trainer: 'hunyuandit' };
  await own('exportIndex', { folder, name: 'base', withBuckets: true, prepare });

  const expected = [
    ['a café', null],
    ['edited', 8],
    ['edited', 8],
    ['一只猫', null],
  ];
  const cellsOf = (path) => work.rows(path).map((row) => [row.text_zh ?? row.text, row.score]);
  assert.deepEqual(cellsOf('my project').sort(), expected);
  assert.deepEqual(cellsOf('my index\\base.json').sort(), expected);
});

test('captions are written back into subfolders, and undo puts the files back', async (context) => {
  const work = new Work();
  const { call } = await serve(work, context);
  await work.photos(['square', '宽']);
  rmSync(work.path('my photos', '宽.txt'));
  work.write('all\\note.pdf', '%PDF');
  renameSync(work.path('my photos'), work.path('all', 'cats'));

  const { workspace } = await call('open', { paths: [work.path('all')], inPlace: true });
  const own = (name, input) => call(name, { workspace: workspace.id, ...input });
  const { base, multireso } = workspace.documents;
  await own('evaluate', { texts: { base: base.text, multireso: multireso.text } });
  const query = { show: 'all', filters: [], search: '', folder: 'cats' };
  const change = { kind: 'tags-first', text: '猫' };
  await own('edit', { rows: { query }, column: 'text', change, apply: true });
  const { digest } = await own('previewWriteBack');
  assert.deepEqual(await own('writeBack', { digest }), { written: 2, failures: [] });
  assert.equal(work.read('all', 'cats', 'square.txt'), '猫, a café\r\n');
  assert.equal(work.read('all', 'cats', '宽.txt'), '猫');

  await own('travel', { direction: 'undo' });
  assert.equal(work.read('all', 'cats', 'square.txt'), 'a café\r\n');
  assert.equal(existsSync(work.path('all', 'cats', '宽.txt')), false);
});

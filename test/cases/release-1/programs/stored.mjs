// node stored.mjs QUIVER_JS WORK store|read
// `store` leaves what a user would: a dataset, an index, an export, a list, a draft, settings and an
// unsaved edit. `read` opens all that through the command line and the routes, and prints what it finds.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

const [quiver, work, phase] = process.argv.slice(2);
const options = { cwd: work, env: { ...process.env, QUIVER_HOME: join(work, 'home') } };
const run = (...args) =>
  execFileSync('node', [quiver, ...args], { ...options, encoding: 'utf8', stdio: 'pipe' });
const rows = (path) => run('rows', path).trim().split('\n').map(JSON.parse);
const show = (name, value) => console.log(name, JSON.stringify(value));

if (phase === 'store') {
  const photos = new URL('../../folders/data/caption-sidecars', import.meta.url);
  cpSync(photos, join(work, 'photos'), { recursive: true });
  run('import', 'photos', '-t', 'set');
  run('export', 'set', '-t', 'as-csv', '--format', 'csv');
  const recipe = 'version: 1\nsource: set\nsteps: [{step: shuffle, seed: 3}]\n';
  writeFileSync(join(work, 'recipe.yaml'), recipe);
}

const server = spawn('node', [quiver, 'serve'], { ...options, stdio: ['ignore', 'pipe', 'inherit'] });
try {
  const { origin, search } = new URL((await once(createInterface(server.stdout), 'line'))[0]);
  let workspace;
  async function call(name, input) {
    const body = JSON.stringify({ workspace, ...input });
    const reply = await fetch(`${origin}/api/call/${name}${search}`, { method: 'POST', body });
    const last = JSON.parse((await reply.text()).trim().split('\n').at(-1));
    if ('error' in last) throw new Error(`${name}: ${JSON.stringify(last.error)}`);
    return last.result;
  }
  const { preferences } = await call('session');
  const opened = (await call('open', { paths: [join(work, 'set')] })).workspace;
  workspace = opened.id;
  const documents = opened.draft ?? opened.documents;
  const evaluate = (base) => call('evaluate', { texts: { base, multireso: documents.multireso.text } });
  const { table } = await evaluate(documents.base.text);

  if (phase === 'store') {
    await call('setPreferences', { ...preferences, theme: 'dark', batchSize: 5 });
    const list = await call('writeList', { rows: { ids: [1] }, name: 'excluded' });
    const rule = { name: 'x', path: list.path, type: 'list', action: 'in', is_valid: false };
    const text = `${documents.base.text}\nfilter: ${JSON.stringify({ md5: [rule] })}\n`;
    await evaluate(text);
    await call('saveDraft', { documents: { ...documents, base: { text } } });
    await call('exportIndex', { folder: join(work, 'indexes'), name: 'index', withBuckets: true });
    const change = { kind: 'set', text: 'an edited caption' };
    await call('edit', { rows: { ids: [0] }, column: 'text', change, apply: true });
  } else {
    const query = { show: 'all', filters: [], search: '' };
    const column = (name) => table.fields.findIndex((field) => field.name === name);
    const page = await call('page', { query, offset: 0, limit: 9 });
    show('settings', [preferences.theme, preferences.batchSize]);
    show('edit and draft', page.rows.map(({ cells, copies }) => [cells[column('text')], copies]));
    show('dropped', await call('ids', { query: { ...query, show: 'dropped' }, offset: 0, limit: 9 }));
    show('row', (await call('row', { id: 2 })).split);
    show('nulls', (await call('distribution', { query, column: column('text') })).nulls);
    show('buckets', (await call('buckets', { query })).buckets.reduce((n, b) => n + b.count, 0));
    await call('saveEdits', { target: join(work, 'saved') });
    run('import', 'as-csv', '-t', 'again');
    run('run', 'recipe.yaml', '-t', 'shuffled');
    const paths = ['set', 'saved', 'again', 'shuffled', 'indexes/index.json', 'indexes/index.yaml'];
    for (const path of paths) show(path, rows(path).map(({ md5, text }) => [md5, text]));
    run('verify', 'indexes/index_multireso.json');
  }
} finally {
  server.kill();
}

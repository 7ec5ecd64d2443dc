import { startServer } from '../../e2e/hosts.js';
import { jsonLines, scratch } from './run.js';

/** A running `quiver serve`, with a client for its calls. */
export async function serve(cwd, home = scratch(), env = {}) {
  const server = await startServer([], { home, cwd, env });
  const { origin, search, port } = new URL(server.url);
  const get = (path, options) =>
    fetch(`${origin}/${path}${path.includes('?') ? search.replace('?', '&') : search}`, options);
  /** Of every call so far. */
  const warnings = [];
  async function call(name, input = {}) {
    const lines = jsonLines(
      await (await get(`api/call/${name}`, { method: 'POST', body: JSON.stringify(input) })).text(),
    );
    warnings.push(...lines.flatMap(({ warning }) => warning ?? []));
    const last = lines.at(-1);
    if ('error' in last) throw new Error(last.error);
    return last.result;
  }
  /** Gives calls that are bound to the workspace that a request opens. */
  async function bind(request) {
    const { workspace: info } = await call('open', request);
    const own = (name, input) => call(name, { workspace: info.id, ...input });
    const evaluate = (base = info.documents.base.text, multireso = info.documents.multireso.text) =>
      own('evaluate', { texts: { base, multireso } });
    const query = (given) => ({ show: 'all', filters: [], search: '', ...given });
    const ids = (given) => own('ids', { query: query(given), offset: 0, limit: 1e6 });
    return { info, call: own, evaluate, query, ids };
  }
  const open = (...paths) => bind({ paths });

  /** Opens as the window does, counts, and reads every file. */
  async function openInPlace(paths, more) {
    const opened = await bind({ paths: [paths].flat(), upright: true, inPlace: true, ...more });
    const status = () => opened.call('status');
    async function settle() {
      await opened.call('readFiles');
      return (await status()).evaluation;
    }
    async function setConfig(text) {
      const { documents } = await status();
      await opened.call('saveDraft', { documents: { ...documents, base: { text } } });
      await opened.evaluate(text, documents.multireso.text);
      return settle();
    }
    /** By the names of their columns, with the names of their classes. */
    async function rows(given) {
      const { fields } = (await status()).evaluation.table;
      const page = await opened.call('page', {
        query: opened.query(given),
        offset: 0,
        limit: 1000,
      });
      const cellOf = (cell, { feature }) => (feature.names ? (feature.names[cell] ?? null) : cell);
      return page.rows.map(({ cells, ...row }) => ({
        ...Object.fromEntries(fields.map((field, i) => [field.name, cellOf(cells[i], field)])),
        ...row,
      }));
    }
    async function edit(name, column, text) {
      const ids = (await rows()).filter((row) => row.file_name === name).map(({ id }) => id);
      if (ids.length === 0) throw new Error(`No row is named ${name}`);
      const change = { kind: 'set', text };
      return opened.call('edit', { rows: { ids }, column, change, apply: true, addsClass: true });
    }
    const refresh = () => opened.call('refresh').then(settle);
    const project = async () => (await status()).evaluation.table.project;
    await opened.evaluate();
    await settle();
    return { ...opened, status, settle, setConfig, rows, edit, refresh, project };
  }
  return { ...server, port, search, get, call, warnings, open, openInPlace };
}

import { startServer } from '../../e2e/hosts.js';
import { jsonLines, scratch } from './run.js';

/** A running `quiver serve`, with a client for its calls. */
export async function serve(cwd, home = scratch(), env = {}) {
  const server = await startServer([], { home, cwd, env });
  const { origin, search, port } = new URL(server.url);
  const get = (path, options) =>
    fetch(`${origin}/${path}${path.includes('?') ? search.replace('?', '&') : search}`, options);
  async function call(name, input = {}) {
    const last = jsonLines(
      await (await get(`api/call/${name}`, { method: 'POST', body: JSON.stringify(input) })).text(),
    ).at(-1);
    if ('error' in last) throw new Error(last.error);
    return last.result;
  }
  /** Opens paths, and gives calls that are bound to that workspace. */
  async function open(...paths) {
    const { workspace: info } = await call('open', { paths });
    const own = (name, input) => call(name, { workspace: info.id, ...input });
    const evaluate = (base = info.documents.base.text, multireso = info.documents.multireso.text) =>
      own('evaluate', { texts: { base, multireso } });
    const query = (given) => ({ show: 'all', filters: [], search: '', ...given });
    const ids = (given) => own('ids', { query: query(given), offset: 0, limit: 1e6 });
    return { info, call: own, evaluate, query, ids };
  }
  return { ...server, port, search, get, call, open };
}

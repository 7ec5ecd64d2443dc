// A stand-in for the Hub on the loopback interface. It answers what @huggingface/hub's source asks.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { jsonLines, QUIVER, run } from './run.js';

export const TOKEN = 'hf_standInSecret';
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const newRepo = (isPrivate) => ({ isPrivate, files: new Map(), revisions: new Map(), commits: 0 });
const isProbe = (request) => request.headers.range === 'bytes=0-0';

function misbehave({ status = 200, headers, body = '', drop }, asked, response) {
  if (drop === 'before') return response.destroy();
  if (drop === 'during')
    return response.writeHead(200, { 'Content-Length': 100 }).write('{', () => response.destroy());
  const given = typeof body === 'function' ? body(JSON.parse(asked)) : body;
  response.writeHead(status, { 'Content-Type': 'application/json', ...headers });
  response.end(typeof given === 'string' ? given : JSON.stringify(given));
}

/** With `tls`, a key and a certificate, it speaks HTTPS. */
export async function startHub(tls) {
  const repos = new Map();
  const blobs = new Map();
  const hub = {
    repos,
    /** Statuses to answer with first. */
    failures: [],
    /**
     * Answers that replace the usual ones, each as `{ on, times, status, headers, body }`. `on` is a
     * pattern for the line that `requests` holds. `body` may be a function of the request's body.
     * `drop` hangs up, either `'before'` or `'during'` the answer.
     */
    faults: [],
    /** Such as "GET /api/datasets/me/set/tree/main". A request for a file's size ends in " probe". */
    requests: [],
    /** The paths that were fetched whole. */
    downloads: [],
    corrupt: false,
    sendsEtags: true,
    /** Sets one revision's files, given as path: contents. */
    put(name, contents, revision = 'main') {
      if (!repos.has(name)) repos.set(name, newRepo(false));
      const files = new Map(
        Object.entries(contents).map(([path, each]) => [path, Buffer.from(each)]),
      );
      if (revision === 'main') repos.get(name).files = files;
      else repos.get(name).revisions.set(revision, files);
    },
  };

  function commit(repo, body) {
    for (const { key, value } of jsonLines(String(body))) {
      if (key === 'deletedFile') repo.files.delete(value.path);
      if (key === 'file') repo.files.set(value.path, Buffer.from(value.content, 'base64'));
      if (key === 'lfsFile') repo.files.set(value.path, blobs.get(value.oid));
    }
    return { commitOid: String(++repo.commits), commitUrl: hub.url };
  }

  function create({ organization, name, visibility }) {
    if (repos.has(`${organization}/${name}`)) return 409;
    repos.set(`${organization}/${name}`, newRepo(visibility === 'private'));
    return { url: hub.url };
  }

  function serveFile(bytes, path, request, response) {
    if (!isProbe(request)) hub.downloads.push(path);
    response.writeHead(isProbe(request) ? 206 : 200, {
      ...(hub.sendsEtags && { ETag: sha256(bytes) }),
      'Content-Range': `bytes 0-0/${bytes.length}`,
    });
    response.end(
      isProbe(request)
        ? bytes.subarray(0, 1)
        : hub.corrupt && path.endsWith('.parquet')
          ? Buffer.from(bytes).fill(0)
          : bytes,
    );
  }

  function answer(request, body, response) {
    const path = new URL(request.url, hub.url).pathname;
    const line = `${request.method} ${path}${isProbe(request) ? ' probe' : ''}`;
    hub.requests.push(line);
    const fault = hub.faults.find(({ on, times }) => times !== 0 && on.test(line));
    if (fault?.times) fault.times--;
    if (fault) return void misbehave(fault, body, response);
    if (path.startsWith('/blobs/'))
      return blobs.set(path.slice(7), body) && (sha256(body) === path.slice(7) ? {} : 400);
    if (hub.failures.length > 0) return hub.failures.shift();
    if (request.headers.authorization !== `Bearer ${TOKEN}`) return 401;
    if (path === '/api/repos/create') return create(JSON.parse(body));
    const [, name, action, revision, rest] =
      /^(?:\/api)?(?:\/datasets|\/models)?\/([^/]+\/[^/]+?)(?:\.git)?(?:\/(\w+)\/([^/]+)\/?(.*))?$/.exec(
        path,
      ) ?? [];
    const repo = repos.get(name);
    if (!repo) return 404;
    const isLarge = (file) => file.endsWith('.parquet');
    const entry = ([file, bytes]) => ({
      type: 'file',
      path: file,
      size: bytes.length,
      oid: sha256(bytes),
      lfs: isLarge(file) ? { oid: sha256(bytes), size: bytes.length } : undefined,
    });
    if (action === 'tree' || action === 'resolve') {
      const [wanted, file] = [revision, rest].map(decodeURIComponent);
      const files = wanted === 'main' ? repo.files : repo.revisions.get(wanted);
      const missing = (code, error) =>
        void misbehave(
          { status: 404, headers: { 'X-Error-Code': code }, body: { error } },
          body,
          response,
        );
      if (!files) return missing('RevisionNotFound', `Invalid rev id: ${wanted}`);
      if (action === 'tree') return [...files].map(entry);
      if (!files.has(file)) return missing('EntryNotFound', 'Entry not found');
      return serveFile(files.get(file), file, request, response);
    }
    if (action === 'commit') return commit(repo, body);
    if (action === 'preupload')
      return {
        files: JSON.parse(body).files.map((file) => ({
          ...file,
          uploadMode: isLarge(file.path) ? 'lfs' : 'regular',
        })),
      };
    if (action !== 'info') return { id: name, private: repo.isPrivate };
    return {
      transfer: 'basic',
      objects: JSON.parse(body).objects.map((each) => ({
        ...each,
        actions: { upload: { href: `${hub.url}/blobs/${each.oid}` } },
      })),
    };
  }

  async function listener(request, response) {
    const reply = answer(request, await buffer(request), response);
    if (reply === undefined) return;
    response.writeHead(typeof reply === 'number' ? reply : 200, {
      'Content-Type': 'application/json',
      'Retry-After': '0',
    });
    // A careless server might quote the token back.
    response.end(
      JSON.stringify(
        typeof reply === 'number' ? { error: `refused ${request.headers.authorization}` } : reply,
      ),
    );
  }

  const server = tls ? createSecureServer(tls, listener) : createServer(listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(hub, {
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`,
    /** Runs Quiver against this stand-in, with its token. */
    quiver: (cwd, args, env) =>
      run(process.execPath, [QUIVER, ...args], cwd, {
        HF_ENDPOINT: hub.url,
        HF_TOKEN: TOKEN,
        ...env,
      }),
    close: () => server.close().closeAllConnections(),
  });
}

/** The source of a builder whose one row holds the text at `url`. */
export const builderOf = (url) => `import { readFileSync } from 'node:fs';
export default {
  features: () => ({ text: 'string' }),
  async splits(_, downloads) {
    const text = readFileSync(await downloads.download('${url}'), 'utf8');
    return { train: () => [[0, { text }]] };
  },
};`;

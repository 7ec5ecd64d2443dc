// A stand-in for the Hub on the loopback interface. It answers what @huggingface/hub's source asks.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { jsonLines } from './run.js';

export const TOKEN = 'hf_standInSecret';
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

export async function startHub() {
  const [repos, blobs] = [new Map(), new Map()];
  /** `failures` are statuses to answer with first, and `downloads` the paths that were fetched whole. */
  const hub = { repos, failures: [], downloads: [], corrupt: false };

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
    repos.set(`${organization}/${name}`, {
      isPrivate: visibility === 'private',
      files: new Map(),
      commits: 0,
    });
    return { url: hub.url };
  }

  function serveFile(bytes, path, request, response) {
    const isProbe = request.headers.range === 'bytes=0-0';
    if (!isProbe) hub.downloads.push(path);
    response.writeHead(isProbe ? 206 : 200, {
      ETag: sha256(bytes),
      'Content-Range': `bytes 0-0/${bytes.length}`,
    });
    response.end(
      isProbe
        ? bytes.subarray(0, 1)
        : hub.corrupt && path.endsWith('.parquet')
          ? Buffer.from(bytes).fill(0)
          : bytes,
    );
  }

  function answer(request, body, response) {
    const path = decodeURIComponent(new URL(request.url, hub.url).pathname);
    if (path.startsWith('/blobs/'))
      return blobs.set(path.slice(7), body) && (sha256(body) === path.slice(7) ? {} : 400);
    if (hub.failures.length > 0) return hub.failures.shift();
    if (request.headers.authorization !== `Bearer ${TOKEN}`) return 401;
    if (path === '/api/repos/create') return create(JSON.parse(body));
    const [, name, action, rest] =
      /^(?:\/api)?\/datasets\/([^/]+\/[^/]+?)(?:\.git)?(?:\/(\w+)\/\w+\/?(.*))?$/.exec(path) ?? [];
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
    if (action === 'tree') return [...repo.files].map(entry);
    if (action === 'resolve') return serveFile(repo.files.get(rest), rest, request, response);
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

  const server = createServer(async (request, response) => {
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
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(hub, {
    url: `http://127.0.0.1:${server.address().port}`,
    close: () => server.close().closeAllConnections(),
  });
}

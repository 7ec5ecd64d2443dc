import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { proxyFor } from '../src/main/system/proxy.ts';
import { builderOf, startHub, TOKEN } from './support/hub.js';
import { lacks } from './support/needs.js';
import { NO_PROXY_VARIABLES, startProxy } from './support/proxy.js';
import { CASES, ROOT, rowsOf, run, scratch } from './support/run.js';

const WORDS = join(CASES, 'hub', 'translation.parquet');
const IMPORT = ['import', 'hf://datasets/me/set', '-t', 'out'];
const BUILD = ['import', 'builder.mjs', '-t', 'built', '--trust'];

test.for([
  ['https://a.test', { HTTPS_PROXY: 'http://p:1' }, 'http://p:1/'],
  ['https://a.test', { https_proxy: 'p:1', HTTPS_PROXY: 'q:2' }, 'http://p:1/'],
  ['https://a.test', { https_proxy: '', HTTPS_PROXY: 'https://q:2' }, 'https://q:2/'],
  ['https://a.test', { HTTP_PROXY: 'p:1' }, undefined],
  ['http://a.test', { http_proxy: 'p:1', HTTPS_PROXY: 'q:2' }, 'http://p:1/'],
  ['http://a.test', { HTTP_PROXY: 'p:1', no_proxy: 'a.test' }, undefined],
])('%s with %j goes through %s', ([url, env, proxy]) => {
  expect(proxyFor(new URL(url), env)?.url.href).toBe(proxy);
});

test.for([
  ['*', 'a.test', true],
  ['b.test, A.test', 'a.test', true],
  ['a.test', 'cdn.a.test', true],
  ['.a.test', 'a.test', true],
  ['*.a.test', 'cdn.a.test', true],
  ['a.test', 'data.test', false],
  ['a.test:443', 'a.test', true],
  ['a.test:8443', 'a.test', false],
  ['10.0.0.0/8', '10.1.2.3', true],
  ['10.0.0.0/8', '11.1.2.3', false],
  ['10.0.0.0/99,', '10.1.2.3', false],
  ['::1', '[::1]:8443', true],
  ['[::1]:8443', '[::1]:8443', true],
  ['fd00::/8', '[fd12::1]', true],
])('NO_PROXY=%s exempts %s: %s', ([NO_PROXY, host, isExempt]) => {
  const proxy = proxyFor(new URL(`https://${host}`), { HTTPS_PROXY: 'p:1', NO_PROXY });
  expect(proxy === undefined).toBe(isExempt);
});

/** A key and a certificate for 127.0.0.1, or nothing without OpenSSL. */
function certify() {
  const folder = scratch();
  const args =
    'req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  if (spawnSync('openssl', args.split(' '), { cwd: folder }).status !== 0) return undefined;
  const [key, cert] = ['key', 'cert'].map((name) => readFileSync(join(folder, name)));
  return { key, cert, file: join(folder, 'cert') };
}

async function start(proxyOptions, tls) {
  const hub = await startHub(tls);
  const proxy = await startProxy(proxyOptions);
  onTestFinished(() => [hub, proxy].forEach((server) => server.close()));
  hub.faults = [{ on: /file\.txt/, body: 'Some text' }];
  const work = scratch({ 'builder.mjs': builderOf(`${hub.url}/file.txt`) });
  const usual = { ...NO_PROXY_VARIABLES, QUIVER_HOME: scratch(), NODE_EXTRA_CA_CERTS: tls?.file };
  const quiver = (args, env) => hub.quiver(work, args, { ...usual, ...env });
  return { hub, proxy, work, quiver };
}

for (const scheme of ['http', 'https']) {
  const tls = scheme === 'https' ? certify() : undefined;
  const variable = `${scheme.toUpperCase()}_PROXY`;

  describe.skipIf(scheme === 'https' && lacks(tls, 'openssl'))(variable, () => {
    test('carries a push, an import and a builder’s download', async () => {
      const { hub, proxy, work, quiver } = await start({ login: 'me:p@ss' }, tls);
      for (const args of [['push', WORDS, 'me/set'], IMPORT, BUILD]) {
        const earlier = proxy.requests.length;
        const { code, stderr } = await quiver(args, { [variable]: `me:p%40ss@${proxy.host}` });
        expect([code, stderr]).toEqual([0, expect.not.stringContaining('UNDICI')]);
        expect(proxy.requests.length).toBeGreaterThan(earlier);
      }
      if (!tls) expect(proxy.requests).toHaveLength(hub.requests.length);
      expect(await rowsOf(work, 'out')).toEqual(await rowsOf(work, WORDS));
      expect(await rowsOf(work, 'built')).toEqual([{ text: 'Some text' }]);
    });

    test.for([
      [IMPORT, { login: 'me:right' }, '407'],
      [BUILD, { login: 'me:right' }, '407'],
      [IMPORT, { hangsUp: true }, 'closed'],
    ])('is named when it fails, without its password: %j %j', async ([args, options, reason]) => {
      const { hub, proxy, quiver } = await start(options, tls);
      const { code, stderr } = await quiver(args, { [variable]: `http://me:Secret@${proxy.host}` });
      expect([code, hub.requests]).toEqual([1, []]);
      expect(stderr).toMatch(
        new RegExp(`^error: .*${reason}.*the proxy ${proxy.host} that ${variable} names`, 'm'),
      );
      expect(stderr).not.toContain('Secret');
    });
  });
}

test('NO_PROXY is asked again after a redirect', async () => {
  const { hub, proxy, work, quiver } = await start();
  const storage = await startHub();
  onTestFinished(storage.close);
  hub.faults = [{ on: /file/, status: 302, headers: { Location: `${storage.url}/moved` } }];
  storage.faults = [{ on: /moved/, body: 'Moved text' }];
  await quiver(BUILD, { http_proxy: proxy.url, no_proxy: new URL(hub.url).host });
  expect(proxy.requests).toEqual([`GET ${storage.url}/moved`]);
  expect(await rowsOf(work, 'built')).toEqual([{ text: 'Moved text' }]);
});

test.for([IMPORT, BUILD].map((args) => [args]))(
  'a proxy of another kind is refused: %j',
  async ([args]) => {
    const { hub, proxy, quiver } = await start();
    const { stderr } = await quiver(args, { HTTP_PROXY: `socks5://me:Secret@${proxy.host}` });
    expect(stderr).toMatch(
      new RegExp(`^error: .*HTTP_PROXY is socks5://${proxy.host}.*http://HOST`),
    );
    expect(hub.requests).toEqual([]);
  },
);

test("the library leaves a program's own fetch alone", async () => {
  const { hub, proxy, work } = await start();
  hub.put('me/set', { 'train.parquet': readFileSync(WORDS) });
  const program = `
    import { loadDataset } from '${pathToFileURL(join(ROOT, 'dist', 'library.js'))}';
    if (process.argv[1]) await loadDataset(process.argv[1]);
    await (await fetch('${hub.url}/file.txt')).text();
    const dispatcher = globalThis[Symbol.for('undici.globalDispatcher.1')];
    console.log(String(fetch), String(dispatcher.constructor));`;
  const env = {
    ...NO_PROXY_VARIABLES,
    HTTP_PROXY: proxy.url,
    HF_ENDPOINT: hub.url,
    HF_TOKEN: TOKEN,
  };
  const node = (...args) =>
    run(process.execPath, ['--input-type=module', '-e', program, ...args], work, env);
  expect(await node('hf://datasets/me/set')).toEqual({ ...(await node()), code: 0 });
  expect(proxy.requests).toContainEqual(expect.stringContaining('train.parquet'));
  expect(proxy.requests).not.toContainEqual(expect.stringContaining('file.txt'));
});

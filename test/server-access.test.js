// Who may reach a running window, and which files it gives out.
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { pngs, quiver, scratch } from './support/run.js';
import { serve } from './support/server.js';

const work = scratch({ ...(await pngs('in/a.png', 'in/b.png')), 'secret.txt': 'secret' });
let server;
beforeAll(async () => void (server = await serve(work)));
afterAll(() => server.stop());

test('serve refuses a missing token, a foreign Host and a foreign Origin', async () => {
  const { port, search } = server;
  const status = (path, headers) =>
    new Promise((resolve) =>
      get({ host: '127.0.0.1', port, path, headers }, (response) =>
        resolve(response.resume().statusCode),
      ),
    );
  expect(await status(`/${search}`)).toBe(200);
  for (const path of [
    '/',
    '/main.js',
    '/api/media/a/0/0/0',
    '/?token=',
    `/${search.slice(0, -1)}${encodeURIComponent('é')}`,
  ])
    expect(await status(path)).toBe(401);
  for (const Host of ['example.org', `127.0.0.1.example.org:${port}`])
    expect(await status(`/${search}`, { Host })).toBe(403);
  for (const Origin of ['http://example.org', 'null', 'http://127.0.0.1:1'])
    expect(await status(`/${search}`, { Origin })).toBe(403);
});

test('media routes reach only what is open', async () => {
  await quiver(work, 'import', 'in', '-t', 'set');
  const { info } = await server.open('set');
  const status = async (path) => (await server.get(path)).status;
  expect(Buffer.from(await (await server.get(`api/media/${info.id}/0/0/0`)).arrayBuffer())).toEqual(
    readFileSync(join(work, 'in/a.png')),
  );
  const file = encodeURIComponent(join(work, 'secret.txt'));
  for (const path of [
    `api/media/${info.id}/2/0/0`,
    `api/media/${info.id}/${file}/0/0`,
    `api/media/${file}/0/0/0`,
    `api/sample/${file}/0`,
    '..%2F..%2Fpackage.json',
    file,
  ])
    expect(await status(path), path).not.toBe(200);
  await server.call('close');
  expect(await status(`api/media/${info.id}/0/0/0`)).toBe(422);
});

test('a player gets the range of a file that it asks for', async () => {
  const { info } = await server.openInPlace(join(work, 'in'));
  const whole = readFileSync(join(work, 'in/a.png'));
  const size = whole.length;
  async function ask(Range) {
    const response = await server.get(`api/media/${info.id}/0/0/0`, { headers: { Range } });
    const body = Buffer.from(await response.arrayBuffer());
    return [response.status, response.headers.get('Content-Range'), body];
  }
  const part = (first, last) => [
    206,
    `bytes ${first}-${last}/${size}`,
    whole.subarray(first, last + 1),
  ];
  expect(await ask('bytes=2-5')).toEqual(part(2, 5));
  expect(await ask('bytes=10-')).toEqual(part(10, size - 1));
  expect(await ask('bytes=-4')).toEqual(part(size - 4, size - 1));
  expect(await ask(`bytes=0-${size + 100}`)).toEqual(part(0, size - 1));
  expect(await ask('bytes=0-1,4-5')).toEqual([200, null, whole]);
  expect(await ask(`bytes=${size}-`)).toEqual([416, `bytes */${size}`, Buffer.alloc(0)]);
});

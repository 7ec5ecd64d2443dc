import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startHub, TOKEN } from './support/hub.js';
import { CASES, QUIVER, rowsOf, run, scratch } from './support/run.js';
import { errorIn } from './support/stderr.js';

const SOURCE = join(CASES, 'hub', 'save_to_disk');
const work = scratch({ 'hf/token': `${TOKEN}\n` });
let hub;
beforeAll(async () => void (hub = await startHub()));
afterAll(() => hub.close());

const viaHub = (args, env) =>
  run(process.execPath, [QUIVER, ...args], work, {
    HF_ENDPOINT: hub.url,
    HF_HOME: join(work, 'hf'),
    HF_TOKEN: '',
    ...env,
  });
const filesOf = (name) => [...hub.repos.get(name).files.keys()].sort();

test('push makes one private commit, replaces stale shards, and leaves other configs', async () => {
  hub.failures = [503, 429];
  expect(await viaHub(['push', SOURCE, 'me/set', '--shard-size', '1'])).toMatchObject({
    code: 0,
    stdout: `${hub.url}/datasets/me/set\n`,
  });
  expect(hub.repos.get('me/set')).toMatchObject({ isPrivate: true, commits: 1 });
  expect(filesOf('me/set')).toContain('data/train-00002-of-00005.parquet');
  await viaHub(['push', join(CASES, 'hub', 'translation.parquet'), 'me/set', '--config', 'words']);
  await viaHub(['push', SOURCE, 'me/set', '--split', 'train']);
  expect(filesOf('me/set')).toEqual([
    'README.md',
    'croissant.json',
    'data/train-00000-of-00001.parquet',
    'words/train-00000-of-00001.parquet',
  ]);

  hub.downloads = [];
  expect(
    (await viaHub(['import', 'hf://datasets/me/set', '-t', 'words', '--config', 'words'])).code,
  ).toBe(0);
  expect(await rowsOf(work, 'words')).toEqual(await rowsOf(CASES, 'hub/translation.parquet'));
  expect(
    (await viaHub(['import', 'hf://datasets/me/set', '-t', 'words', '--config', 'words'])).stdout,
  ).toContain('\nwords is up to date: the sources are unchanged.\n');
  expect(hub.downloads).toEqual(['README.md', 'words/train-00000-of-00001.parquet']);

  hub.corrupt = true;
  expect(errorIn((await viaHub(['import', 'hf://datasets/me/set', '-t', 'default'])).stderr)).toBe(
    'data/train-00000-of-00001.parquet of me/set could not be fetched in 5 tries. The answer could not be used (it has a wrong checksum). Run again, or check the network and HF_ENDPOINT.',
  );
  hub.corrupt = false;
  await viaHub(['import', 'hf://datasets/me/set', '-t', 'default']);
  expect(await rowsOf(work, 'default')).toMatchObject(
    await rowsOf(SOURCE, '.', '--split', 'train'),
  );
});

test('a config that is pushed beside data without a card leaves that data as the default', async () => {
  const words = join(CASES, 'hub', 'translation.parquet');
  hub.put('me/bare', { 'data/train-00000-of-00001.parquet': readFileSync(words) });
  expect((await viaHub(['push', SOURCE, 'me/bare', '--config', 'extra'])).code).toBe(0);
  await viaHub(['import', 'hf://datasets/me/bare', '-t', 'bare']);
  expect(await rowsOf(work, 'bare')).toEqual(await rowsOf(work, words));
});

test.for([
  [
    [],
    { HF_TOKEN: 'hf_wrongSecret' },
    'me/other could not be created. The Hub answered 401: refused Bearer [token]. The token is not valid, or has expired. Set HF_TOKEN, or log in with `hf auth login`.',
  ],
  [
    [403, 403],
    {},
    'me/other could not be created. The Hub answered 403: refused Bearer [token]. Check that the token has access to it, and write access to push.',
  ],
  [
    Array(5).fill(429),
    {},
    'me/other could not be created. The Hub answered 429: refused Bearer [token]. Wait a few minutes and run again.',
  ],
  [[400], {}, 'me/other could not be created. The Hub answered 400: refused Bearer [token].'],
  [
    [],
    { HF_HOME: join(work, 'none') },
    'Pushing needs a token with write access. Set HF_TOKEN, or log in with `hf auth login`.',
  ],
])('push says what went wrong, and never the token: %j %j', async ([failures, env, message]) => {
  hub.failures = [...failures];
  const { code, stderr } = await viaHub(['push', SOURCE, 'me/other'], env);
  expect([code, errorIn(stderr)]).toEqual([1, message]);
  expect(stderr).not.toContain('Secret');
});

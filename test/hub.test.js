import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startHub, TOKEN } from './support/hub.js';
import { CASES, QUIVER, rowsOf, run, scratch } from './support/run.js';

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
  ).toContain('up to date');
  expect(hub.downloads).toEqual(['README.md', 'words/train-00000-of-00001.parquet']);

  hub.corrupt = true;
  expect((await viaHub(['import', 'hf://datasets/me/set', '-t', 'default'])).stderr).toContain(
    'wrong checksum',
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
  [[], { HF_TOKEN: 'hf_wrongSecret' }, /401: .*token is not valid/],
  [[403, 403], {}, /403: .*write access/],
  [Array(5).fill(429), {}, /429: .*Wait a few minutes/],
  [[400], {}, /400: refused Bearer \[token\]/],
  [[], { HF_HOME: join(work, 'none') }, /needs a token/],
])('push says what went wrong, and never the token: %j %j', async ([failures, env, message]) => {
  hub.failures = [...failures];
  const { code, stderr } = await viaHub(['push', SOURCE, 'me/other'], env);
  expect([code, stderr]).toEqual([1, expect.stringMatching(message)]);
  expect(stderr).not.toContain('Secret');
});

// What Quiver does when the Hub, or a builder's server, is busy, refuses or breaks off.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { requestedWaitSeconds } from '../src/main/system/retry.ts';
import { builderOf, startHub, TOKEN } from './support/hub.js';
import { CASES, QUIVER, scratch } from './support/run.js';

const WORDS = join(CASES, 'hub', 'translation.parquet');
const IMPORT = ['import', 'hf://datasets/me/set', '-t', 'out'];
const PUSH = ['push', WORDS, 'me/set'];
const PUSH_SHARDS = ['push', join(CASES, 'hub', 'save_to_disk'), 'me/set', '--shard-size', '1'];
const BUILD = ['import', 'builder.mjs', '-t', 'out', '--trust'];
const SHARD = /resolve.*parquet$/;

let hub;
beforeEach(async () => {
  hub = await startHub();
  hub.put('me/set', { 'README.md': '# Words', 'train.parquet': readFileSync(WORDS) });
});
afterEach(() => hub.close());

function attempt(args, faults, url = `${hub.url}/file.txt`) {
  hub.faults = faults.map((fault) => ({ ...fault }));
  const work = scratch({ 'builder.mjs': builderOf(url) });
  return hub.quiver(work, args, { QUIVER_HOME: scratch() });
}

/** The one line of a clean failure. */
async function failure(...given) {
  const { code, stderr } = await attempt(...given);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^error: .*\n$/m)]);
  expect(stderr).not.toMatch(/hit a bug|\n\s+at |Secret/);
  return /^error: (.*)/m.exec(stderr)[1];
}

describe('a rate limit', () => {
  const limit = (seconds) => ({ status: 429, headers: { RateLimit: `"api";r=0;t=${seconds}` } });

  test.for([
    [429, { RateLimit: '"api";r=0;t=55' }, 56],
    [429, { RateLimit: '"resolvers"; t=299; r=0' }, 300],
    [429, { RateLimit: '"api";r=7;t=200, "pages";r=0;t=9' }, 10],
    [429, { RateLimit: '"api";r=7;t=200' }, undefined],
    [429, { RateLimit: '"api";r=7;t=200', 'Retry-After': '3' }, 3],
    [429, { RateLimit: '"api";r=0;t=5', 'Retry-After': '90' }, 90],
    [503, { RateLimit: '"api";r=0;t=55' }, undefined],
    [
      503,
      { 'Retry-After': 'Sun, 20 Dec 2026 10:02:00 GMT', Date: 'Sun, 20 Dec 2026 10:00:00 GMT' },
      120,
    ],
    [429, { RateLimit: 'soon', 'Retry-After': '-1' }, undefined],
  ])('%i with %j asks for %s seconds', ([status, headers, seconds]) => {
    expect(requestedWaitSeconds(new Response(null, { status, headers }))).toBe(seconds);
  });

  test.for([
    [IMPORT, /tree/],
    [IMPORT, /parquet probe/],
    [IMPORT, SHARD],
    [PUSH, /create/],
    [PUSH, /preupload/],
    [PUSH, /batch/],
    [PUSH, /PUT/],
    [PUSH, /commit/],
    [BUILD, /file/],
  ])('is told of and waited out: %j at %s', async ([args, on]) => {
    const faults = [
      { on, times: 1, ...limit(0) },
      { on: /file\.txt/, body: 'text' },
    ];
    expect(await attempt(args, faults)).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/warning: 127.0.0.1:\d+ answered 429.*Waiting 1 s/),
    });
  });

  test.for([
    [IMPORT, SHARD],
    [PUSH, /PUT/],
    [BUILD, /file/],
  ])('is waited for in full, until Ctrl-C: %j', async ([args, on]) => {
    hub.faults = [{ on, ...limit(299) }];
    const child = spawn(process.execPath, [QUIVER, ...args], {
      cwd: scratch({ 'builder.mjs': builderOf(`${hub.url}/file.txt`) }),
      env: { ...process.env, HF_ENDPOINT: hub.url, HF_TOKEN: TOKEN, QUIVER_HOME: scratch() },
    });
    let said = '';
    child.stderr.on('data', (text) => {
      said += text;
      if (!child.killed && said.includes('Waiting 5 min')) child.kill('SIGINT');
    });
    expect(await once(child, 'close')).toEqual([130, null]);
    expect(said).toMatch(/Cancelled\.\n$/);
    expect(hub.requests.filter((line) => on.test(line))).toHaveLength(1);
  });

  test.for([
    [IMPORT, /tree/],
    [BUILD, /file/],
  ])('of more than an hour is an error: %j', async ([args, on]) => {
    expect(await failure(args, [{ on, ...limit(7199) }])).toContain('Run again in 2 h 0 min.');
    expect(hub.requests).toHaveLength(1);
  });
});

describe("the Hub's own reason is kept", () => {
  const QUOTA = 'Private repository storage limit reached';
  const GATED = 'Access to dataset me/set is restricted';
  const UPLOAD_FAILED = 'The upload to me/set failed. The Hub answered';
  const OVER_QUOTA = `${UPLOAD_FAILED} 403: ${QUOTA}. Free some of the account's storage, or raise its limit.`;
  const gatedFile = (file, status) =>
    `${file} of me/set could not be fetched. The Hub answered ${status}: ${GATED}. Accept its terms at HUB/datasets/me/set. Use a token of that account that may read gated datasets.`;
  const gated = { headers: { 'X-Error-Code': 'GatedRepo', 'X-Error-Message': GATED } };
  const lfs = { 'Content-Type': 'application/vnd.git-lfs+json' };
  const text = { 'Content-Type': 'text/plain' };

  test.for([
    [PUSH, { on: /commit/, status: 403, body: { error: QUOTA } }, OVER_QUOTA],
    [PUSH, { on: /batch/, status: 403, headers: lfs, body: { message: QUOTA } }, OVER_QUOTA],
    [
      PUSH,
      { on: /commit/, status: 400, body: { error: ['One', 'Two'] } },
      `${UPLOAD_FAILED} 400: One. Two.`,
    ],
    [
      PUSH,
      { on: /commit/, status: 400, body: { errors: [{ message: 'Bad' }] } },
      `${UPLOAD_FAILED} 400: Bad.`,
    ],
    [
      PUSH,
      { on: /PUT/, status: 403, headers: text, body: 'Expired' },
      `${UPLOAD_FAILED} 403: Expired. Check that the token has access to it, and write access to push.`,
    ],
    [IMPORT, { on: /probe/, status: 403, ...gated }, gatedFile('README.md', 403)],
    [IMPORT, { on: /probe/, status: 401, ...gated }, gatedFile('README.md', 401)],
    [IMPORT, { on: SHARD, status: 403, ...gated }, gatedFile('train.parquet', 403)],
    [
      BUILD,
      { on: /file/, status: 403, ...gated },
      `builder.mjs: HUB/file.txt answered 403 Forbidden (${GATED}). Check the address.`,
    ],
  ])('%j after %j', async ([args, fault, message]) => {
    expect(await failure(args, [fault])).toBe(message.replace('HUB', hub.url));
  });

  test('for a bad revision', async () => {
    expect(await failure(['import', 'hf://datasets/me/set@v9', '-t', 'out'], [])).toBe(
      'me/set@v9 could not be listed. The Hub answered 404: Invalid rev id: v9. Check the revision after the @.',
    );
  });

  test.for([0, 1, 4])('when it refuses shard %i of an upload', async (refused) => {
    const answer = (each, i) =>
      i === refused ? { ...each, error: { code: 422, message: 'It is too large' } } : each;
    const body = ({ objects }) => ({ transfer: 'basic', objects: objects.map(answer) });
    expect(await failure(PUSH_SHARDS, [{ on: /batch/, body }])).toBe(
      'The upload to me/set failed. The Hub answered 422: It is too large.',
    );
    expect(hub.repos.get('me/set').commits).toBe(0);
  });

  test('but not a web page', async () => {
    const page = { status: 400, headers: { 'Content-Type': 'text/html' }, body: '<html>No</html>' };
    expect(await failure(IMPORT, [{ on: /tree/, ...page }])).toBe(
      'me/set could not be listed. The Hub answered 400: Bad Request.',
    );
  });
});

describe('a failed transfer is a clear error', () => {
  const busy = { status: 500, headers: { 'Retry-After': '0' }, body: { error: 'Broken' } };

  test.for([
    [IMPORT, { on: SHARD, ...busy }, /^train.parquet of me\/set .*500: Broken/],
    [IMPORT, { on: SHARD, drop: 'before' }, /^train.parquet of me\/set .*cannot be reached/],
    [IMPORT, { on: SHARD, drop: 'during' }, /^train.parquet of me\/set .*5 tries/],
    [IMPORT, { on: /tree/, body: '<html>' }, /^me\/set could not be listed.*HF_ENDPOINT/],
    [
      IMPORT,
      { on: /tree/, body: [{ type: 'file' }] },
      /^me\/set could not be listed.*\(a file has no path\)/,
    ],
    [IMPORT, { on: /tree/, status: 400, body: '{' }, /^me\/set could not be listed.*400/],
    [PUSH, { on: /README.md$/, status: 403 }, /^README.md of me\/set .*403/],
    [PUSH, { on: /PUT/, ...busy }, /^The upload to me\/set failed.*500: Broken/],
    [PUSH, { on: /PUT/, drop: 'before' }, /^The upload to me\/set failed.*cannot be reached/],
    [
      PUSH,
      { on: /preupload/, body: {} },
      /^The upload to me\/set failed\. The answer could not be used/,
    ],
    [
      PUSH,
      { on: /commit/, drop: 'during' },
      /^The upload to me\/set failed\. The answer could not be used/,
    ],
    [BUILD, { on: /file/, drop: 'before' }, /file.txt failed 5 times \(other side closed\)/],
    [BUILD, { on: /file/, ...busy }, /file.txt answered 500 Internal Server Error\. Try again/],
  ])('%j after %j', async ([args, fault, message]) => {
    expect(await failure(args, [fault])).toMatch(message);
  });

  test.for([/xet-token/, /reconstructions/])('of a file in Xet storage, at %s', async (on) => {
    const headers = {
      'Content-Type': 'application/vnd.xet-fileinfo+json',
      'X-Linked-Size': '10',
      'X-Xet-Hash': 'ab',
      ETag: 'ab',
      Link: `<${hub.url}/xet-token>; rel="xet-auth", <${hub.url}/v1/reconstructions/ab>; rel="xet-reconstruction-info"`,
    };
    const faults = [
      { on, status: 403, body: { error: 'Not yours' } },
      { on: /parquet probe/, headers },
      { on: /xet-token/, body: { accessToken: 'a', casUrl: hub.url, exp: 2 ** 32 } },
    ];
    expect(await failure(IMPORT, faults)).toMatch(/^train.parquet of me\/set .*403: Not yours/);
  });

  test('of an upload in parts', async () => {
    const upload = { href: hub.url, header: { chunk_size: '1000000', 1: `${hub.url}/part` } };
    const body = ({ objects }) => ({ objects: [{ ...objects[0], actions: { upload } }] });
    expect(await failure(PUSH, [{ on: /batch/, body }, { on: /part/ }])).toMatch(
      /^The upload to me\/set failed.*ETag/,
    );
  });

  test("that keeps a password in a builder's address to itself", async () => {
    const url = `${hub.url.replace('//', '//me:Secret@')}/file.txt?key=Secret`;
    expect(await failure(BUILD, [], url)).toContain(`${hub.url}/file.txt has a user or password`);
  });

  test.for([
    [IMPORT, SHARD],
    [PUSH, /README.md$/],
  ])('unless a second try mends it: %j', async ([args, on]) => {
    expect((await attempt(args, [{ on, times: 1, drop: 'during' }])).code).toBe(0);
    expect(hub.requests.filter((line) => on.test(line))).toHaveLength(2);
  });
});

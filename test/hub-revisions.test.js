import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parseAddress } from '../src/main/hub/address.ts';
import { startHub } from './support/hub.js';
import { CASES, infoOf, rowsOf, scratch } from './support/run.js';
import { errorIn } from './support/stderr.js';

const CONVERTED = 'refs/convert/parquet';
const WORDS = readFileSync(join(CASES, 'hub', 'translation.parquet'));
const shards = (...paths) => Object.fromEntries(paths.map((path) => [`${path}.parquet`, WORDS]));

let hub, rowsPerShard;
beforeAll(async () => {
  hub = await startHub();
  rowsPerShard = (await rowsOf(CASES, 'hub/translation.parquet')).length;
});
afterAll(() => hub.close());

test.for([
  ['', undefined],
  ['/', undefined],
  ['@v1.0/', 'v1.0'],
  ['@~parquet', CONVERTED],
  ['@%7Eparquet/', CONVERTED],
  ['@refs%2Fconvert%2Fparquet', CONVERTED],
  ['@refs/convert/parquet', CONVERTED],
  ['@refs/convert/parquet-v2', 'refs/convert/parquet-v2'],
  ['@refs/pr/12', 'refs/pr/12'],
  ['@refs%2fpr%2f12', 'refs/pr/12'],
  ['@feature%2Fnew', 'feature/new'],
  ['@feature/new', 'feature/new'],
  ['@100%', '100%'],
])('hf://datasets/me/set%s is the revision %s', ([ending, revision]) => {
  expect(parseAddress(`hf://datasets/me/set${ending}`)).toEqual({ name: 'me/set', revision });
});

const NO_ADDRESS =
  "is not a dataset's address. Write hf://datasets/OWNER/NAME, or hf://datasets/OWNER/NAME@REVISION.";
const leaveOut = (path) =>
  `names a path inside a dataset. Leave out ${path}, and choose a config with --config.`;

test.for([
  ['hf://me/set', NO_ADDRESS],
  ['hf://datasets/me/set@', NO_ADDRESS],
  ['hf://datasets/me/set/data', leaveOut('/data')],
  ['hf://datasets/me/set@~parquet/en/train', leaveOut('/en/train')],
  ['hf://datasets/me/set@refs%2Fpr%2F1/a.csv', leaveOut('/a.csv')],
])('%s is refused', ([address, message]) => {
  expect(() => parseAddress(address)).toThrow(`${address} ${message}`);
});

test('each revision has a cache of its own', async () => {
  hub.put('me/two', { 'a.csv': 'n\n1\n' });
  hub.put('me/two', { 'b.csv': 'n\n2\n' }, 'refs/pr/1');
  const work = scratch();
  const load = (ending, target) =>
    hub.quiver(work, ['import', `hf://datasets/me/two${ending}`, '-t', target]);
  await load('', 'main');
  await load('@refs%2Fpr%2F1', 'pull');
  expect(await rowsOf(work, 'pull')).toEqual([{ n: 2 }]);
  expect((await load('@main', 'main')).stdout).toContain(
    '\nmain is up to date: the sources are unchanged.\n',
  );
});

describe('the branch of converted Parquet files', () => {
  let count = 0;
  function convert(files, main = {}) {
    const name = `me/converted-${count++}`;
    const work = scratch();
    hub.put(name, main);
    hub.put(name, files, CONVERTED);
    hub.downloads = [];
    const load = (...flags) =>
      hub.quiver(work, ['import', `hf://datasets/${name}@~parquet`, '-t', 'out', ...flags]);
    const shardsBySplit = async () =>
      Object.fromEntries(
        Object.entries((await infoOf(work, 'out')).splits).map(([split, { num_rows: rows }]) => [
          split,
          rows / rowsPerShard,
        ]),
      );
    return { name, load, shardsBySplit };
  }
  const TWO = shards('en/train/0000', 'fr/train/0000', 'fr/train/0001');

  test('gives the splits of one config, and fetches no other', async () => {
    const own = shards(
      'default/partial-train/0000',
      'default/partial-train/0001',
      'default/test_hard-part0/0000',
      'default/test_hard-part1/0000',
      'default/unsupervised/0000',
    );
    const { load, shardsBySplit } = convert({ ...own, ...TWO, 'README.md': 'Left over' });
    expect(await load()).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/warning: .*only the first part of the split train\./),
    });
    expect(await shardsBySplit()).toEqual({ train: 2, test_hard: 2, unsupervised: 1 });
    expect((await load()).stdout).toContain('\nout is up to date: the sources are unchanged.\n');
    expect(hub.downloads).toEqual(Object.keys(own));
  });

  test('lists its configs if none is chosen', async () => {
    const { name, load, shardsBySplit } = convert(TWO);
    const place = `error: hf://datasets/${name}@~parquet`;
    expect((await load()).stderr).toBe(
      `${place} has several configs and no default. Choose with --config: en, fr.\n`,
    );
    expect((await load('--config', 'de')).stderr).toBe(
      `${place} has no config "de". Choose with --config: en, fr.\n`,
    );
    expect((await load('--config', 'fr')).stderr).not.toContain('warning');
    expect(await shardsBySplit()).toEqual({ train: 2 });
  });

  test("takes the default that the dataset's card names", async () => {
    const card = '---\nconfigs: [{config_name: en}, {config_name: fr, default: true}]\n---\n';
    const { load, shardsBySplit } = convert(TWO, { 'README.md': card });
    await load();
    expect(await shardsBySplit()).toEqual({ train: 2 });
  });

  test.for(['2020', 'français [v1]', '日本語'])('takes the config %s', async (config) => {
    const { load, shardsBySplit } = convert({ ...TWO, ...shards(`${config}/dev/0000`) });
    await load('--config', config);
    expect(await shardsBySplit()).toEqual({ dev: 1 });
  });

  test('takes a lone config, whose splits may be in its file names', async () => {
    const { load, shardsBySplit } = convert(shards('en/words-train', 'en/words-test'));
    await load();
    expect(await shardsBySplit()).toEqual({ train: 1, test: 1 });
  });

  test('may be empty', async () => {
    const { name, load } = convert({ '.gitattributes': '' });
    expect(errorIn((await load()).stderr)).toBe(
      `The Hub has not converted ${name} to Parquet. Import hf://datasets/${name} itself.`,
    );
  });
});

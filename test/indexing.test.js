// `quiver base`: which rows its rules keep, and what it writes.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CASES, copyOf, quiver, readJson, rowsOf, scratch, writeFiles } from './support/run.js';
import { writeShard } from './support/shards.js';
import { errorOf, warningsIn } from './support/stderr.js';

const copyOfRecordedData = () => copyOf(join(CASES, 'index', 'data'));

/** Builds an index of one shard, and gives its indices. */
async function select(columns, rows, config, files = {}) {
  const work = scratch({ 'c.yaml': `source: [s.arrow]\n${config}`, ...files });
  writeShard(join(work, 's.arrow'), columns, rows);
  const { stderr } = await quiver(work, 'base', '-c', 'c.yaml', '-t', 'i', '-w', '1');
  return { indices: readJson(work, 'i.json').indices, stderr };
}

const rule = (text) => `filter: {column: [{name: x, ${text}}]}`;

describe('base', () => {
  test('compares 64-bit integers exactly', async () => {
    const rows = [[2n ** 53n], [2n ** 53n + 1n], [-(2n ** 63n)]];
    expect(
      (
        await select(
          { x: 'int64' },
          rows,
          rule('type: int, action: eq, target: 9007199254740993, default: 0'),
        )
      ).indices,
    ).toEqual([1]);
  });

  test('says how many rows took the default', async () => {
    const { indices, stderr } = await select(
      { x: 'string' },
      [['1_024'], ['0x400'], [null], ['12']],
      rule('type: int, action: ge, target: 512, default: 600'),
    );
    expect(indices).toEqual([0, 1, 2]);
    expect(warningsIn(stderr)[0]).toBe(
      'c.yaml:2:19: 2 rows took the default, since x is null or no number there.',
    );
  });

  test('a list target means membership', async () => {
    expect(
      (
        await select(
          { x: 'string' },
          [['ca'], ['cat'], ['']],
          rule("type: str, action: in, target: [cat, dog], default: ''"),
        )
      ).indices,
    ).toEqual([1]);
  });

  test("a row without an MD5 is nobody's duplicate", async () => {
    expect(
      (await select({ md5: 'string' }, [['a'], [null], ['A'], ['a'], [null]], 'remove_md5_dup: on'))
        .indices,
    ).toEqual([0, 1, 2, 4]);
  });

  test('later files override earlier ones', async () => {
    const config =
      'filter: {md5: [{name: n, path: [a.json, b.json], type: dict, action: ge, target: 5, is_valid: true}]}';
    const files = { 'a.json': '{"p": 9, "q": 1}', 'b.json': '{"p": 1, "q": 5.0}' };
    expect((await select({ md5: 'string' }, [['p'], ['q'], ['r']], config, files)).indices).toEqual(
      [1],
    );
  });

  test('gives the same bytes with any number of workers', async () => {
    const work = copyOfRecordedData();
    for (const workers of ['1', '5'])
      await quiver(work, 'base', '-c', 'configs/dedup.yaml', '-t', `${workers}/i`, '-w', workers);
    expect(readFileSync(join(work, '5/i.json'))).toEqual(readFileSync(join(work, '1/i.json')));
  });

  test("tries paths from the config's folder, recurses with **, and rewrites a prefix", async () => {
    const work = copyOfRecordedData();
    writeFiles(work, { 'c.yaml': 'source: arrows/**/00001.arrow' });
    const elsewhere = scratch();
    await quiver(
      elsewhere,
      'base',
      '-c',
      join(work, 'c.yaml'),
      '-t',
      'i',
      '--path-prefix',
      `${work}=/mnt`,
    );
    expect(readJson(elsewhere, 'i.json').arrow_files).toEqual([
      '/mnt/arrows/animal/00001.arrow',
      '/mnt/arrows/human/00001.arrow',
    ]);
    expect(await errorOf(elsewhere, 'rows', 'i.json')).toBe(
      `${join(elsewhere, 'i.json')} lists /mnt/arrows/animal/00001.arrow, which does not exist. Say where it is now with --path-prefix OLD=NEW.`,
    );
    expect((await rowsOf(elsewhere, 'i.json', '--path-prefix', `/mnt=${work}`)).length).toBe(
      readJson(elsewhere, 'i.json').indices.length,
    );
  });

  test('--use-cache notices a changed shard, a changed list and a damaged cache', async () => {
    const work = scratch({
      'c.yaml':
        'source: [s.arrow]\nfilter: {md5: [{name: n, path: l.txt, type: list, action: in}]}',
      'l.txt': 'a',
    });
    const build = () =>
      quiver(work, 'base', '-c', 'c.yaml', '-t', 'i', '--use-cache', '--work-dir', 'w').then(
        () => readJson(work, 'i.json').indices,
      );
    writeShard(join(work, 's.arrow'), { md5: 'string' }, [['a'], ['b']]);
    expect([await build(), await build()]).toEqual([[1], [1]]);
    writeFileSync(join(work, 'l.txt'), 'b');
    expect(await build()).toEqual([0]);
    writeShard(join(work, 's.arrow'), { md5: 'string' }, [['b'], ['c']]);
    expect(await build()).toEqual([1]);
    const cached = readdirSync(join(work, 'w/.quiver-cache'));
    expect(cached).toHaveLength(3);
    cached.forEach((name) => writeFileSync(join(work, 'w/.quiver-cache', name), 'junk'));
    expect(await build()).toEqual([1]);
  });

  test('never overwrites what it reads, and leaves no stale stats', async () => {
    const work = copyOfRecordedData();
    expect(await errorOf(work, 'base', '-c', 'configs/md5-dict-eq.yaml', '-t', 'lists/tags')).toBe(
      `Writing lists/tags.json would overwrite ${join(work, 'lists/tags.json')}, which it is built from. Choose another target.`,
    );
    await quiver(work, 'base', '-c', 'configs/int-ge.yaml', '-t', 'out/i');
    await quiver(work, 'base', '-c', 'configs/all.yaml', '-t', 'out/i');
    expect(readdirSync(join(work, 'out'))).toEqual(['.i.json.shards', 'i.json']);
  });
});

// Indexes and Python: pickles, NumPy's side files, and the original `idk`.
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readIndex } from '../src/main/formats/index/read.ts';
import { spellBaseConfig } from '../src/shared/config/spell.ts';
import { lacksIndexKits, lacksPython } from './support/needs.js';
import {
  CASES,
  copyOf,
  idk,
  python,
  quiver,
  readJson,
  refusal,
  scratch,
  writeFiles,
} from './support/run.js';
import { writeShard } from './support/shards.js';

const copyOfRecordedData = () => copyOf(join(CASES, 'index', 'data'));

describe.skipIf(lacksPython())('with Python', () => {
  test('pickles are read as data in every protocol, and never run', async () => {
    const work = scratch();
    await python(
      work,
      `
import collections, os, pickle, numpy
class Trap:
    def __reduce__(self): return (os.mkdir, ("ran",))
for protocol in range(2, 6):
    scores = collections.defaultdict(int, a=numpy.float32(5.5), b=numpy.int64(4), c=2**70)
    pickle.dump(scores, open(f"{protocol}.pkl", "wb"), protocol)
pickle.dump({"a": Trap()}, open("trap.pkl", "wb"))`,
    );
    writeShard(join(work, 's.arrow'), { md5: 'string' }, [['a'], ['b'], ['c']]);
    const config = (file) =>
      writeFiles(work, {
        'c.yaml': `source: [s.arrow]\nfilter: {md5: [{name: n, path: ${file}, type: dict, action: gt, target: 5, is_valid: true}]}`,
      });
    for (const protocol of [2, 3, 4, 5]) {
      config(`${protocol}.pkl`);
      await quiver(work, 'base', '-c', 'c.yaml', '-t', 'i');
      expect(readJson(work, 'i.json').indices).toEqual([0, 2]);
    }
    config('trap.pkl');
    expect(await refusal(work, 'base', '-c', 'c.yaml', '-t', 'i')).toMatch(
      /trap.pkl, byte \d+: it calls \w+.mkdir/,
    );
    expect(existsSync(join(work, 'ran'))).toBe(false);
  });

  test("reads NumPy's compressed side files", async () => {
    const index = {
      data_type: [],
      indices_file: 'i.npz',
      arrow_files: ['a', 'b'],
      cum_length: [5, 300_000],
      group_length: [0, 200_000],
      indices: [],
    };
    const work = scratch({ 'i.json': JSON.stringify(index) });
    await python(
      work,
      'import numpy\nnumpy.savez_compressed("i.npz", x=numpy.arange(100_000, 200_000).repeat(2))',
    );
    const { selection } = await readIndex(join(work, 'i.json'));
    expect([selection[1].rows.length, selection[1].rows[0], selection[1].repeats[99_999]]).toEqual([
      100_000, 99_995, 2,
    ]);
  });
});

test.skipIf(lacksIndexKits())('random configs give what the original idk gives', async () => {
  const keywords = fc.constantFrom(undefined, undefined, ['human'], ['瓷', 'style']);
  const action = fc.constantFrom('ne', 'gt', 'lt', 'ge', 'le');
  const column = fc.oneof(
    fc.record({
      kind: fc.constant('number'),
      type: fc.constant('int'),
      name: fc.constantFrom('height', 'typed'),
      action,
      target: fc.constantFrom(512n, 768n),
      default: fc.constant(600n),
      keywords,
    }),
    fc.record({
      kind: fc.constant('number'),
      type: fc.constant('float'),
      name: fc.constant('score'),
      action,
      target: fc.constantFrom(0.3, 0.5),
      default: fc.constant(0),
      keywords,
    }),
    fc.record({
      kind: fc.constant('text'),
      name: fc.constant('text_zh'),
      action: fc.constant('not_contains'),
      target: fc.constantFrom('^duck', '茶.', '(?i)SWAN'),
      default: fc.constant(''),
      keywords,
    }),
  );
  const list = {
    name: fc.constantFrom('height', 'n'),
    paths: fc.constantFrom(['./lists/bad.txt'], ['lists/set4.pkl']),
    type: fc.constant('list'),
    keywords,
  };
  const config = fc.record({
    sources: fc.subarray(
      [
        { pattern: 'arrows/human/*.arrow', repeat: 2, exclude: [] },
        { pattern: 'arrows/*/*.arrow', repeat: 1, exclude: ['00001'] },
      ],
      { minLength: 1 },
    ),
    columnRules: fc.array(
      fc.oneof(
        column,
        fc.record({
          kind: fc.constant('or'),
          rules: fc.array(column, { minLength: 1, maxLength: 2 }),
        }),
      ),
      { maxLength: 2 },
    ),
    md5Rules: fc.array(
      fc.record({ ...list, action: fc.constant('in'), isValid: fc.constant(false) }),
      { maxLength: 1 },
    ),
    md5Repeaters: fc.array(fc.record({ ...list, repeat: fc.integer({ min: 1, max: 4 }) }), {
      maxLength: 2,
    }),
    keywordRepeaters: fc.subarray([{ repeat: 3, keywords: ['human'] }]),
    dedup: fc.boolean(),
  });
  const work = copyOfRecordedData();
  for (const [i, each] of fc.sample(config, 16).entries()) {
    writeFiles(work, { 'c.yaml': spellBaseConfig(each) });
    mkdirSync(join(work, `${i}`));
    await Promise.all([
      quiver(work, 'base', '-c', 'c.yaml', '-t', `${i}/ours`),
      idk(work, 'base', '-c', 'c.yaml', '-t', `${i}/theirs`),
    ]);
    expect(readJson(work, `${i}/ours.json`)).toEqual(readJson(work, `${i}/theirs.json`));
    const stats = (name) =>
      existsSync(join(work, `${i}/${name}_stats.txt`)) &&
      readFileSync(join(work, `${i}/${name}_stats.txt`), 'utf8');
    expect(stats('ours')).toEqual(stats('theirs'));
  }
});

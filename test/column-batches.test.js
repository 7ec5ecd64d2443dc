// Rows that move as buffers are the rows that would be read one by one.
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { columnBatches } from '../src/main/dataset/columns.ts';
import { regroup } from '../src/main/dataset/cut.ts';
import { infoOf } from '../src/main/dataset/dataset.ts';
import { uniformRows } from '../src/main/dataset/rows.ts';
import { ArrowWriter } from '../src/main/formats/arrow/write.ts';
import { joinValues, sliceValues, takeValues } from '../src/main/formats/rearrange.ts';
import {
  batchOfRows,
  bytesOfBatch,
  cellsOfValues,
  valuesOfCells,
} from '../src/main/formats/values.ts';
import { planImport } from '../src/main/import/plan.ts';
import { runImport } from '../src/main/import/run.ts';
import { keysOfHexLines, keysOfTexts } from '../src/main/indexing/md5-keys.ts';
import { openDataset } from '../src/main/project/open.ts';
import { RuleMaskCache } from '../src/main/project/rule-mask-cache.ts';
import { openShard } from '../src/main/shards/open-shard.ts';
import { RANGE_ROWS } from '../src/main/shards/ranges.ts';
import { writeViewShard } from '../src/main/shards/view.ts';
import { md5 } from '../src/main/system/fingerprint.ts';
import { quietJob } from '../src/main/workers/job.ts';
import { collect, inline } from '../src/main/workers/pool.ts';
import { valueFeature } from '../src/shared/features.ts';
import { countUpTo, seededRandom, shuffleInPlace } from '../src/shared/random.ts';
import { quiver, scratch, writeFiles } from './support/run.js';
import { writeShard } from './support/shards.js';

const CELLS = {
  string: fc.oneof(fc.string({ unit: 'grapheme' }), fc.constant('long '.repeat(70))),
  int8: fc.integer({ min: -128, max: 127 }),
  uint64: fc.bigInt(0n, 2n ** 64n - 1n),
  float64: fc.double(),
  'decimal128(38, 2)': fc.bigInt(-(10n ** 37n), 10n ** 37n),
  bool: fc.boolean(),
};
const rowsOfBatch = ({ rows, columns }) => {
  const cells = columns.map(cellsOfValues);
  return Array.from({ length: rows }, (_, row) => cells.map((column) => column[row]));
};

test.for(Object.keys(CELLS))('values of %s are cut, joined and picked as lists are', (dtype) => {
  const cells = fc.array(fc.option(CELLS[dtype]), { minLength: 1 });
  fc.assert(
    fc.property(cells, cells, fc.array(fc.nat()), fc.nat(), (first, second, picks, cut) => {
      const all = [...first, ...second];
      const joined = joinValues(
        [first, second].map((own) => valuesOfCells(own, valueFeature(dtype))),
      );
      const from = cut % all.length;
      const rest = sliceValues(joined, from, all.length);
      const rows = Uint32Array.from(picks, (pick) => pick % (all.length - from));
      expect(cellsOfValues(takeValues(rest, rows))).toEqual(
        [...rows].map((row) => all[from + row]),
      );
    }),
  );
});

test('halves of a character in two cells are not joined', () => {
  const values = valuesOfCells(['a\ud83d', '\udc22b', 'c'], valueFeature('string'));
  expect(cellsOfValues(values)).toEqual(['a\ufffd', '\ufffdb', 'c']);
});

test('batches are regrouped as full as the limits allow', async () => {
  const fields = [{ name: 'text', feature: valueFeature('string') }];
  const lists = fc.array(fc.array(fc.tuple(fc.string()), { minLength: 1 }));
  await fc.assert(
    fc.asyncProperty(
      lists,
      fc.integer({ min: 1, max: 9 }),
      fc.nat(60),
      async (given, rows, bytes) => {
        const batches = given.map((own) => batchOfRows(own, fields));
        const groups = await collect(regroup(batches, { rows, bytes }));
        expect(groups.flatMap(rowsOfBatch)).toEqual(given.flat());
        groups.forEach((group, i) => {
          expect(group.rows === 1 || (group.rows <= rows && bytesOfBatch(group) <= bytes)).toBe(
            true,
          );
          if (i + 1 === groups.length || group.rows === rows) return;
          const [[next]] = rowsOfBatch(groups[i + 1]);
          expect(bytesOfBatch(group) + 4 + next.length).toBeGreaterThan(bytes);
        });
      },
    ),
  );
});

test('selected, repeated, edited and shuffled rows of unlike shards are those that are read one by one', async () => {
  const work = scratch();
  const count = 3000;
  const rows = (make) => Array.from({ length: count }, (_, row) => make(row));
  const list = { kind: 'list', item: valueFeature('int8') };
  writeShard(
    join(work, 'a.arrow'),
    { text: 'string', n: 'int32', list },
    rows((row) => [row % 9 ? `茶${row}` : null, row % 4 ? row : null, [row % 5]]),
  );
  writeShard(
    join(work, 'b.arrow'),
    { n: 'int64', text: 'large_string' },
    rows((row) => [BigInt(-row), `b${row}`]),
  );
  const [a, b] = await Promise.all(
    ['a.arrow', 'b.arrow'].map(async (name) => infoOf(await openShard({ file: join(work, name) }))),
  );
  const fields = [
    { name: 'text', feature: valueFeature('string') },
    { name: 'n', feature: valueFeature('int64') },
    { name: 'list', feature: list },
  ];
  const edits = {
    kind: 'edits',
    key: 'k',
    field: fields[0],
    rows: Uint32Array.of(1, 2),
    cells: ['new', null],
  };
  const edited = { ...a, layers: [edits] };
  const picks = fc.array(fc.tuple(fc.oneof(fc.nat(5), fc.nat(count - 1)), fc.nat(3)), {
    minLength: 1,
    maxLength: 40,
  });
  let views = 0;
  await fc.assert(
    fc.asyncProperty(picks, fc.constantFrom(1, 9000), async (chosen, times) => {
      const rising = [...new Map(chosen)].sort(([left], [right]) => left - right);
      const selected = {
        rows: Uint32Array.from(rising, ([row]) => row),
        repeats: Uint32Array.from(
          rising,
          ([, repeats], i) => (i === 0 ? times : 1) * (repeats + 1),
        ),
      };
      const file = join(work, `${views++}.quiver-view`);
      const order = {
        rows: Uint32Array.from(chosen, ([row]) => row),
        shards: Uint32Array.from(chosen, ([, n]) => n % 2),
      };
      writeViewShard(file, {
        fields,
        of: [edited, b],
        picks: order,
        bytes: 1,
        isCompressed: false,
      });
      const whole = await Promise.all(
        [edited, b].map(async (shard) => (await collect(uniformRows([shard], fields))).flat()),
      );
      const shards = [
        { ...edited, selected },
        { ...b, selected: { rows: selected.rows } },
      ];
      const expected = [
        ...(await collect(uniformRows(shards, fields))).flat(),
        ...chosen.map(([row, n]) => whole[n % 2][row]),
      ];
      const view = { file, format: 'view', rows: chosen.length, bytes: 1 };
      const batches = await collect(columnBatches([...shards, view], fields, quietJob()));
      const spelt = (all) => all.map((row) => row.map(String).join('|')).join('\n');
      expect(spelt(batches.flatMap(rowsOfBatch))).toBe(spelt(expected));
    }),
    { numRuns: 25 },
  );
});

test('an MD5 list that is read as bytes gives the keys of its lines, or is left to be read as text', () => {
  const line = fc.oneof(
    { arbitrary: fc.stringMatching(/^[0-9a-f]{32}$/), weight: 8 },
    { arbitrary: fc.stringMatching(/^[0-9a-f]{30}[aA \r\n]{1,3}$/), weight: 1 },
  );
  fc.assert(
    fc.property(fc.array(line, { maxLength: 4 }), (lines) => {
      const isPlain = lines.every((each) => /^[0-9a-f]{32}$/.test(each));
      const keys = keysOfHexLines(Buffer.from(lines.map((each) => `${each}\n`).join('')));
      expect(keys).toEqual(isPlain ? keysOfTexts(lines) : undefined);
    }),
  );
});

describe('a shard that is longer than one task takes', () => {
  const ROWS = RANGE_ROWS + 50_001;
  const md5Of = (row) => (row % (RANGE_ROWS - 5)).toString(16).padStart(32, '0');
  const scoreOf = (row) => (row === ROWS - 1 ? null : row % 10);
  const work = scratch();

  beforeAll(async () => {
    const fields = Object.entries({ md5: 'string', score: 'int32' }).map(([name, dtype]) => ({
      name,
      feature: valueFeature(dtype),
    }));
    const writer = new ArrowWriter(join(work, 'long.arrow'), fields);
    for (let row = 0; row < ROWS; row++) writer.add([md5Of(row), scoreOf(row)]);
    writer.finish();
    await quiver(work, 'export', 'long.arrow', '-t', 'packed');
    const rule = (action, target) =>
      `{name: score, type: int, action: ${action}, target: ${target}, default: 9}`;
    const config = (source, last) => `
source: [${source}]
filter:
  column: [${rule('ne', 1)}, {logical_or: [${rule('lt', 3)}, ${rule('gt', 6)}]}]
  md5: [{name: bad, path: bad.txt, type: list, action: in, is_valid: false}]
${last}`;
    const repeater = 'repeater: {md5: [{name: twice, path: twice.txt, type: list, repeat: 2}]}';
    writeFiles(work, {
      'bad.txt': `${md5Of(7)}\n`,
      'twice.txt': `${md5Of(RANGE_ROWS - 2)}\n${md5Of(RANGE_ROWS + 1)}\n`,
      'distinct.yaml': config('long.arrow', 'remove_md5_dup: true'),
      'distinct-parquet.yaml': config('packed/data/*.parquet', 'remove_md5_dup: true'),
      'repeated.yaml': config('long.arrow', repeater),
      'repeated-parquet.yaml': config('packed/data/*.parquet', repeater),
    });
  });

  test.for(['distinct', 'repeated'])(
    'gives as Parquet the %s rows that base gives',
    async (name) => {
      await quiver(work, 'base', '-c', `${name}.yaml`, '-t', `${name}.json`);
      const [expected, found] = await Promise.all(
        [`${name}.json`, `${name}-parquet.yaml`].map(async (file) => {
          const { splits } = await openDataset([join(work, file)], {}, quietJob());
          const { rows, repeats } = splits[0].shards[0].selected;
          return {
            last: rows.at(-1),
            rows: md5(rows.join()),
            twice: [...rows].filter((_, i) => repeats?.[i] > 1),
          };
        }),
      );
      expect(found).toEqual(expected);
      expect([found.last, found.twice]).toEqual([
        ROWS - 1,
        name === 'repeated' ? [RANGE_ROWS + 1] : [],
      ]);
    },
  );

  test('has each row judged and numbered for the window', async () => {
    const shard = infoOf(
      await openShard({ file: join(work, 'packed/data/train-00000-of-00001.parquet') }),
    );
    const rule = { kind: 'number', name: 'score', action: 'ge', target: 9, default: 9 };
    const masks = new RuleMaskCache(inline);
    const [measured] = await masks.measure([{ shard, criteria: [rule] }], new Map(), quietJob());
    const { mask, defaulted, count } = measured.get(rule);
    const bit = (words, row) => ((words[row >>> 5] >>> row) & 1) === 1;
    const { numbers, distinct } = await masks.md5Numbers([shard], quietJob());
    const isRight = (number, row) =>
      number === row % (RANGE_ROWS - 5) && bit(mask, row) === (scoreOf(row) ?? 9) >= 9;
    expect([numbers[0].length, numbers[0].every(isRight), distinct]).toEqual([
      ROWS,
      true,
      RANGE_ROWS - 5,
    ]);
    expect([count, bit(defaulted, ROWS - 1)]).toEqual([1, true]);
  });

  test('is shuffled into the order that its seed has always given', async () => {
    writeFiles(work, { 'shuffle.yaml': 'source: long.arrow\nsteps: [{step: shuffle, seed: 5}]' });
    await quiver(work, 'run', 'shuffle.yaml', '-t', 'shuffled');
    const { fields, splits } = await openDataset([join(work, 'shuffled')], {}, quietJob());
    const rows = (await collect(columnBatches(splits[0].shards, fields, quietJob()))).flatMap(
      rowsOfBatch,
    );
    const order = shuffleInPlace(countUpTo(ROWS), seededRandom(5));
    const isInPlace = ([key, score], at) =>
      key === md5Of(order[at]) && score === scoreOf(order[at]);
    expect([rows.length, rows.every(isInPlace)]).toEqual([ROWS, true]);
  });

  test('is imported with progress that rises, and is full only with the last shard', async () => {
    const sources = [join(work, 'packed')];
    const seen = [];
    const plan = await planImport(sources, {}, quietJob());
    const job = { ...quietJob(), progress: ({ done, total }) => seen.push(done / total) };
    const { manifest } = await runImport(
      plan,
      { sources, target: join(work, 'imported') },
      inline,
      job,
    );
    expect(manifest.splits[0].shards.length).toBeGreaterThan(4);
    expect(seen).toEqual(seen.toSorted((left, right) => left - right));
    expect(seen.indexOf(1)).toBe(seen.length - 1);
  });
});

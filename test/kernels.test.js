// Each hot loop against the plain way of doing the same.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { textLengths } from '../src/main/formats/columns.ts';
import { globalRows, RunCollector } from '../src/main/formats/index/selection.ts';
import { fromHalf, toHalf } from '../src/main/formats/numbers.ts';
import { runningTotals } from '../src/main/formats/shard.ts';
import { textChunk } from '../src/main/formats/values.ts';
import {
  countBits,
  emptyMask,
  fullMask,
  maskOf,
  rowsOf,
  setBits,
  without,
} from '../src/main/indexing/mask.ts';
import { keysOfTexts } from '../src/main/indexing/md5-keys.ts';
import { Md5Numbering } from '../src/main/indexing/md5-numbering.ts';
import { compareAll } from '../src/main/indexing/rules/compare.ts';
import { textKernel } from '../src/main/indexing/rules/text.ts';
import { isWindowed, windowLength, windowStart } from '../src/renderer/scrolling/window.ts';
import { bucketPicker, cropLoss, makeBuckets, paddingCount } from '../src/shared/buckets.ts';
import { parseJson, stringifyJson } from '../src/shared/json.ts';
import { byCodePoint } from '../src/shared/text.ts';

const check = (...args) => fc.assert(fc.property(...args));
const text = fc.string({ unit: fc.constantFrom(...'abÉé茶🐢\uff5e'), maxLength: 4 });

test('comparisons', () => {
  const plain = {
    eq: (a, b) => a === b,
    ne: (a, b) => a !== b,
    gt: (a, b) => a > b,
    lt: (a, b) => a < b,
    ge: (a, b) => a >= b,
    le: (a, b) => a <= b,
  };
  const number = fc.constantFrom(NaN, -Infinity, -1, -0, 0, 0.3, 512, Infinity);
  check(
    fc.array(number),
    fc.constantFrom(...Object.keys(plain)),
    number,
    (values, action, target) => {
      expect([...compareAll(Float64Array.from(values), action, target)]).toEqual(
        values.map((value) => +plain[action](value, target)),
      );
    },
  );
});

test('text rules and lengths', () => {
  const plain = {
    eq: (value, target) => value === target,
    not_in: (value, target) => !target.includes(value),
    lower_last_in: (value, target) =>
      value !== '' && target.includes([...value].at(-1).toLowerCase()),
  };
  check(fc.array(text), fc.constantFrom(...Object.keys(plain)), text, (values, action, target) => {
    const chunk = textChunk(values);
    expect([...textKernel({ action, target })(chunk)]).toEqual(
      values.map((value) => +plain[action](value, target)),
    );
    expect([...textLengths(chunk)]).toEqual(values.map((value) => [...value].length));
  });
});

test('text sorts by code point', () => {
  check(text, text, (a, b) => {
    expect(Math.sign(byCodePoint(a, b))).toBe(Buffer.compare(Buffer.from(a), Buffer.from(b)));
  });
});

test('the MD5 table numbers values as text, through growth', () => {
  const hex = fc.nat(700).map((n) => n.toString(16).padStart(32, 'a'));
  check(
    fc.array(
      fc.oneof(
        hex,
        hex.map((each) => each.toUpperCase()),
        text,
      ),
      { maxLength: 1500, size: 'max' },
    ),
    (values) => {
      const table = new Md5Numbering();
      const words = keysOfTexts(values);
      const numbers = new Map();
      values.forEach((value) => numbers.has(value) || numbers.set(value, numbers.size));
      expect([...table.add({ words })]).toEqual(values.map((value) => numbers.get(value)));
      expect([...table.find({ words: keysOfTexts(['absent', ...values]) })]).toEqual([
        -1,
        ...values.map((value) => numbers.get(value)),
      ]);
      const later = { words: keysOfTexts(['later', 'null']), nulls: Uint8Array.of(0, 1) };
      expect([...table.add(later), ...table.find(later)]).toEqual([
        numbers.size,
        -1,
        numbers.size,
        -1,
      ]);
    },
  );
});

test('masks', () => {
  check(fc.array(fc.boolean(), { maxLength: 200, size: 'max' }), (flags) => {
    const where = (wanted) => [...flags.keys()].filter((row) => flags[row] === wanted);
    const mask = maskOf(Uint32Array.from(where(true)), flags.length);
    const packed = emptyMask(flags.length);
    setBits(packed, 0, Uint8Array.from(flags));
    expect(packed).toEqual(mask);
    expect(countBits(mask)).toBe(where(true).length);
    expect([...rowsOf(without(fullMask(flags.length), mask))]).toEqual(where(false));
  });
});

test('row numbers survive being held as runs, also past 2³²', () => {
  const ends = runningTotals([5, 0, 2 ** 31 - 1, 2 ** 31 - 1, 2 ** 31 - 1, 3]);
  check(fc.array(fc.oneof(fc.nat(8), fc.integer({ min: 0, max: ends.at(-1) - 1 }))), (rows) => {
    const collector = new RunCollector();
    rows.forEach((row) => collector.add(row));
    const back = Array.from(globalRows(collector.select(ends), ends), (block) => [...block]).flat();
    expect(back).toEqual([...rows].sort((a, b) => a - b));
  });
});

test('every half-precision float converts both ways', () => {
  const all = Array.from({ length: 2 ** 16 }, (_, bits) => bits).filter(
    (bits) => !Number.isNaN(fromHalf(bits)),
  );
  expect(all.filter((bits) => toHalf(fromHalf(bits)) !== bits)).toEqual([]);
  expect([1, 0.1, 65504, 2049].map((value) => fromHalf(toHalf(value)))).toEqual([
    1, 0.0999755859375, 65504, 2048,
  ]);
});

test('a size goes to the nearest bucket, the first on a tie', () => {
  const side = fc.integer({ min: 1, max: 40 });
  const shape = fc.oneof(
    fc.record({ step: fc.integer({ min: 8, max: 256 }) }),
    fc.record({
      ratios: fc.array(fc.constantFrom('1:1', '2:2', '1:2', '3:2', '2:1'), { minLength: 1 }),
    }),
  );
  check(shape, side, side, (given, height, width) => {
    const settings = { baseSize: 512, align: 16, minSize: 0, ...given };
    const distances = makeBuckets(settings).map((bucket) =>
      Math.abs(bucket.height / bucket.width - height / width),
    );
    expect(bucketPicker(settings)(height, width)).toBe(distances.indexOf(Math.min(...distances)));
  });
  expect(cropLoss(100, 400, { height: 512, width: 1024 })).toBe(0.5);
  expect([1, 16, 17].map((count) => paddingCount(count, 16))).toEqual([15, 0, 15]);
});

test('JSON keeps integers, floats and key order apart', () => {
  const source = '{"10":9007199254740993,"2":2.0,"__proto__":[NaN,"\\u00e9\\n"]}';
  expect(stringifyJson(parseJson(source))).toBe(source.replace('\\u00e9', 'é'));
  check(fc.json(), (json) => {
    expect(JSON.parse(stringifyJson(parseJson(json)))).toEqual(JSON.parse(json));
  });
});

test('a scroll window always holds the line that it was moved for', () => {
  const lines = { count: 20_000_000, height: 48 };
  expect(isWindowed(lines)).toBe(true);
  check(fc.nat(lines.count - windowLength(lines)), fc.nat(lines.count - 1), (start, line) => {
    const next = windowStart(lines, start, line);
    expect(
      line >= next &&
        line < next + windowLength(lines) &&
        next + windowLength(lines) <= lines.count,
    ).toBe(true);
    expect(windowStart(lines, next, line)).toBe(next);
  });
});

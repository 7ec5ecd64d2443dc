/** Runs one column rule over a shard. */
import type { ColumnRule, LengthRule, NumberRule, TextRule } from '../../../shared/config/model.ts';
import { InputError } from '../../../shared/errors.ts';
import { describeFeature, isNumeric, isText } from '../../../shared/features.ts';
import { parsePythonFloat } from '../../../shared/python.ts';
import {
  withNumberChunk,
  withTextChunk,
  rangesOf,
  readNumbers,
  readText,
  textLengths,
  type NumberChunk,
} from '../../formats/columns.ts';
import type { Shard } from '../../formats/shard.ts';
import { textAt, textChunk, type TextChunk } from '../../formats/values.ts';
import { shardName } from '../../shards/shard-name.ts';
import { yieldOrAbort, type Job } from '../../workers/job.ts';
import { emptyMask, setBits, type Mask } from '../mask.ts';
import { compareAll, comparisonHolds } from './compare.ts';
import { textKernel } from './text.ts';

/** A rule, made ready for one column of one shard. */
interface Kernel {
  /**
   * Tests a range of rows. Each has a byte in `passed`, and in `nulls` if it takes the rule's
   * default instead.
   */
  test(from: number, to: number): Promise<{ passed: Uint8Array; nulls?: Uint8Array }>;
  defaultPasses: boolean;
}

/** Reads text as numbers; what `parse` refuses counts as null. */
export function parseNumbers(
  chunk: TextChunk,
  parse: (text: string) => number | undefined,
): NumberChunk {
  const values = new Float64Array(chunk.offsets.length - 1);
  const nulls = chunk.nulls?.slice() ?? new Uint8Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const value = parse(textAt(chunk, row));
    if (value === undefined) nulls[row] = 1;
    else values[row] = value;
  }
  return { values, nulls };
}

function numberKernel(rule: NumberRule, shard: Shard, column: number): Kernel {
  const { action, target } = rule;
  const { feature } = shard.fields[column];
  // Below 2⁵³ a target falls on the same side of an integer as of its nearest double.
  const needsExact = Math.abs(Number(target)) >= 2 ** 53;
  async function test(from: number, to: number) {
    if (!isText(feature) && !isNumeric(feature)) {
      return { passed: new Uint8Array(to - from), nulls: new Uint8Array(to - from).fill(1) };
    }
    const compared = ({ values, nulls }: NumberChunk) => ({
      passed: compareAll(values, action, Number(target)),
      nulls,
    });
    if (!isText(feature) && !needsExact)
      return withNumberChunk(shard, column, { from, to }, compared);
    const { values, nulls } = isText(feature)
      ? parseNumbers(await readText(shard, column, from, to), parsePythonFloat)
      : await readNumbers(shard, column, from, to);
    if (!needsExact) return compared({ values, nulls });
    const cells = await shard.cells(column, from, to);
    const exact = cells.map((cell, i) => (typeof cell === 'bigint' ? cell : values[i]));
    return {
      passed: Uint8Array.from(exact, (value) => +comparisonHolds(value, action, target)),
      nulls,
    };
  }
  return { test, defaultPasses: comparisonHolds(rule.default, action, target) };
}

function lengthKernel(rule: LengthRule, shard: Shard, column: number): Kernel {
  const { action, target } = rule;
  const isList = shard.fields[column].feature.kind === 'list';
  async function test(from: number, to: number) {
    if (isList) {
      const cells = await shard.cells(column, from, to);
      const lengths = Float64Array.from(cells, (cell) => (Array.isArray(cell) ? cell.length : 0));
      const nulls = Uint8Array.from(cells, (cell) => +(cell === null));
      return { passed: compareAll(lengths, action, Number(target)), nulls };
    }
    const chunk = await readText(shard, column, from, to);
    return { passed: compareAll(textLengths(chunk), action, Number(target)), nulls: chunk.nulls };
  }
  const length = typeof rule.default === 'string' ? [...rule.default].length : rule.default;
  return { test, defaultPasses: comparisonHolds(length, action, target) };
}

function stringKernel(rule: TextRule, shard: Shard, column: number): Kernel {
  const kernel = textKernel(rule);
  const test = (from: number, to: number) =>
    withTextChunk(shard, column, { from, to }, (chunk) => ({
      passed: kernel(chunk),
      nulls: chunk.nulls,
    }));
  return { test, defaultPasses: kernel(textChunk([rule.default]))[0] === 1 };
}

/**
 * Chooses the kernel for a rule and its column's type, or refuses a column that does not suit the
 * rule.
 */
function kernelOf(rule: ColumnRule, shard: Shard, column: number): Kernel {
  if (rule.kind === 'number') return numberKernel(rule, shard, column);
  const { feature } = shard.fields[column];
  const type = describeFeature(feature);
  if (isText(feature) || type === 'null' || (rule.kind === 'length' && feature.kind === 'list')) {
    return rule.kind === 'length'
      ? lengthKernel(rule, shard, column)
      : stringKernel(rule, shard, column);
  }
  if (rule.kind === 'text' && (rule.action === 'eq' || rule.action === 'ne')) {
    // As in Python, text never equals a value of another type.
    const passes = rule.action === 'ne';
    const test = async (from: number, to: number) => ({
      passed: new Uint8Array(to - from).fill(+passes),
    });
    return { test, defaultPasses: passes };
  }
  const cure = isNumeric(feature) ? 'Use type: int or type: float.' : 'Choose a text column.';
  throw new InputError(
    `${shardName(shard)}: the column ${rule.name} is ${type}, not text. ${cure}`,
  );
}

/** Returns the rows that pass the rule, and those that took its default, if any did. */
export async function runColumnRule(
  rule: ColumnRule,
  shard: Shard,
  column: number,
  job: Job,
): Promise<{ mask: Mask; defaulted?: Mask }> {
  const { test, defaultPasses } = kernelOf(rule, shard, column);
  const mask = emptyMask(shard.rows);
  let defaulted: Mask | undefined;
  for (const { from, to } of rangesOf(shard)) {
    const { passed, nulls } = await test(from, to);
    for (let row = 0; nulls && row < passed.length; row++) {
      if (nulls[row]) passed[row] = +defaultPasses;
    }
    if (nulls) {
      defaulted ??= emptyMask(shard.rows);
      setBits(defaulted, from, nulls);
    }
    setBits(mask, from, passed);
    await yieldOrAbort(job);
  }
  return { mask, defaulted };
}

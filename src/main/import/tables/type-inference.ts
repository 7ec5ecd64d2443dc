/**
 * What the two ways to infer a column's type share: `infer.ts` for values that have types of their
 * own, and `infer-text.ts` for text.
 */
import { valueFeature as valueType, type Feature } from '../../../shared/features.ts';
import type { LooseValue } from '../../formats/to-cell.ts';
import type { SqlType } from './duckdb.ts';

/** Is shown the values of one column, and then says what type holds them all. */
export interface TypeInference {
  see(value: LooseValue): void;
  /**
   * Returns the type of the values so far. `note` is told of a choice that the user may want to
   * change.
   */
  feature(note: (message: string) => void): Feature;
  /**
   * Returns a pattern of the usual values, as a file writes them: those that could not change the
   * result, and so need not be shown. Returns undefined if no value could.
   */
  usualPattern(): string | undefined;
  /**
   * Returns the type in which DuckDB reads every value that was seen as `toCell` does, if there is
   * one.
   */
  duckDbType(feature: Feature): SqlType | undefined;
}

const SQL_TYPES: Record<string, SqlType | undefined> = {
  string: 'VARCHAR',
  int64: 'BIGINT',
  float64: 'DOUBLE',
  bool: 'BOOLEAN',
};

export function sqlTypeOf(feature: Feature): SqlType | undefined {
  return feature.kind === 'value' ? SQL_TYPES[feature.dtype] : undefined;
}

/** Returns the type that holds this range of integers, or undefined if 64 bits are too few. */
export function integerType(min: bigint, max: bigint): Feature | undefined {
  if (min >= -(2n ** 63n) && max < 2n ** 63n) return valueType('int64');
  return min >= 0n && max < 2n ** 64n ? valueType('uint64') : undefined;
}

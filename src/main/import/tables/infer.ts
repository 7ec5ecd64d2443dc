/** Infers a column's type from every one of its values, where those have types of their own. */
import { TEXT, valueFeature as valueType, type Feature } from '../../../shared/features.ts';
import type { LooseValue } from '../../formats/to-cell.ts';
import type { SqlType } from './duckdb.ts';
import { FRACTION, listPattern, objectPattern, STRING } from './json-patterns.ts';
import { anyOf, LONG_INTEGER } from './patterns.ts';
import { integerType, sqlTypeOf, type TypeInference } from './type-inference.ts';

/** Matches whole numbers above 0 that a double holds exactly. */
const SHORT_INTEGER = String.raw`[1-9]\d{0,14}`;

/** Infers the type of values that have types of their own, as in JSON. */
export class ValueInference implements TypeInference {
  /** What has been seen: `list`, `struct`, or what `typeof` gives, which is `object` for bytes. */
  private readonly kinds = new Set<string>();
  private min = 0n;
  private max = 0n;
  private items: ValueInference | undefined;
  private readonly members = new Map<string, ValueInference>();

  see(value: LooseValue): void {
    if (value === null) return;
    if (Array.isArray(value)) {
      this.kinds.add('list');
      this.items ??= new ValueInference();
      for (const item of value) this.items.see(item);
    } else if (value instanceof Map) {
      this.kinds.add('struct');
      for (const [name, member] of value) {
        if (!this.members.has(name)) this.members.set(name, new ValueInference());
        this.members.get(name)?.see(member);
      }
    } else {
      this.kinds.add(typeof value);
      if (typeof value === 'bigint' && value < this.min) this.min = value;
      if (typeof value === 'bigint' && value > this.max) this.max = value;
    }
  }

  private get fitsDouble(): boolean {
    return this.min >= -(2n ** 53n) && this.max <= 2n ** 53n;
  }

  usualPattern(): string {
    const size = this.fitsDouble ? SHORT_INTEGER : LONG_INTEGER;
    const byKind: Record<string, string> = {
      string: STRING,
      boolean: 'true|false',
      number: FRACTION,
      bigint: `0|${this.min < 0n ? '-?' : ''}${size}`,
      list: this.items ? listPattern(this.items.usualPattern()) : '',
      struct: objectPattern(this.members),
    };
    return anyOf([...[...this.kinds].map((kind) => byKind[kind]), 'null']);
  }

  duckDbType(feature: Feature): SqlType | undefined {
    const type = sqlTypeOf(feature);
    const isInferredType = type === sqlTypeOf(this.feature(() => undefined));
    const hasOnlyTexts = [...this.kinds].join() === 'string';
    return isInferredType && (type !== 'VARCHAR' || hasOnlyTexts) ? type : undefined;
  }

  feature(note: (message: string) => void): Feature {
    const integers = integerType(this.min, this.max);
    const kinds = [...this.kinds].sort().join();
    if (kinds === '') return valueType('null');
    if (kinds === 'string') return TEXT;
    if (kinds === 'boolean') return valueType('bool');
    if (kinds === 'object') return valueType('binary');
    if (kinds === 'bigint' && integers) return integers;
    if (kinds === 'number' || (kinds === 'bigint,number' && this.fitsDouble))
      return valueType('float64');
    if (kinds === 'list' && this.items) return { kind: 'list', item: this.items.feature(note) };
    if (kinds === 'struct' && this.members.size > 0) {
      const fields = [...this.members].map(([name, member]) => ({
        name,
        feature: member.feature(note),
      }));
      return { kind: 'struct', fields };
    }
    note('has values that no one type holds exactly, so those are kept as text.');
    return TEXT;
  }
}

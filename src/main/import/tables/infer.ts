/** Infers a column's type from every one of its values. */
import { TEXT, value as valueType, type Feature } from '../../../shared/features.ts';
import type { Loose } from '../../formats/to-cell.ts';

export interface Inference {
  see(value: Loose): void;
  /** `note` is told of a choice that the user may want to change. */
  feature(note: (message: string) => void): Feature;
}

export function integerType(least: bigint, most: bigint): Feature | undefined {
  if (least >= -(2n ** 63n) && most < 2n ** 63n) return valueType('int64');
  return least >= 0n && most < 2n ** 64n ? valueType('uint64') : undefined;
}

/** For values that have types of their own, as in JSON. */
export class ValueInference implements Inference {
  private readonly kinds = new Set<string>();
  private least = 0n;
  private most = 0n;
  private items: ValueInference | undefined;
  private readonly members = new Map<string, ValueInference>();

  see(value: Loose): void {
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
      if (typeof value === 'bigint' && value < this.least) this.least = value;
      if (typeof value === 'bigint' && value > this.most) this.most = value;
    }
  }

  feature(note: (message: string) => void): Feature {
    const integers = integerType(this.least, this.most);
    const fitsDouble = this.least >= -(2n ** 53n) && this.most <= 2n ** 53n;
    const kinds = [...this.kinds].sort().join();
    if (kinds === '') return valueType('null');
    if (kinds === 'string') return TEXT;
    if (kinds === 'boolean') return valueType('bool');
    if (kinds === 'object') return valueType('binary');
    if (kinds === 'bigint' && integers) return integers;
    if (kinds === 'number' || (kinds === 'bigint,number' && fitsDouble))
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

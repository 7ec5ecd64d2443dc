/** Infers a column's type from every one of its values. */
import { TEXT, value as valueType, type Feature } from '../../../shared/features.ts';
import type { Loose } from '../../formats/to-cell.ts';

export interface Inference {
  see(value: Loose): void;
  /** `note` is told of a choice that the user may want to change. */
  feature(note: (message: string) => void): Feature;
}

function integerType(least: bigint, most: bigint): Feature | undefined {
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

/** What pandas reads as missing. In a column of text, these stay text. */
export const MISSING = /^(|#?N\/A|n\/a|#?NA|<NA>|NULL|null|None|-?NaN|-?nan)$/;
const INTEGER = /^[+-]?(0|[1-9]\d{0,79})$/;
const POINT_DECIMAL = /^[+-]?(((0|[1-9]\d*)(\.\d*)?|\.\d+)(e[+-]?\d{1,3})?|inf(inity)?)$/i;
const COMMA_DECIMAL = /^[+-]?(0|[1-9]\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d+)?(e[+-]?\d{1,3})?$/i;
const COMMA_THOUSANDS = /^[+-]?[1-9]\d{0,2},\d{3}$/;

export function withDecimalPoint(text: string): string {
  return text.replaceAll('.', '').replace(',', '.');
}

/** For CSV, where all is text. A number with leading zeros is a code, and stays text. */
export class TextInference implements Inference {
  private can = { bool: true, int: true, point: true, comma: true };
  private hasValue = false;
  private hasSureComma = false;
  private least = 0n;
  private most = 0n;
  /** True once `feature` has found that numbers are written as 1.234,5. */
  usesComma = false;

  constructor(private readonly delimiter: string) {}

  see(value: Loose): void {
    const { can } = this;
    if (typeof value !== 'string' || !(can.bool || can.point || can.comma)) return;
    const text = value.trim();
    if (MISSING.test(text)) return;
    this.hasValue = true;
    can.bool &&= /^(true|false)$/i.test(text);
    can.int &&= INTEGER.test(text);
    can.point &&= can.int || POINT_DECIMAL.test(text);
    can.comma &&= can.int || COMMA_DECIMAL.test(text);
    this.hasSureComma ||= text.includes(',') && !COMMA_THOUSANDS.test(text);
    if (!can.int || (text.length < 16 && text[0] !== '-')) return;
    const integer = BigInt(text);
    if (integer < this.least) this.least = integer;
    if (integer > this.most) this.most = integer;
  }

  feature(note: (message: string) => void): Feature {
    const { can } = this;
    if (!this.hasValue) return TEXT;
    if (can.bool) return valueType('bool');
    if (can.int) return integerType(this.least, this.most) ?? TEXT;
    if (can.point) return valueType('float64');
    if (!can.comma) return TEXT;
    // Where commas part the cells, "1,5" is as likely a pair; and 1,234 may be a thousand and more.
    this.usesComma = this.delimiter === ';' || (this.delimiter !== ',' && this.hasSureComma);
    if (this.usesComma && !this.hasSureComma)
      note('has numbers such as 1,234, read with a decimal comma.');
    if (!this.usesComma)
      note('has numbers with commas that can be read two ways, so it is kept as text.');
    return this.usesComma ? valueType('float64') : TEXT;
  }
}

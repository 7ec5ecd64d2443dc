/** Types a CSV column by how its text looks, in whichever notation a spreadsheet wrote numbers. */
import { isText, TEXT, valueFeature as valueType, type Feature } from '../../../shared/features.ts';
import { PLAIN_DECIMAL } from '../../../shared/python.ts';
import { shorten } from '../../../shared/wording.ts';
import type { LooseValue } from '../../formats/to-cell.ts';
import type { SqlType } from './duckdb.ts';
import { FRACTION } from './json-patterns.ts';
import { anyOf, LONG_INTEGER } from './patterns.ts';
import { integerType, sqlTypeOf, type TypeInference } from './type-inference.ts';

/**
 * What pandas reads as missing, starting with the empty text. In a column of text, these stay text.
 */
const MISSING_WORDS = '|#?N/A|n/a|#?NA|<NA>|NULL|null|None|-?NaN|-?nan';
export const MISSING_VALUE = new RegExp(`^(?:${MISSING_WORDS})$`);

const BOOLEAN_WORDS = '[Tt]rue|TRUE|[Ff]alse|FALSE';
/** Matches the values that DuckDB reads as Python does. */
const PLAIN_VALUE = new RegExp(
  `^(?:${MISSING_WORDS}|${BOOLEAN_WORDS}|0|-?[1-9]\\d{0,20}|${FRACTION})$`,
);

const PLAIN_INTEGER = /^[+-]?(0|[1-9]\d{0,79})$/;
/** A shorter integer fits any type, so only its sign matters. */
const LONG_INTEGER_LENGTH = 16;

/**
 * One way to write numbers, such as `1,234.5` or `1.234,5`, and what a column's values are if they
 * are read that way. A leading zero marks a code, not a number.
 */
class NumberNotation {
  /** True while every value has been a number in this notation. */
  fits = true;
  isWhole = true;
  hasFraction = false;
  /** The first number with a comma in it. */
  withComma: string | undefined;
  /** How many characters have followed the last comma of a number. */
  private readonly afterCommas = new Set<number>();
  private hasTrailingZero = false;
  min = 0n;
  max = 0n;
  private readonly pattern: RegExp;

  constructor(
    private readonly decimal: string,
    private readonly group: string,
  ) {
    const whole = `0|[1-9]\\d{0,79}|[1-9]\\d{0,2}(?:[${group}\\u00a0\\u202f]\\d{3})+`;
    const number = `(?:${whole})(?:[${decimal}]\\d*)?|[${decimal}]\\d+`;
    this.pattern = new RegExp(`^[+\\-−]?(?:(?:${number})(?:e[+-]?\\d{1,3})?|inf(?:inity)?)$`, 'i');
  }

  /** Returns the number as Python would write it. */
  normalise(text: string): string {
    if (this.decimal === '.' && PLAIN_DECIMAL.test(text)) return text;
    return text
      .replaceAll(this.group, '')
      .replace(/\s/g, '')
      .replace(this.decimal, '.')
      .replace('−', '-');
  }

  private seeComma(text: string): void {
    this.withComma ??= text;
    this.afterCommas.add(text.length - text.lastIndexOf(',') - 1);
    this.hasTrailingZero ||= text.endsWith('0');
  }

  /**
   * True if the values are more likely pairs of numbers than decimals. A program writes decimals to
   * a fixed length, or without trailing zeros, and `1,2` beside `0,10` is neither.
   */
  get looksLikePairs(): boolean {
    return this.hasTrailingZero && this.afterCommas.size > 1;
  }

  see(text: string): void {
    const isPlain = PLAIN_INTEGER.test(text);
    if (!isPlain) {
      this.fits &&= this.pattern.test(text);
      if (!this.fits) return;
    }
    const plain = isPlain ? text : this.normalise(text);
    if (!isPlain && text.includes(',')) this.seeComma(text);
    this.hasFraction ||= text.includes(this.decimal);
    this.isWhole &&= isPlain || PLAIN_INTEGER.test(plain);
    if (!this.isWhole || (plain.length < LONG_INTEGER_LENGTH && plain[0] !== '-')) return;
    const integer = BigInt(plain);
    if (integer < this.min) this.min = integer;
    if (integer > this.max) this.max = integer;
  }
}

/**
 * The table that a column is in. Its delimiter and its other columns hint at how it writes numbers.
 */
interface TextTable {
  delimiter: string;
  columns: TextInference[];
}

/** Infers the type of a column whose values are all text. It adds itself to its table's columns. */
export class TextInference implements TypeInference {
  private readonly point = new NumberNotation('.', ',');
  private readonly comma = new NumberNotation(',', '.');
  private chosen: NumberNotation | undefined;
  private isBoolean = true;
  private numbers = 0;
  /** The first value that is no number in either notation. */
  private firstWord: string | undefined;
  /** True while every value has been one that DuckDB reads as Python does. */
  private isPlain = true;
  private hasNegative = false;

  constructor(private readonly table: TextTable) {
    table.columns.push(this);
  }

  see(value: LooseValue): void {
    const { point, comma } = this;
    if (typeof value !== 'string' || this.isSurelyText) return;
    this.isPlain &&= PLAIN_VALUE.test(value);
    const text = value.trim();
    if (MISSING_VALUE.test(text)) return;
    this.isBoolean &&= /^(true|false)$/i.test(text);
    if (point.fits) point.see(text);
    if (comma.fits) comma.see(text);
    if (point.fits || comma.fits) this.numbers++;
    else this.firstWord ??= text;
    this.hasNegative ||= text[0] === '-' && PLAIN_INTEGER.test(text) && text !== '-0';
  }

  private get isSurelyText(): boolean {
    return !(this.isBoolean || this.point.fits || this.comma.fits);
  }

  usualPattern(): string | undefined {
    if (this.isSurelyText) return undefined;
    const usual = [MISSING_WORDS];
    if (this.isBoolean && this.firstWord !== undefined) usual.push(BOOLEAN_WORDS);
    // Whether there is more than one number decides on a note.
    if (this.isBoolean || this.numbers < 2) return anyOf(usual);
    const hasFractions = this.showsPoint && this.point.hasFraction;
    const sign = this.hasNegative || hasFractions ? '-?' : '';
    return anyOf([...(hasFractions ? [FRACTION] : []), `0|${sign}${LONG_INTEGER}`, ...usual]);
  }

  duckDbType(feature: Feature): SqlType | undefined {
    if (isText(feature)) return 'VARCHAR';
    const type = sqlTypeOf(feature);
    const isInferredType = type === sqlTypeOf(this.feature(() => undefined));
    return isInferredType && this.isPlain && this.chosen !== this.comma ? type : undefined;
  }

  /** Returns a cell's number as Python would write it. `feature` must have been called first. */
  normalise(text: string): string {
    return this.chosen && !PLAIN_INTEGER.test(text) ? this.chosen.normalise(text) : text;
  }

  /** True if the column can only be read with a decimal point. */
  private get showsPoint(): boolean {
    return this.point.fits && !this.comma.fits;
  }

  /**
   * True if the column can only be read with a decimal comma. Where commas part the cells, "1,5" is
   * as likely a pair of numbers.
   */
  private get showsComma(): boolean {
    const { point, comma, table } = this;
    if (point.fits || !comma.fits || table.delimiter === ',') return false;
    const isCommaUsual = table.delimiter === ';' && !table.columns.some((each) => each.showsPoint);
    return isCommaUsual || !comma.looksLikePairs;
  }

  /** Returns the notation of the column's numbers, or undefined if that cannot be told. */
  private chooseNotation(note: (message: string) => void): NumberNotation | undefined {
    const { point, comma, table } = this;
    if (this.showsPoint) return point;
    if (this.showsComma) return comma;
    if (point.fits && !point.hasFraction && !comma.hasFraction) return point;
    if (point.fits) {
      // Only numbers such as 1,234 or 1.234 are here, so the other columns decide.
      const hasPoints = table.columns.some((column) => column.showsPoint);
      const hasCommas = table.columns.some((column) => column.showsComma);
      if (hasPoints !== hasCommas) return hasPoints ? point : comma;
      if (point.hasFraction && table.delimiter !== ';') return point;
      if (table.delimiter === ';' && !hasPoints) {
        if (point.hasFraction) note('has numbers such as 1.234, which were read as decimals.');
        return point.hasFraction ? point : comma;
      }
    }
    if (comma.fits)
      note('has numbers with commas that can be read two ways, so it is kept as text.');
    return undefined;
  }

  feature(note: (message: string) => void): Feature {
    if (this.firstWord === undefined && this.numbers === 0) return TEXT;
    if (this.isBoolean) return valueType('bool');
    if (this.firstWord !== undefined) {
      if (this.numbers > 1)
        note(`has numbers and also "${shorten(this.firstWord, 30)}", so it is kept as text.`);
      return TEXT;
    }
    const chosen = this.chooseNotation(note);
    this.chosen = chosen;
    if (!chosen) return TEXT;
    if (chosen.withComma)
      note(
        `has numbers with commas: ${chosen.withComma} was read as ${chosen.normalise(chosen.withComma)}. If they are lists or codes, give it the type string.`,
      );
    return chosen.isWhole ? (integerType(chosen.min, chosen.max) ?? TEXT) : valueType('float64');
  }
}

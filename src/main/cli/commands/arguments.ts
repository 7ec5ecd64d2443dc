/**
 * Parsers for the values of flags. What they throw is wrong usage, and exits with 2. The parser of a
 * flag that may be repeated is given the `earlier` values, and returns all of them.
 */
import { InvalidArgumentError } from 'commander';
import { isLayoutRule, LAYOUT_RULES, type LayoutRule } from '../../../shared/api/layouts.ts';
import { CHECK_NAMES, CHECKS, type Thresholds } from '../../../shared/api/quality.ts';
import type { PathPrefix } from '../../indexing/target.ts';

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER) {
  return (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    const upper = most < Number.MAX_SAFE_INTEGER ? ` and at most ${most}` : '';
    throw new InvalidArgumentError(`Give a whole number of at least ${least}${upper}.`);
  };
}

/** A size such as `500MB` or `1GiB`, in bytes. */
export function byteSize(text: string): number {
  const [, amount, prefix, binary] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i?))?b?$/i.exec(text) ?? [];
  const base = binary ? 1024 : 1000;
  const power = prefix ? 'kmgt'.indexOf(prefix.toLowerCase()) + 1 : 0;
  const bytes = Math.round(Number(amount) * base ** power);
  if (bytes >= 1) return bytes;
  throw new InvalidArgumentError('Give a size such as 500MB or 1GiB.');
}

export function pairs(text: string, earlier: [string, string][] = []): [string, string][] {
  const [, from, to] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (from === undefined) throw new InvalidArgumentError('Write it as OLD=NEW.');
  return [...earlier, [from, to]];
}

export function settings(text: string, earlier: [string, string][] = []): [string, string][] {
  if (!/^[^=]+=/.test(text)) throw new InvalidArgumentError('Write it as KEY=VALUE.');
  return pairs(text, earlier);
}

export function pathPrefixes(text: string, earlier: PathPrefix[] = []): PathPrefix[] {
  const [[from, to]] = pairs(text);
  return [...earlier, { from, to }];
}

export function names(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

export function layoutRules(text: string, earlier: LayoutRule[] = []): LayoutRule[] {
  const given = text.split(',');
  if (given.every(isLayoutRule)) return [...earlier, ...given];
  throw new InvalidArgumentError(`The rules are ${LAYOUT_RULES.join(', ')}.`);
}

export function thresholds(text: string, earlier: Thresholds = {}): Thresholds {
  const [name, value] = text.split('=');
  const adjustable = CHECK_NAMES.filter((check) => CHECKS[check].scale);
  const isAdjustable = adjustable.some((check) => check === name);
  const isNumber = value?.trim() && Number.isFinite(Number(value));
  if (isAdjustable && isNumber) return { ...earlier, [name]: Number(value) };
  throw new InvalidArgumentError(`Write it as CHECK=NUMBER, for one of ${adjustable.join(', ')}.`);
}

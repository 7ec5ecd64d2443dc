/** Parsers for the values of flags. What they throw is wrong usage, and exits with 2. */
import { InvalidArgumentError } from 'commander';
import { isLayoutRule, LAYOUT_RULES, type LayoutRule } from '../../shared/api/layouts.ts';
import type { PathPrefix } from '../indexing/target.ts';

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER) {
  return (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    const upper = most < Number.MAX_SAFE_INTEGER ? ` and at most ${most}` : '';
    throw new InvalidArgumentError(`Give a whole number of at least ${least}${upper}.`);
  };
}

export const workerCount = wholeNumber(1, 1024);

export function byteSize(text: string): number {
  const [, amount, prefix, binary] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i?))?b?$/i.exec(text) ?? [];
  const bytes = Math.round(
    Number(amount) *
      (binary ? 1024 : 1000) ** (prefix ? 'kmgt'.indexOf(prefix.toLowerCase()) + 1 : 0),
  );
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

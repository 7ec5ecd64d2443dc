/**
 * Checks a licence before a push. The Hub refuses a card whose licence is not on its list, but only
 * after the shards have gone up.
 */
import { distance } from 'fastest-levenshtein';
import { InputError } from '../../shared/errors.ts';
import { memberAt } from '../../shared/json.ts';
import { shorten } from '../../shared/wording.ts';
import type { Job } from '../workers/job.ts';
import { cardHeaderOf } from './card-header.ts';
import { LICENCE_IDS, LICENCE_LIST } from './licence-ids.ts';

const MAX_TYPOS = 2;

/** Both "Apache License, Version 2.0" and "apache-2.0" become "apache20". */
function simplify(name: string): string {
  return name.toLowerCase().replace(/\b(licen[cs]e|version)\b|v(?=\d)|[^a-z\d+]/g, '');
}

/**
 * Returns the ids that differ from `licence` only in spelling, or else by a missing version, or
 * else by a typo.
 */
function nearIds(licence: string): string[] {
  const given = simplify(licence);
  const idsWhere = (fits: (id: string) => boolean) =>
    LICENCE_IDS.filter((id) => fits(simplify(id)));
  const same = idsWhere((id) => id === given);
  if (same.length > 0) return same;
  const versions = idsWhere((id) => id.startsWith(given) && /^\d+$/.test(id.slice(given.length)));
  if (versions.length > 0) return versions;
  const fewest = Math.min(...LICENCE_IDS.map((id) => distance(given, simplify(id))));
  const isNear = fewest <= Math.min(MAX_TYPOS, given.length / 3);
  return isNear ? idsWhere((id) => distance(given, id) === fewest) : [];
}

export function checkLicence(licence: string): void {
  if (LICENCE_IDS.includes(licence)) return;
  const near = nearIds(licence);
  const question = near.length > 0 ? ` Did you mean ${near.join(' or ')}?` : '';
  throw new InputError(
    `The Hub has no licence "${shorten(licence)}".${question} Give an id from ${LICENCE_LIST}, or "other" for a licence that is not there.`,
  );
}

/**
 * Warns of what a licence of `other` still lacks. The Hub accepts it as it is, but asks for the
 * licence's name, and its text or a link to it.
 */
export function warnOfOtherLicence(repo: string, card: string, paths: string[], job: Job): void {
  const header = cardHeaderOf(card);
  const hasText =
    memberAt(header, 'license_link') || paths.some((path) => /^LICENSE(\.\w+)?$/.test(path));
  const toDo = [
    ...(memberAt(header, 'license_name') ? [] : ['set license_name in README.md']),
    ...(hasText ? [] : ['add its text as a LICENSE file']),
  ];
  if (toDo.length > 0) job.warn(`The licence of ${repo} is "other", so ${toDo.join(', and ')}.`);
}

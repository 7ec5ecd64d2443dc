import { parse } from 'yaml';
import { toJson, type Json } from '../../shared/json.ts';
import { FRONT_MATTER } from '../import/card.ts';

/**
 * Returns a card's YAML header, or null if it cannot be read. It is for hints that Quiver can do
 * without.
 */
export function cardHeaderOf(card: string): Json {
  const [, yaml = ''] = FRONT_MATTER.exec(card.replace(/^\ufeff/, '')) ?? [];
  try {
    return toJson(parse(yaml, { uniqueKeys: false, logLevel: 'error' }));
  } catch {
    return null;
  }
}

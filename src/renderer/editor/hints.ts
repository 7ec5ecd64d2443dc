/**
 * The keys and values that the editor offers and explains. They are worked out from the text around
 * the cursor, since that is often not valid YAML yet.
 */
import type { DocumentName } from '../../shared/api/dataset.ts';
import { COMPARISON_SYMBOLS } from '../../shared/config/describe.ts';
import { CONFIG_KEYS, type ConfigSection } from '../../shared/config/keys.ts';
import { COMPARISONS, MEMBERSHIPS, type TextAction } from '../../shared/config/model.ts';
import { describeFeature, type Field } from '../../shared/features.ts';

/** A word that may be typed, with what it means. */
interface Hint {
  word: string;
  meaning: string;
  isKey?: boolean;
}

const TEXT_MEANINGS: Record<TextAction, string> = {
  eq: 'The text is the target.',
  ne: 'The text is not the target.',
  contains: 'A Python regular expression is found in the text.',
  not_contains: 'A Python regular expression is not found in the text.',
  in: 'The text is a substring of the target, or a member of a list.',
  not_in: 'The text is neither a substring of the target nor a member of a list.',
  lower_last_in: 'The last character, lowered, occurs in the target.',
};

function hintsOf(meanings: Record<string, string>): Hint[] {
  return Object.entries(meanings).map(([word, meaning]) => ({ word, meaning }));
}

function comparisons(prefix: string, subject: string): Hint[] {
  return COMPARISONS.map((action) => ({
    word: prefix + action,
    meaning: `${subject} ${COMPARISON_SYMBOLS[action]} the target.`,
  }));
}

/** The keys that enclose the last of `lines`, outermost first. */
function enclosingKeys(lines: string[]): string[] {
  const cursorLine = lines[lines.length - 1];
  // These open a bracket or a brace on the cursor's own line, and have not closed it.
  const keys = [...cursorLine.matchAll(/(\w+):\s*(?=[[{][^\]}]*$)/g)].map((match) => match[1]);
  // A dash counts as indentation: a list may stand level with the key that holds it.
  const depthOf = (line: string) => /^[\s-]*/.exec(line)?.[0].length ?? 0;
  let depth = depthOf(cursorLine);
  for (const line of lines.slice(0, -1).reverse()) {
    const key = /^[\s-]*([^#]*?):\s*(#.*)?$/.exec(line)?.[1];
    if (key === undefined || depthOf(line) >= depth) continue;
    keys.unshift(key);
    depth = depthOf(line);
  }
  return keys;
}

/** The kind of mapping that stands under these keys. */
function sectionOf([top, list]: string[]): ConfigSection | undefined {
  if (top === undefined) return 'base';
  if (top === 'source') return 'source';
  if (top !== 'filter' && top !== 'repeater') return undefined;
  if (list === undefined) return top;
  if (top === 'filter') return list === 'md5' ? 'md5Rule' : 'columnRule';
  return list === 'md5' ? 'md5Repeater' : 'keywordRepeater';
}

/** The `type` of the list item that the cursor is in. */
function typeAround(before: string, after: string): string | undefined {
  const lastDash = before.search(/^\s*- (?![^]*^\s*- )/m);
  const [upToNextDash] = after.split(/^\s*- /m);
  const item = before.slice(lastDash) + upToNextDash;
  return /\btype:\s*['"]?(\w+)/.exec(item)?.[1];
}

function valueHints(
  section: ConfigSection,
  key: string,
  type: string | undefined,
  fields: Field[],
): Hint[] {
  const isColumnRule = section === 'columnRule';
  if (key === 'is_valid') return hintsOf({ true: 'Keep only the hits.', false: 'Drop the hits.' });
  if (key === 'remove_md5_dup')
    return hintsOf({ true: 'Keep the first row of each MD5.', false: 'Keep duplicates.' });
  if (key === 'name' && isColumnRule)
    return fields.map(({ name, feature }) => ({
      word: name,
      meaning: `A column of type ${describeFeature(feature)}.`,
    }));
  if (key === 'type' && isColumnRule)
    return hintsOf({
      int: 'Compare as whole numbers.',
      float: 'Compare as numbers.',
      str: 'Test as text.',
    });
  if (key === 'type')
    return hintsOf({ list: 'The file lists MD5s.', dict: 'The file gives a value for each MD5.' });
  if (key !== 'action') return [];
  if (type === 'list')
    return MEMBERSHIPS.map((word) => ({
      word,
      meaning: `A hit is an MD5 that is ${word.replace('_', ' ')} the files.`,
    }));
  return type === 'str'
    ? [...hintsOf(TEXT_MEANINGS), ...comparisons('len_', 'Its length in code points is')]
    : comparisons('', 'The value is');
}

/** The words that may stand at `offset`, which is the start of a word. */
export function hintsAt(name: DocumentName, text: string, offset: number, fields: Field[]): Hint[] {
  const before = text.slice(0, offset);
  const lines = before.split('\n');
  const section = name === 'multireso' ? name : sectionOf(enclosingKeys(lines));
  const line = lines[lines.length - 1];
  const isInComment = /(^|\s)#/.test(line);
  if (!section || isInComment) return [];
  const key = /(\w+):\s+['"]?$/.exec(line)?.[1];
  if (key) return valueHints(section, key, typeAround(before, text.slice(offset)), fields);
  const isInFlowList = /\[[^\]{]*$/.test(line);
  const startsKey = /(^[\s-]*|[{,]\s*)$/.test(line) && !isInFlowList;
  return startsKey ? hintsOf(CONFIG_KEYS[section]).map((hint) => ({ ...hint, isKey: true })) : [];
}

/** Applies the changes of a bulk edit, such as a replacement or added tags, to single texts. */
import type { TextChange } from './api/edits.ts';
import { InputError } from './errors.ts';
import { substitution } from './pattern/substitute.ts';
import { addTags, putTagsFirst, removeTags, renameTag, tagsOf } from './tags.ts';
import { escapeRegExp } from './text.ts';

type Replacement = Extract<TextChange, { kind: 'replace' }>;

function replacer({ find, text, isPattern, ignoresCase, isWholeWord }: Replacement) {
  if (!isPattern && !ignoresCase && !isWholeWord)
    return (old: string) => old.split(find).join(text);
  const pattern = isPattern ? find : escapeRegExp(find);
  // Flags such as `(?i)` must stay at the start, outside the test for a whole word.
  const [, flags, body] = /^((?:\(\?[a-z]+\))*)(.*)$/s.exec(pattern) ?? [];
  const bounded = isWholeWord ? String.raw`(?<!\w)(?:${body})(?!\w)` : body;
  try {
    return substitution(
      (ignoresCase ? '(?i)' : '') + flags + bounded,
      isPattern ? text : text.replaceAll('\\', '\\\\'),
    );
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new InputError(`The pattern cannot be used: ${error.message}.`);
  }
}

/** Returns a function that makes the change to one text. */
export function textChanger(change: TextChange): (text: string) => string {
  const tags = tagsOf(change.text);
  switch (change.kind) {
    case 'set':
      return () => change.text;
    case 'prefix':
      return (text) => change.text + text;
    case 'suffix':
      return (text) => text + change.text;
    case 'replace':
      return replacer(change);
    case 'add-tags':
      return (text) => addTags(text, tags);
    case 'remove-tags':
      return (text) => removeTags(text, tags);
    case 'tags-first':
      return (text) => putTagsFirst(text, tags);
    case 'rename-tag':
      return (text) => renameTag(text, change.find, tags);
  }
}

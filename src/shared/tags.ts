/**
 * Captions that are lists of tags. Commas and line breaks part them, and spaces around a tag do not
 * count. A change leaves the rest of a caption exactly as it was, so prose takes no harm from one.
 */
import { escapeRegExp } from './text.ts';

/** A caption as its tags, and the text before, between and after them. There is one more gap than tags. */
interface Parts {
  tags: string[];
  gaps: string[];
}

/** With the no-break space of web pages, and the wide one of Chinese and Japanese. */
const SPACES = String.raw` \t\r\xa0\u3000`;
const TAG = new RegExp(String.raw`([^,\n${SPACES}](?:[^,\n]*[^,\n${SPACES}])?)`);

function partsOf(caption: string): Parts {
  const parts: Parts = { tags: [], gaps: [] };
  caption.split(TAG).forEach((piece, i) => (i % 2 ? parts.tags : parts.gaps).push(piece));
  return parts;
}

/** Joining makes one flat string. Adding would keep every piece alive, which doubles the time of a large edit. */
function spell({ tags, gaps }: Parts): string {
  const pieces = [gaps[0]];
  tags.forEach((tag, i) => pieces.push(tag, gaps[i + 1]));
  return pieces.join('');
}

export function tagsOf(caption: string): string[] {
  return partsOf(caption).tags;
}

/** A new tag is set off as the others are. */
function usualGap({ gaps }: Parts): string {
  return gaps.length > 2 && gaps.slice(1, -1).every((gap) => gap === ',') ? ',' : ', ';
}

/** Of the two gaps around the tag, the one at an end stays, or else one with a line break. */
function removeAt({ tags, gaps }: Parts, at: number): void {
  const keepsLater = at === tags.length - 1 || (at > 0 && gaps[at + 1].includes('\n'));
  tags.splice(at, 1);
  gaps.splice(keepsLater ? at : at + 1, 1);
}

export function removeTagAt(caption: string, at: number): string {
  const parts = partsOf(caption);
  removeAt(parts, at);
  return parts.tags.length > 0 ? spell(parts) : '';
}

export function removeTags(caption: string, unwanted: string[]): string {
  const parts = partsOf(caption);
  const { length } = parts.tags;
  for (let at = length - 1; at >= 0; at--)
    if (unwanted.includes(parts.tags[at])) removeAt(parts, at);
  return length > 0 && parts.tags.length === 0 ? '' : spell(parts);
}

/** They go to the end of the first line, which is all that some trainers read. */
export function addTags(caption: string, wanted: string[]): string {
  const parts = partsOf(caption);
  const { tags, gaps } = parts;
  const added = [...new Set(wanted)].filter((tag) => !tags.includes(tag));
  if (added.length === 0) return caption;
  if (tags.length === 0) return added.join(', ');
  const gap = usualGap(parts);
  const end = gaps.findIndex((each, at) => at === tags.length || (at > 0 && each.includes('\n')));
  tags.splice(end, 0, ...added);
  gaps.splice(end, 0, ...added.map(() => gap));
  return spell(parts);
}

/** Takes them from wherever they were. */
export function putTagsFirst(caption: string, wanted: string[]): string {
  const first = [...new Set(wanted)];
  const parts = partsOf(caption);
  const isPlaced = (tag: string, at: number) => parts.tags.lastIndexOf(tag) === at;
  if (first.every(isPlaced)) return caption;
  const rest = partsOf(removeTags(caption, first));
  const gap = usualGap(parts);
  if (rest.tags.length === 0) return first.join(gap);
  return [...first, spell({ ...rest, gaps: rest.gaps.with(0, '') })].join(gap);
}

/** Where a caption has one of the new tags too, the two merge in the earlier place. */
export function renameTag(caption: string, from: string, to: string[]): string {
  const parts = partsOf(caption);
  const { tags, gaps } = parts;
  const at = tags.indexOf(from);
  if (at < 0) return caption;
  if (to.length === 0) return removeTags(caption, [from]);
  const gap = usualGap(parts);
  tags.splice(at, 1, ...to);
  gaps.splice(at + 1, 0, ...to.slice(1).map(() => gap));
  for (let i = tags.length - 1; i >= 0; i--) {
    const isSpare = to.includes(tags[i]) ? tags.indexOf(tags[i]) < i : tags[i] === from;
    if (isSpare) removeAt(parts, i);
  }
  return spell(parts);
}

export function moveTag(caption: string, from: number, to: number): string {
  const parts = partsOf(caption);
  parts.tags.splice(to, 0, ...parts.tags.splice(from, 1));
  return spell(parts);
}

/** Where each tag starts and ends in the caption. */
export function tagSpans(caption: string): { tag: string; start: number; end: number }[] {
  const { tags, gaps } = partsOf(caption);
  let end = 0;
  return tags.map((tag, at) => {
    const start = end + gaps[at].length;
    end = start + tag.length;
    return { tag, start, end };
  });
}

const BEFORE_TAG = String.raw`(?:^|[,\n])[${SPACES}]*`;
const AFTER_TAG = String.raw`[${SPACES}]*(?:[,\n]|$)`;

/** A pattern for a rule, which finds the captions that have the tag. */
export function tagPattern(tag: string): string {
  return BEFORE_TAG + escapeRegExp(tag) + AFTER_TAG;
}

/** Undefined unless `tagPattern` made the pattern. */
export function tagOfPattern(pattern: string): string | undefined {
  const tag = pattern.slice(BEFORE_TAG.length, -AFTER_TAG.length).replace(/\\(.)/gs, '$1');
  return tagPattern(tag) === pattern ? tag : undefined;
}

const MAX_WORDS_IN_TAG = 4;

/** A list has short pieces, and does not end as a sentence does. */
function isListOfTags(caption: string): boolean {
  const tags = tagsOf(caption);
  const short = tags.filter((tag) => tag.split(' ').length <= MAX_WORDS_IN_TAG);
  return tags.length > 1 && short.length > tags.length / 2 && !/[.!?。]\s*$/.test(caption);
}

/** Captions of a word or two could be either, and have no say. */
export function areTags(captions: string[]): boolean {
  const telling = captions.filter((caption) => /,|\S+\s+\S+\s+\S/.test(caption));
  return telling.filter(isListOfTags).length > telling.length / 2;
}

/**
 * Captions that are lists of tags. Commas and line breaks part them, and spaces around a tag do not
 * count. A change leaves the rest of a caption exactly as it was, so prose takes no harm from one.
 */
import { escapeRegExp } from './text.ts';

/**
 * A caption as its tags, and the text before, between and after them. There is one more gap than
 * tags.
 */
interface SplitCaption {
  tags: string[];
  gaps: string[];
}

/**
 * The spaces around a tag, including the no-break space of web pages and the wide one of Chinese
 * and Japanese.
 */
const SPACES = String.raw` \t\r\xa0\u3000`;
const TAG = new RegExp(String.raw`([^,\n${SPACES}](?:[^,\n]*[^,\n${SPACES}])?)`);

function splitCaption(caption: string): SplitCaption {
  const parts: SplitCaption = { tags: [], gaps: [] };
  caption.split(TAG).forEach((piece, i) => (i % 2 ? parts.tags : parts.gaps).push(piece));
  return parts;
}

/**
 * Puts a caption together again. `join` makes one flat string, whereas `+` would keep every piece
 * alive, which doubles the time of a large edit.
 */
function joinCaption({ tags, gaps }: SplitCaption): string {
  const pieces = [gaps[0]];
  tags.forEach((tag, i) => pieces.push(tag, gaps[i + 1]));
  return pieces.join('');
}

export function tagsOf(caption: string): string[] {
  return splitCaption(caption).tags;
}

/**
 * What to put before a new tag: a bare comma if the caption always has that, and otherwise a comma
 * and a space.
 */
function usualGap({ gaps }: SplitCaption): string {
  return gaps.length > 2 && gaps.slice(1, -1).every((gap) => gap === ',') ? ',' : ', ';
}

/**
 * Removes a tag and one of the two gaps around it. A gap at either end of the caption stays, and so
 * does a line break after the tag.
 */
function removeAt({ tags, gaps }: SplitCaption, at: number): void {
  const keepsLater = at === tags.length - 1 || (at > 0 && gaps[at + 1].includes('\n'));
  tags.splice(at, 1);
  gaps.splice(keepsLater ? at : at + 1, 1);
}

export function removeTagAt(caption: string, at: number): string {
  const parts = splitCaption(caption);
  removeAt(parts, at);
  return parts.tags.length > 0 ? joinCaption(parts) : '';
}

export function removeTags(caption: string, unwanted: string[]): string {
  const parts = splitCaption(caption);
  const { length } = parts.tags;
  for (let at = length - 1; at >= 0; at--)
    if (unwanted.includes(parts.tags[at])) removeAt(parts, at);
  return length > 0 && parts.tags.length === 0 ? '' : joinCaption(parts);
}

/**
 * Adds the tags that a caption lacks. They go to the end of the first line, which is all that some
 * trainers read.
 */
export function addTags(caption: string, wanted: string[]): string {
  const parts = splitCaption(caption);
  const { tags, gaps } = parts;
  const added = [...new Set(wanted)].filter((tag) => !tags.includes(tag));
  if (added.length === 0) return caption;
  if (tags.length === 0) return added.join(', ');
  const gap = usualGap(parts);
  const end = gaps.findIndex((each, at) => at === tags.length || (at > 0 && each.includes('\n')));
  tags.splice(end, 0, ...added);
  gaps.splice(end, 0, ...added.map(() => gap));
  return joinCaption(parts);
}

/** Makes a caption start with these tags, and removes them from wherever else they were. */
export function putTagsFirst(caption: string, wanted: string[]): string {
  const first = [...new Set(wanted)];
  const parts = splitCaption(caption);
  const isPlaced = (tag: string, at: number) => parts.tags.lastIndexOf(tag) === at;
  if (first.every(isPlaced)) return caption;
  const rest = splitCaption(removeTags(caption, first));
  const gap = usualGap(parts);
  if (rest.tags.length === 0) return first.join(gap);
  return [...first, joinCaption({ ...rest, gaps: rest.gaps.with(0, '') })].join(gap);
}

/**
 * Replaces a tag with any number of others. A new tag that the caption has already stays only in
 * the earlier of its places.
 */
export function renameTag(caption: string, from: string, to: string[]): string {
  const parts = splitCaption(caption);
  const { tags, gaps } = parts;
  const at = tags.indexOf(from);
  if (at < 0) return caption;
  if (to.length === 0) return removeTags(caption, [from]);
  const gap = usualGap(parts);
  tags.splice(at, 1, ...to);
  gaps.splice(at + 1, 0, ...to.slice(1).map(() => gap));
  for (let i = tags.length - 1; i >= 0; i--) {
    const isRedundant = to.includes(tags[i]) ? tags.indexOf(tags[i]) < i : tags[i] === from;
    if (isRedundant) removeAt(parts, i);
  }
  return joinCaption(parts);
}

export function moveTag(caption: string, from: number, to: number): string {
  const parts = splitCaption(caption);
  const moved = parts.tags.splice(from, 1);
  parts.tags.splice(to, 0, ...moved);
  return joinCaption(parts);
}

/** Where each tag starts and ends in the caption. */
export function tagSpans(caption: string): { tag: string; start: number; end: number }[] {
  const { tags, gaps } = splitCaption(caption);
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

/** The tag that a pattern looks for, if `tagPattern` made the pattern. */
export function tagOfPattern(pattern: string): string | undefined {
  const tag = pattern.slice(BEFORE_TAG.length, -AFTER_TAG.length).replace(/\\(.)/gs, '$1');
  return tagPattern(tag) === pattern ? tag : undefined;
}

const MAX_WORDS_IN_TAG = 4;

/** True if a caption has mostly short pieces, and does not end as a sentence does. */
function isListOfTags(caption: string): boolean {
  const tags = tagsOf(caption);
  const short = tags.filter((tag) => tag.split(' ').length <= MAX_WORDS_IN_TAG);
  return tags.length > 1 && short.length > tags.length / 2 && !/[.!?。]\s*$/.test(caption);
}

/**
 * True if most captions are lists of tags rather than prose. Those of a word or two could be
 * either, and do not count.
 */
export function areTags(captions: string[]): boolean {
  const longEnough = captions.filter((caption) => /,|\S+\s+\S+\s+\S/.test(caption));
  return longEnough.filter(isListOfTags).length > longEnough.length / 2;
}

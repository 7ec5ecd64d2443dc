/** Suggests tags that complete the one being typed. */
import type { TermCount } from '../../shared/api/captions.ts';
import { tagSpans } from '../../shared/tags.ts';

const MAX_SUGGESTIONS = 8;

export interface TagCompletion {
  /** The part of the caption that a suggestion replaces. */
  start: number;
  end: number;
  suggestions: TermCount[];
}

/**
 * Returns suggestions for the tag that ends at the caret. For "ha", tags such as "hat" come first,
 * and then those with a later word that matches, such as "long hair".
 */
export function completionAt(
  caption: string,
  caret: number,
  vocabulary: TermCount[],
): TagCompletion | undefined {
  const spans = tagSpans(caption);
  const span = spans.find(({ end }) => end === caret);
  if (!span) return undefined;
  const simplify = (tag: string) => tag.toLowerCase().replaceAll('_', ' ');
  const typed = simplify(span.tag);
  const present = new Set(spans.map(({ tag }) => tag));
  const starting: TermCount[] = [];
  const containing: TermCount[] = [];
  for (const term of vocabulary) {
    if (present.has(term.text)) continue;
    const tag = simplify(term.text);
    if (tag.startsWith(typed)) starting.push(term);
    else if (tag.includes(` ${typed}`)) containing.push(term);
    if (starting.length === MAX_SUGGESTIONS) break;
  }
  const suggestions = [...starting, ...containing].slice(0, MAX_SUGGESTIONS);
  return suggestions.length > 0 ? { start: span.start, end: span.end, suggestions } : undefined;
}

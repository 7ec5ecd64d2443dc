/** How the rules for layouts weigh what they find. */

/** True if `part` is more than half of `whole`. */
export function isMajority(part: number, whole: number): boolean {
  return part * 2 > whole;
}

export function holdsForMost<T>(items: T[], test: (item: T) => unknown): boolean {
  return isMajority(items.filter(test).length, items.length);
}

/**
 * Returns a number to sort by, in which each criterion that is met outweighs all that follow it.
 */
export function priorityScore(criteria: boolean[]): number {
  return criteria.reduce((score, isMet) => score * 2 + Number(isMet), 0);
}

/** Returns at most `count` items, spread evenly over the whole list. */
export function evenSample<T>(items: T[], count: number): T[] {
  const stride = Math.ceil(items.length / count);
  return items.filter((_, i) => i % stride === 0);
}

/**
 * Scores for how much a value looks like the name of a file. A better fit than these scores higher
 * still.
 */
export const Likeness = {
  none: 0,
  /**
   * It looks like a name though it fits no file, or is a small number that may fit one by chance.
   */
  possible: 1,
  /** A file has its name, but lies in other folders. */
  sameName: 2,
};

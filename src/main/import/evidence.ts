/** How the rules for layouts weigh what they find. */

/** More than half. */
export function isMajority(part: number, whole: number): boolean {
  return part * 2 > whole;
}

export function holdsForMost<T>(items: T[], test: (item: T) => unknown): boolean {
  return isMajority(items.filter(test).length, items.length);
}

/** A number to sort by, in which each merit outweighs all that follow it. */
export function priorityScore(merits: boolean[]): number {
  return merits.reduce((sum, has) => sum * 2 + Number(has), 0);
}

/** At most `count` items, from the whole length of the list. */
export function evenSample<T>(items: T[], count: number): T[] {
  const step = Math.ceil(items.length / count);
  return items.filter((_, i) => i % step === 0);
}

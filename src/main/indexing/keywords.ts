/** Finds `arrow_file_keyword`s that apply a rule to some shards, and to no others. */

/**
 * Returns the keywords that would match a path, the most general first. For
 * `data/train/part-0.arrow` they are `train/`, `part-`, `data/train/`, `part-0.arrow`, and then
 * ever more of its end.
 */
function candidatesOf(path: string): string[] {
  const names = path.split('/');
  const fileName = names[names.length - 1];
  const endings = names.map((_, i) => names.slice(-1 - i).join('/'));
  const folders = endings.slice(1).map((ending) => ending.slice(0, -fileName.length));
  const start = /^[^\d.]{3,}/.exec(fileName)?.[0];
  return [...folders.slice(0, 1), ...(start ? [start] : []), ...folders.slice(1), ...endings];
}

/**
 * Returns keywords such that each path in `wanted` contains one and, if possible, no path in
 * `others` does.
 */
export function keywordsFor(wanted: string[], others: string[]): string[] {
  const known = new Map<string, boolean>();
  const matchesNoOther = (word: string) => {
    const isUnique = known.get(word) ?? !others.some((path) => path.includes(word));
    known.set(word, isUnique);
    return isUnique;
  };
  return [...new Set(wanted.map((path) => candidatesOf(path).find(matchesNoOther) ?? path))];
}

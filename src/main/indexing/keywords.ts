/** Finds `arrow_file_keyword`s that apply a rule to some shards, and to no others. */

/** Parts of a path's end, the most general first: its folder, its name's start, and then ever more. */
function candidatesOf(path: string): string[] {
  const names = path.split('/');
  const fileName = names[names.length - 1];
  const endings = names.map((_, i) => names.slice(-1 - i).join('/'));
  const folders = endings.slice(1).map((ending) => ending.slice(0, -fileName.length));
  const start = /^[^\d.]{3,}/.exec(fileName)?.[0];
  return [...folders.slice(0, 1), ...(start ? [start] : []), ...folders.slice(1), ...endings];
}

/** Each of `wanted` contains one of the result, and none of `others` does, if that can be had. */
export function keywordsFor(wanted: string[], others: string[]): string[] {
  const verdicts = new Map<string, boolean>();
  const isOwn = (word: string) => {
    const verdict = verdicts.get(word) ?? !others.some((path) => path.includes(word));
    verdicts.set(word, verdict);
    return verdict;
  };
  return [...new Set(wanted.map((path) => candidatesOf(path).find(isOwn) ?? path))];
}

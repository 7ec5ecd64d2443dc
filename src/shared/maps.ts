import { byCodePoint } from './text.ts';

/** Adds `item` to the list under `key`, starting one if there is none. */
export function addTo<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

/** Groups items by a key. The groups come in the order of their first items. */
export function groupBy<Key, Item>(items: Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) addTo(groups, keyOf(item), item);
  return groups;
}

/** Groups items by a text, in the order of those texts by code point. */
export function groupInOrder<Item>(
  items: Item[],
  keyOf: (item: Item) => string,
): [string, Item[]][] {
  return [...groupBy(items, keyOf)].sort(([a], [b]) => byCodePoint(a, b));
}

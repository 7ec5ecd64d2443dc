/** The parts of a file's name within its source, which has `/` between folders on every system. */
import type { SourceKind } from '../../shared/api/import.ts';

export function folderOf(name: string): string {
  return name.slice(0, Math.max(0, name.lastIndexOf('/')));
}

export function baseOf(name: string): string {
  return name.slice(name.lastIndexOf('/') + 1);
}

/** Splits a folder's path into its levels: `a/b` gives `a` and `b`, and the root gives none. */
export function levelsOf(folder: string): string[] {
  return folder ? folder.split('/') : [];
}

export function withoutExtension(name: string): string {
  const dot = name.lastIndexOf('.');
  return dot > name.lastIndexOf('/') + 1 ? name.slice(0, dot) : name;
}

export function stemOf(name: string): string {
  return withoutExtension(baseOf(name));
}

/** Returns the extension in lower case, without its dot. */
export function extensionOf(name: string): string {
  return name.slice(withoutExtension(name).length + 1).toLowerCase();
}

/**
 * Splits a name into words in lower case: `JPEGImages` gives jpeg and images, and `train_masks2`
 * gives train and masks.
 */
export function wordsOf(name: string): string[] {
  const spaced = name.replace(/(\p{Ll})(\p{Lu})|(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1$3 $2$4');
  return spaced.toLowerCase().match(/\p{L}+/gu) ?? [];
}

export const ARCHIVE_NAME = /\.(zip|tar|tar\.gz|tgz)$/i;
export const METADATA_NAME = /(?:^|\/)metadata\.(csv|tsv|jsonl|parquet)$/i;

const GENERIC_WORDS = new Set(
  (
    'image images img imgs jpeg jpg png photo photos picture pictures frames rgb audio wav wavs clips ' +
    'sounds data dataset set split files input inputs target targets source original originals'
  ).split(' '),
);

/** True for a word that says what the files in a folder are, and not what they show. */
export function isGenericWord(word: string): boolean {
  return GENERIC_WORDS.has(word);
}

/** Makes a column's name of a folder's or a file's: `Depth Maps` gives `depth_maps`. */
export function asColumnName(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '_');
}

export const TABLE_EXTENSIONS: [SourceKind, RegExp][] = [
  ['parquet', /\.(parquet|pq)$/i],
  ['arrow', /\.(arrow|arrows|feather|ipc|arrow_file|stream)$/i],
  ['csv', /\.[ct]sv(\.gz)?$/i],
  ['json', /\.(json|jsonl|ndjson)(\.gz)?$/i],
  ['xlsx', /\.xlsx$/i],
  ['text', /\.(txt|text)(\.gz)?$/i],
];

export function kindOfTable(name: string): SourceKind | undefined {
  return TABLE_EXTENSIONS.find(([, pattern]) => pattern.test(name))?.[0];
}

/**
 * Returns a function that gives `ofFolder` of a name's folder. That is called once for each run of
 * names in one folder, which spares most of a large folder's time.
 */
export function cachedByFolder<T>(ofFolder: (folder: string) => T): (name: string) => T {
  let last: { prefix: string; result: T } | undefined;
  return (name) => {
    const prefixLength = name.lastIndexOf('/') + 1;
    if (last?.prefix.length !== prefixLength || !name.startsWith(last.prefix)) {
      const folder = folderOf(name);
      last = { prefix: folder && `${folder}/`, result: ofFolder(folder) };
    }
    return last.result;
  };
}

export function distinctFolders(names: string[]): string[] {
  const folders = new Set<string>();
  names.forEach(cachedByFolder((folder) => folders.add(folder)));
  return [...folders];
}

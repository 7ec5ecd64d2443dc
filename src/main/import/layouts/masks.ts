/** Masks and control pictures, which are a second picture of a row and no rows of their own. */
import { splitSpeltBy } from '../../../shared/split-names.ts';
import { freeName } from '../../../shared/text.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { say } from '../listing.ts';
import {
  asColumnName,
  extensionOf,
  folderOf,
  isGenericWord,
  levelsOf,
  stemOf,
  withoutExtension,
  wordsOf,
} from '../names.ts';
import { FolderFiles, isMost, shareOf, type FileColumn } from './folder-files.ts';
import { Stems } from './stems.ts';

type Role = 'mask' | 'control';

const ROLE_WORDS: [Role, RegExp][] = [
  [
    'mask',
    /^(masks?|mattes?|labels?|annotations?|segs?|segmentations?|trimaps?|gt|groundtruths?|truths?)$/,
  ],
  ['control', /^(controls?|controlnet|cond|conds|conditions?|conditioning|hints?)$/],
];
const QUALIFIER = /^(ground|binary|semantic|instance|class|object|maps?)$/;
const SUFFIX = /-(mask|cond)label(?=\.[^./]+$)/i;

/** `masks`, `train_masks` and `conditioning_images` have one. `no_mask` and `pest_control` do not. */
export function roleOfName(name: string): Role | undefined {
  const words = wordsOf(name).filter(
    (word) => !isGenericWord(word) && !splitSpeltBy(word) && !QUALIFIER.test(word),
  );
  const [role] = ROLE_WORDS.find(([, pattern]) => words.every((word) => pattern.test(word))) ?? [];
  return words.length > 0 ? role : undefined;
}

interface Pairing {
  role: Role;
  /** Where they are, in words. */
  source: string;
  /** For a column's name, where a picture has several of one role. */
  name: string;
  files: Map<FileRef, FileRef>;
  strays: FileRef[];
}

function pairBySuffix(suffixed: FileRef[], stems: Stems): Pairing[] {
  const pairings = new Map<string, Pairing>();
  for (const ref of suffixed) {
    const [suffix = ''] = SUFFIX.exec(ref.name) ?? [];
    const role = /mask/i.test(suffix) ? 'mask' : 'control';
    const source = `the ${suffix.toLowerCase()} files`;
    const pairing: Pairing = pairings.get(role) ?? {
      role,
      source,
      name: role,
      files: new Map(),
      strays: [],
    };
    pairings.set(role, pairing);
    const pictures = stems.beside(withoutExtension(ref.name.replace(SUFFIX, '')).normalize());
    if (pictures) pictures.forEach((picture) => pairing.files.set(picture, ref));
    else pairing.strays.push(ref);
  }
  return [...pairings.values()];
}

/** Files that are numbered from 0 or 1 share their names with those of any class. */
function areCounted(files: FileRef[]): boolean {
  const numbers = files.map(({ name }) => Number(/^\D*(\d+)\D*$/.exec(stemOf(name))?.[1] ?? NaN));
  return numbers.every((number) => number >= 0) && numbers.some((number) => number <= 1);
}

/** False for two classes, such as `control` and `treated`, whose files merely share their names. */
function isPairing({ role, name, files, strays }: Pairing, captioned: Set<string>): boolean {
  if (!isMost(files.size, files.size + strays.length)) return false;
  const pairs = [...files];
  const mostPairs = (test: (picture: FileRef, own: FileRef) => boolean) =>
    isMost(pairs.filter(([picture, own]) => test(picture, own)).length, pairs.length);
  const wordsApart = (picture: FileRef, own: FileRef) => {
    const shared = levelsOf(folderOf(own.name));
    return levelsOf(folderOf(picture.name))
      .filter((level) => !shared.includes(level))
      .flatMap(wordsOf);
  };
  const [ownWord] = wordsOf(name);
  if (mostPairs((picture, own) => wordsApart(picture, own).some((word) => word.includes(ownWord))))
    if (!isGenericWord(ownWord) && !splitSpeltBy(ownWord)) return false;
  const isPlainFolder = (picture: FileRef, own: FileRef) =>
    wordsApart(picture, own).every((word) => isGenericWord(word) || splitSpeltBy(word));
  if (mostPairs(isPlainFolder)) return true;
  if (mostPairs((picture) => captioned.has(withoutExtension(picture.name))))
    return !mostPairs((_, own) => captioned.has(withoutExtension(own.name)));
  if (role === 'control') return false;
  return (
    mostPairs((a, b) => extensionOf(a.name) !== extensionOf(b.name)) ||
    !areCounted([...files.keys()])
  );
}

function pairByFolder(candidates: FileRef[], stems: Stems, others: FileRef[]): Pairing[] {
  const pairings = new Map<string, Pairing>();
  for (const ref of candidates) {
    const path = withoutExtension(ref.name).normalize();
    const { name } = stems.parallelTo(folderOf(path));
    const role = roleOfName(name);
    if (!role) continue;
    const pairing: Pairing = pairings.get(name) ?? {
      role,
      source: `the pictures in ${name}/`,
      name,
      files: new Map(),
      strays: [],
    };
    pairings.set(name, pairing);
    const [pictures, second] = stems.inParallel(path);
    if (!pictures || second || pairing.files.has(pictures[0])) pairing.strays.push(ref);
    else pictures.forEach((picture) => pairing.files.set(picture, ref));
  }
  const captions = others.filter(({ name }) => /\.(txt|caption)$/i.test(name));
  const captioned = new Set(captions.map(({ name }) => withoutExtension(name)));
  return [...pairings.values()].filter((pairing) => isPairing(pairing, captioned));
}

/** The folders that have a level named for a role, below what all pictures share. */
function roleFolders(media: FileRef[]): Set<string> {
  const folders = [...new Set(media.map(({ name }) => folderOf(name)))].map(levelsOf);
  const isShared = (at: number) => folders.every((levels) => levels[at] === folders[0][at]);
  let shared = 0;
  while (shared < (folders[0]?.length ?? 0) && isShared(shared)) shared++;
  const named = folders.filter((levels) => levels.slice(shared).some(roleOfName));
  return new Set(named.map((levels) => levels.join('/')));
}

export function findPairings({ media, others }: FolderFiles): Pairing[] {
  const folders = roleFolders(media);
  const suffixed = media.filter(({ name }) => SUFFIX.test(name));
  if (folders.size + suffixed.length === 0) return [];
  const isInRoleFolder = ({ name }: FileRef) => folders.has(folderOf(name));
  const unsuffixed = media.filter(({ name }) => !SUFFIX.test(name));
  const pictures = unsuffixed.filter((ref) => !isInRoleFolder(ref));
  const bySuffix = suffixed.length > 0 ? pairBySuffix(suffixed, new Stems(unsuffixed)) : [];
  const byFolder = pairByFolder(unsuffixed.filter(isInRoleFolder), new Stems(pictures), others);
  return [...bySuffix, ...byFolder].filter(({ files }) => files.size > 0);
}

export function filesOfPairing({ files, strays }: Pairing): FileRef[] {
  return [...files.values(), ...strays];
}

/** Pairings of one role share a column, unless a picture is in two of them. */
export function maskColumns(pairings: Pairing[], folder: FolderFiles): FileColumn[] {
  const columns: { name: string; role: Role; files: Map<FileRef, FileRef> }[] = [];
  for (const pairing of pairings) {
    const { role, source, files, strays } = pairing;
    const pictures = [...files.keys()];
    let column = columns.find(
      (each) => each.role === role && !pictures.some((picture) => each.files.has(picture)),
    );
    if (!column) {
      const isTaken = (name: string) => columns.some((each) => each.name === name);
      const own = asColumnName(pairing.name);
      const name = isTaken(role)
        ? freeName(own.includes(role) ? own : `${role}_${own}`, isTaken)
        : role;
      columns.push((column = { name, role, files: new Map() }));
    }
    for (const [picture, own] of files) {
      column.files.set(picture, own);
      folder.settled.add(own);
    }
    for (const stray of strays)
      folder.leaveOut(stray, 'no-row', `it is a ${role} that belongs to no one picture`);
    const share = shareOf(files.size, folder.count(folder.media.length));
    say(
      folder.context,
      'masks',
      `Read ${source} as the column ${column.name}: their names fit ${share}.`,
    );
  }
  return columns.map(({ name, files }) => ({
    field: { name, feature: { kind: 'image' } },
    cellOf: (file) => files.get(file) ?? null,
  }));
}

/**
 * Finds mask and control pictures, which are a second picture of a row and no rows of their own.
 */
import { isLayoutRuleOn } from '../../../shared/api/import.ts';
import { splitNamedExactly } from '../../../shared/split-names.ts';
import { freeName } from '../../../shared/text.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { holdsForMost, isMajority } from '../evidence.ts';
import { addLayoutNote } from '../listing.ts';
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
import { FolderFiles, shareOf, type FileColumn } from './folder-files.ts';
import { StemIndex } from './stems.ts';

type PictureRole = 'mask' | 'control';

const ROLE_WORDS: [PictureRole, RegExp][] = [
  [
    'mask',
    /^(masks?|mattes?|labels?|annotations?|segs?|segmentations?|trimaps?|gt|groundtruths?|truths?)$/,
  ],
  ['control', /^(controls?|controlnet|cond|conds|conditions?|conditioning|hints?)$/],
];
const QUALIFIER = /^(ground|binary|semantic|instance|class|object|maps?)$/;
/** OneTrainer's endings mean nothing else. A plain one, as in `gas_mask.jpg`, may. */
const SURE_ENDING = /-(mask|cond)label(?=\.[^./]+$)/i;
const PLAIN_ENDING = /[-_.](mask|seg|segmentation|gt|matte)(?=\.[^./]+$)/i;

/**
 * Returns the role that a folder's or a column's name gives. `masks`, `train_masks` and
 * `conditioning_images` have one. `no_mask` and `pest_control` do not.
 */
export function roleOfName(name: string): PictureRole | undefined {
  const words = wordsOf(name).filter(
    (word) => !isGenericWord(word) && !splitNamedExactly(word) && !QUALIFIER.test(word),
  );
  const [role] = ROLE_WORDS.find(([, pattern]) => words.every((word) => pattern.test(word))) ?? [];
  return words.length > 0 ? role : undefined;
}

/**
 * Secondary pictures of one sort, such as all those in `masks/`, each paired with its main picture.
 */
interface Pairing {
  role: PictureRole;
  /** Where they are, in words. */
  description: string;
  /** Their folder or ending, which names their column where a picture has several of one role. */
  name: string;
  /** Maps each main picture to its secondary one. */
  files: Map<FileRef, FileRef>;
  /** The secondary pictures that belong to no one main picture. */
  unmatched: FileRef[];
}

/** Returns the pairing with this description, and starts it if there is none. */
function pairingIn(
  pairings: Map<string, Pairing>,
  role: PictureRole,
  description: string,
  name: string,
): Pairing {
  const pairing: Pairing = pairings.get(description) ?? {
    role,
    description,
    name,
    files: new Map(),
    unmatched: [],
  };
  pairings.set(description, pairing);
  return pairing;
}

/** Returns a file's path without `ending` and its extension: `a_mask.png` gives `a`. */
function pathWithout(ending: RegExp, { name }: FileRef): string {
  return withoutExtension(name.replace(ending, '')).normalize();
}

/** Pairs the files whose name is another picture's with `ending`. */
function pairByEnding(files: FileRef[], ending: RegExp): Pairing[] {
  const ended = files.filter(({ name }) => ending.test(name));
  if (ended.length === 0) return [];
  const stems = new StemIndex(files.filter(({ name }) => !ending.test(name)));
  const pairings = new Map<string, Pairing>();
  for (const ref of ended) {
    const [foundEnding = ''] = ending.exec(ref.name.toLowerCase()) ?? [];
    const role = foundEnding.includes('cond') ? 'control' : 'mask';
    const { files: own, unmatched } = pairingIn(
      pairings,
      role,
      `the ${foundEnding} files`,
      foundEnding.slice(1),
    );
    const pictures = stems.beside(pathWithout(ending, ref));
    if (pictures) pictures.forEach((picture) => own.set(picture, ref));
    else unmatched.push(ref);
  }
  return [...pairings.values()];
}

/** True if most pictures have such a file, and most such files a picture. */
function isThroughout({ files, unmatched }: Pairing, all: FileRef[]): boolean {
  const folders = new Set([...files.keys()].map(({ name }) => folderOf(name)));
  const pictures = all.filter(
    ({ name }) => folders.has(folderOf(name)) && !PLAIN_ENDING.test(name),
  );
  return (
    files.size > 1 &&
    isMajority(files.size, files.size + unmatched.length) &&
    isMajority(files.size, pictures.length)
  );
}

/**
 * True if the files are numbered from 0 or 1. Such files share their names with those of any class.
 */
function areNumberedFromStart(files: FileRef[]): boolean {
  const numbers = files.map(({ name }) => Number(/^\D*(\d+)\D*$/.exec(stemOf(name))?.[1] ?? NaN));
  return numbers.every((number) => number >= 0) && numbers.some((number) => number <= 1);
}

/** Returns the words in those folders of a picture's path that its partner's lacks. */
function wordsApart(picture: FileRef, partner: FileRef): string[] {
  const shared = levelsOf(folderOf(partner.name));
  return levelsOf(folderOf(picture.name))
    .filter((level) => !shared.includes(level))
    .flatMap(wordsOf);
}

/** False for two classes, such as `control` and `treated`, whose files merely share their names. */
function isRealPairing({ role, files, unmatched }: Pairing, captioned: Set<string>): boolean {
  if (!isMajority(files.size, files.size + unmatched.length)) return false;
  const pairs = [...files];
  const mostPairs = (test: (picture: FileRef, partner: FileRef) => boolean) =>
    holdsForMost(pairs, ([picture, partner]) => test(picture, partner));
  const hasCaption = ({ name }: FileRef) => captioned.has(withoutExtension(name));
  // As `no_mask` and `unmasked` are to `mask`.
  if (mostPairs((a, b) => wordsApart(a, b).some((word) => /mask|control/.test(word)))) return false;
  const isPlainWord = (word: string) =>
    isGenericWord(word) ||
    splitNamedExactly(word) === 'train' ||
    (role === 'mask' && !!splitNamedExactly(word));
  if (mostPairs((a, b) => wordsApart(a, b).every(isPlainWord))) return true;
  if (mostPairs(hasCaption)) return !mostPairs((_, partner) => hasCaption(partner));
  if (role === 'control') return false;
  const differInFormat = mostPairs((a, b) => extensionOf(a.name) !== extensionOf(b.name));
  return differInFormat || !areNumberedFromStart([...files.keys()]);
}

/**
 * Pairs the `candidates`, which lie in folders named for a role, with the `pictures` of the same
 * stem in parallel folders.
 */
function pairByFolder(candidates: FileRef[], pictures: FileRef[], others: FileRef[]): Pairing[] {
  if (candidates.length === 0) return [];
  const stems = new StemIndex(pictures);
  const pairings = new Map<string, Pairing>();
  for (const ref of candidates) {
    const { name } = stems.parallelTo(folderOf(ref.name).normalize());
    const role = roleOfName(name);
    if (!role) continue;
    const { files, unmatched } = pairingIn(pairings, role, `the pictures in ${name}/`, name);
    const paths = [withoutExtension(ref.name).normalize(), pathWithout(PLAIN_ENDING, ref)];
    const [own, second] =
      paths.map((path) => stems.inParallel(path)).find(({ length }) => length > 0) ?? [];
    if (!own || second || files.has(own[0])) unmatched.push(ref);
    else own.forEach((picture) => files.set(picture, ref));
  }
  const captions = others.filter(({ name }) => /\.(txt|caption)$/i.test(name));
  const captioned = new Set(captions.map(({ name }) => withoutExtension(name)));
  return [...pairings.values()].filter((pairing) => isRealPairing(pairing, captioned));
}

/** Returns the folders that have a level named for a role, below what all pictures share. */
function roleFolders(all: string[]): Set<string> {
  const folders = all.map(levelsOf);
  const isShared = (at: number) => folders.every((levels) => levels[at] === folders[0][at]);
  let shared = 0;
  while (shared < (folders[0]?.length ?? 0) && isShared(shared)) shared++;
  const namedFiles = folders.filter((levels) => levels.slice(shared).some(roleOfName));
  return new Set(namedFiles.map((levels) => levels.join('/')));
}

function pairingsIn({ media, others, mediaFolders }: FolderFiles): Pairing[] {
  const folders = roleFolders(mediaFolders);
  const isInRoleFolder = ({ name }: FileRef) => folders.has(folderOf(name));
  const candidates = folders.size > 0 ? media.filter(isInRoleFolder) : [];
  const rest = folders.size > 0 ? media.filter((ref) => !isInRoleFolder(ref)) : media;
  const byEnding = [
    ...pairByEnding(rest, SURE_ENDING),
    ...pairByEnding(rest, PLAIN_ENDING).filter((pairing) => isThroughout(pairing, rest)),
  ].filter(({ files }) => files.size > 0);
  const paired = new Set(byEnding.flatMap(filesOfPairing));
  const pictures = paired.size > 0 ? rest.filter((ref) => !paired.has(ref)) : rest;
  return [...byEnding, ...pairByFolder(candidates, pictures, others)];
}

/** Finds the secondary pictures, and marks them as such in `folder`. */
export function findPairings(folder: FolderFiles): Pairing[] {
  const { options, record } = folder.context;
  const isOn = folder.kind === 'image' && !record && isLayoutRuleOn(options, 'masks');
  const pairings = isOn ? pairingsIn(folder) : [];
  folder.markSecondary(pairings.flatMap(filesOfPairing));
  return pairings;
}

function filesOfPairing({ files, unmatched }: Pairing): FileRef[] {
  return [...files.values(), ...unmatched];
}

/**
 * Returns the columns of mask and control pictures. Pairings of one role share a column, unless a
 * picture is in two of them.
 */
export function pairedPictureColumns(
  pairings: Pairing[],
  namedFiles: Set<FileRef>,
  folder: FolderFiles,
): FileColumn[] {
  const columns: { name: string; role: PictureRole; files: Map<FileRef, FileRef> }[] = [];
  for (const pairing of pairings) {
    const { role, description, files, unmatched } = pairing;
    const all = filesOfPairing(pairing);
    // A table that names them says itself what they are.
    if (all.some((ref) => namedFiles.has(ref))) {
      for (const ref of all)
        if (!namedFiles.has(ref)) folder.leaveOut(ref, 'no-row', 'no metadata row names it');
      continue;
    }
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
      column = { name, role, files: new Map() };
      columns.push(column);
    }
    for (const [picture, own] of files) {
      column.files.set(picture, own);
      folder.handled.add(own);
    }
    for (const stray of unmatched)
      folder.leaveOut(stray, 'no-row', `it is a ${role} that belongs to no one picture`);
    const share = shareOf(files.size, folder.describeCount(folder.media.length));
    addLayoutNote(
      folder.context,
      'masks',
      `Read ${description} as the column ${column.name}: their names fit ${share}.`,
    );
  }
  return columns.map(({ name, files }) => ({
    field: { name, feature: { kind: 'image' } },
    cellOf: (file) => files.get(file) ?? null,
  }));
}

/** Masks and control pictures, which are a second picture of a row and no rows of their own. */
import { isRuleOn } from '../../../shared/api/import.ts';
import { splitSpeltBy } from '../../../shared/split-names.ts';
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

/** `masks`, `train_masks` and `conditioning_images` have one. `no_mask` and `pest_control` do not. */
export function roleOfName(name: string): PictureRole | undefined {
  const words = wordsOf(name).filter(
    (word) => !isGenericWord(word) && !splitSpeltBy(word) && !QUALIFIER.test(word),
  );
  const [role] = ROLE_WORDS.find(([, pattern]) => words.every((word) => pattern.test(word))) ?? [];
  return words.length > 0 ? role : undefined;
}

interface Pairing {
  role: PictureRole;
  /** Where they are, in words. */
  description: string;
  /** For a column's name, where a picture has several of one role. */
  name: string;
  files: Map<FileRef, FileRef>;
  unmatched: FileRef[];
}

function pairingIn(
  pairings: Map<string, Pairing>,
  role: PictureRole,
  source: string,
  name: string,
): Pairing {
  const pairing: Pairing = pairings.get(source) ?? {
    role,
    description: source,
    name,
    files: new Map(),
    unmatched: [],
  };
  pairings.set(source, pairing);
  return pairing;
}

function pathWithout(ending: RegExp, { name }: FileRef): string {
  return withoutExtension(name.replace(ending, '')).normalize();
}

/** Those of `files` whose name is a picture's with `ending`. */
function pairByEnding(files: FileRef[], ending: RegExp): Pairing[] {
  const ended = files.filter(({ name }) => ending.test(name));
  if (ended.length === 0) return [];
  const stems = new StemIndex(files.filter(({ name }) => !ending.test(name)));
  const pairings = new Map<string, Pairing>();
  for (const ref of ended) {
    const [spelt = ''] = ending.exec(ref.name.toLowerCase()) ?? [];
    const role = spelt.includes('cond') ? 'control' : 'mask';
    const { files: own, unmatched: strays } = pairingIn(
      pairings,
      role,
      `the ${spelt} files`,
      spelt.slice(1),
    );
    const pictures = stems.beside(pathWithout(ending, ref));
    if (pictures) pictures.forEach((picture) => own.set(picture, ref));
    else strays.push(ref);
  }
  return [...pairings.values()];
}

/** True if most pictures have such a file, and most such files a picture. */
function isThroughout({ files, unmatched: strays }: Pairing, all: FileRef[]): boolean {
  const folders = new Set([...files.keys()].map(({ name }) => folderOf(name)));
  const pictures = all.filter(
    ({ name }) => folders.has(folderOf(name)) && !PLAIN_ENDING.test(name),
  );
  return (
    files.size > 1 &&
    isMajority(files.size, files.size + strays.length) &&
    isMajority(files.size, pictures.length)
  );
}

/** Files that are numbered from 0 or 1 share their names with those of any class. */
function areNumberedFromStart(files: FileRef[]): boolean {
  const numbers = files.map(({ name }) => Number(/^\D*(\d+)\D*$/.exec(stemOf(name))?.[1] ?? NaN));
  return numbers.every((number) => number >= 0) && numbers.some((number) => number <= 1);
}

/** The words of the levels of a picture's path that its partner's lacks. */
function wordsApart(picture: FileRef, partner: FileRef): string[] {
  const shared = levelsOf(folderOf(partner.name));
  return levelsOf(folderOf(picture.name))
    .filter((level) => !shared.includes(level))
    .flatMap(wordsOf);
}

/** False for two classes, such as `control` and `treated`, whose files merely share their names. */
function isRealPairing(
  { role, files, unmatched: strays }: Pairing,
  captioned: Set<string>,
): boolean {
  if (!isMajority(files.size, files.size + strays.length)) return false;
  const pairs = [...files];
  const mostPairs = (test: (picture: FileRef, partner: FileRef) => boolean) =>
    holdsForMost(pairs, ([picture, partner]) => test(picture, partner));
  const hasCaption = ({ name }: FileRef) => captioned.has(withoutExtension(name));
  // As `no_mask` and `unmasked` are to `mask`.
  if (mostPairs((a, b) => wordsApart(a, b).some((word) => /mask|control/.test(word)))) return false;
  const isPlainWord = (word: string) =>
    isGenericWord(word) ||
    splitSpeltBy(word) === 'train' ||
    (role === 'mask' && !!splitSpeltBy(word));
  if (mostPairs((a, b) => wordsApart(a, b).every(isPlainWord))) return true;
  if (mostPairs(hasCaption)) return !mostPairs((_, partner) => hasCaption(partner));
  if (role === 'control') return false;
  const differInFormat = mostPairs((a, b) => extensionOf(a.name) !== extensionOf(b.name));
  return differInFormat || !areNumberedFromStart([...files.keys()]);
}

function pairByFolder(candidates: FileRef[], pictures: FileRef[], others: FileRef[]): Pairing[] {
  if (candidates.length === 0) return [];
  const stems = new StemIndex(pictures);
  const pairings = new Map<string, Pairing>();
  for (const ref of candidates) {
    const { name } = stems.parallelTo(folderOf(ref.name).normalize());
    const role = roleOfName(name);
    if (!role) continue;
    const { files, unmatched: strays } = pairingIn(
      pairings,
      role,
      `the pictures in ${name}/`,
      name,
    );
    const paths = [withoutExtension(ref.name).normalize(), pathWithout(PLAIN_ENDING, ref)];
    const [own, second] =
      paths.map((path) => stems.inParallel(path)).find(({ length }) => length > 0) ?? [];
    if (!own || second || files.has(own[0])) strays.push(ref);
    else own.forEach((picture) => files.set(picture, ref));
  }
  const captions = others.filter(({ name }) => /\.(txt|caption)$/i.test(name));
  const captioned = new Set(captions.map(({ name }) => withoutExtension(name)));
  return [...pairings.values()].filter((pairing) => isRealPairing(pairing, captioned));
}

/** The folders that have a level named for a role, below what all pictures share. */
function roleFolders(all: string[]): Set<string> {
  const folders = all.map(levelsOf);
  const isShared = (at: number) => folders.every((levels) => levels[at] === folders[0][at]);
  let shared = 0;
  while (shared < (folders[0]?.length ?? 0) && isShared(shared)) shared++;
  const named = folders.filter((levels) => levels.slice(shared).some(roleOfName));
  return new Set(named.map((levels) => levels.join('/')));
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

/** Finds the second pictures, and sets them aside. */
export function findPairings(folder: FolderFiles): Pairing[] {
  const { options, record } = folder.context;
  const looks = folder.kind === 'image' && !record && isRuleOn(options, 'masks');
  const pairings = looks ? pairingsIn(folder) : [];
  folder.markSecondary(pairings.flatMap(filesOfPairing));
  return pairings;
}

function filesOfPairing({ files, unmatched: strays }: Pairing): FileRef[] {
  return [...files.values(), ...strays];
}

/** Pairings of one role share a column, unless a picture is in two of them. */
export function pairedPictureColumns(
  pairings: Pairing[],
  named: Set<FileRef>,
  folder: FolderFiles,
): FileColumn[] {
  const columns: { name: string; role: PictureRole; files: Map<FileRef, FileRef> }[] = [];
  for (const pairing of pairings) {
    const { role, description: source, files, unmatched: strays } = pairing;
    const all = filesOfPairing(pairing);
    // A table that names them says itself what they are.
    if (all.some((ref) => named.has(ref))) {
      for (const ref of all)
        if (!named.has(ref)) folder.leaveOut(ref, 'no-row', 'no metadata row names it');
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
      columns.push((column = { name, role, files: new Map() }));
    }
    for (const [picture, own] of files) {
      column.files.set(picture, own);
      folder.handled.add(own);
    }
    for (const stray of strays)
      folder.leaveOut(stray, 'no-row', `it is a ${role} that belongs to no one picture`);
    const share = shareOf(files.size, folder.describeCount(folder.media.length));
    addLayoutNote(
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

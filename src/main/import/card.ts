/**
 * What a folder declares its data to be: a Hub card's configs, `save_to_disk`, or a Quiver dataset.
 */
import { basename } from 'node:path';
import { InputError, messageOf } from '../../shared/errors.ts';
import { memberAt, parseJson, toJson, type Json } from '../../shared/json.ts';
import { checkSplitName } from '../../shared/split-names.ts';
import { escapeRegExp } from '../../shared/text.ts';
import { textOfRef, type FileRef } from '../formats/file-ref.ts';
import { readWholeText } from '../formats/text/decode.ts';
import { withErrorPlace } from '../system/failure.ts';
import { fixedSplitting, type Splitting } from './splits.ts';

/** Which files of a folder are its data, and how they are split, as far as the folder says. */
export interface DataDeclaration {
  /** The files that belong to the data. */
  files: FileRef[];
  /** The declared splits. Absent where the files' names decide them as usual. */
  splitting?: Splitting;
  /** The names of the card's configs, with the chosen one first. */
  configs: string[];
  /** True if the folder said which files are data, so that the others are no problem. */
  isDeclared: boolean;
  isQuiverDataset?: boolean;
  /** The files that none of the card's configs names. Absent without such a card. */
  unlisted?: FileRef[];
}

/** Matches the YAML header of a card, and captures what lies between its `---` lines. */
export const FRONT_MATTER = /^---[ \t]*\r?\n(.*?)\r?\n---[ \t]*(?:\r?\n|$)/s;

/** A larger `dataset.json` is the user's data, and no manifest. */
const MAX_MANIFEST_BYTES = 1e8;

/** Reads a value that may be a list, a single item or nothing as a list. */
function listOf(value: Json | undefined): Json[] {
  if (value === undefined || value === null) return [];
  return Array.isArray(value) ? value : [value];
}

/** Matches a wildcard, a set of characters in brackets, or any one other character. */
const GLOB_TOKEN = /\*\*\/?|\*|\[[^\]]+\]|./gs;
const WILDCARDS = new Map([
  ['**/', '(?:.*/)?'],
  ['**', '.*'],
  ['*', '[^/]*'],
  ['?', '[^/]'],
]);

function translateGlobToken(token: string): string {
  const isCharacterSet = /^\[[\w.!-]+\]$/.test(token);
  if (isCharacterSet) return token.replace('[!', '[^');
  return WILDCARDS.get(token) ?? escapeRegExp(token);
}

/**
 * Returns the files that patterns of `data_files` name. As in `datasets`, `data/*` takes the files and
 * archives in `data`, and nothing from its folders. Where that is no file at all, which `datasets`
 * refuses, it takes what those folders hold.
 */
function filesMatching(files: FileRef[], globs: string[]): FileRef[] {
  const sources = globs.map((glob) =>
    glob.replace(/^\.\//, '').replace(GLOB_TOKEN, translateGlobToken),
  );
  const anyGlob = `^(?:${sources.join('|')})`;
  const whole = new RegExp(`${anyGlob}$`, 's');
  const matched = files.filter(
    (ref) => whole.test(ref.name) || (ref.member && whole.test(nameOfArchive(ref))),
  );
  if (matched.length > 0) return matched;
  const inside = new RegExp(`${anyGlob}/`, 's');
  return files.filter(({ name }) => inside.test(name));
}

/** Returns the name, within the source, of the archive that holds this member. */
function nameOfArchive({ name, path }: FileRef): string {
  const parts = name.split('/');
  return parts.slice(0, parts.indexOf(basename(path)) + 1).join('/') || name;
}

async function readJson(ref: FileRef): Promise<Json> {
  const text = await readWholeText(textOfRef(ref));
  return withErrorPlace(ref.path, () => parseJson(text));
}

/** Makes a declaration of files that each come with their split. */
function declarationOf(
  assigned: [FileRef, string][],
  reason: string,
  configs: string[] = [],
): DataDeclaration {
  const splits = new Map(assigned.map(([ref, split]) => [ref.name, checkSplitName(split)]));
  const splitting = fixedSplitting((name) => splits.get(name) ?? 'train', reason);
  return {
    files: [...new Set(assigned.map(([ref]) => ref))],
    splitting,
    configs,
    isDeclared: true,
  };
}

type FindFile = (name: string) => FileRef | undefined;

function requireFile(find: FindFile, name: string, listedIn: FileRef): FileRef {
  const ref = find(name);
  if (!ref)
    throw new InputError(
      `${listedIn.path} lists ${name}, which is missing. Copy the folder again.`,
    );
  return ref;
}

/**
 * Reads the record that `save_to_disk` leaves of a `Dataset` or a `DatasetDict`, if there is one.
 */
async function readSavedToDisk(find: FindFile): Promise<DataDeclaration | undefined> {
  const dictionary = find('dataset_dict.json');
  const single = find('state.json');
  const folders = dictionary
    ? listOf(memberAt(await readJson(dictionary), 'splits')).map(String)
    : [''];
  const assigned: [FileRef, string][] = [];
  for (const folder of folders) {
    const stateFile = dictionary ? requireFile(find, `${folder}/state.json`, dictionary) : single;
    const state = stateFile && (await readJson(stateFile));
    if (!stateFile || !memberAt(state, '_data_files')) return undefined;
    // A slice is recorded as `train[:10%]`.
    const [recordedSplit = 'train'] = /^\w+/.exec(String(memberAt(state, '_split') ?? '')) ?? [];
    const split = folder || recordedSplit;
    const prefix = folder && `${folder}/`;
    for (const entry of listOf(memberAt(state, '_data_files'))) {
      const name = prefix + String(memberAt(entry, 'filename'));
      assigned.push([requireFile(find, name, stateFile), split]);
    }
  }
  return declarationOf(assigned, 'As save_to_disk recorded it');
}

async function readQuiverManifest(find: FindFile): Promise<DataDeclaration | undefined> {
  const file = find('dataset.json');
  if (!file || file.size >= MAX_MANIFEST_BYTES) return undefined;
  const manifest = await readJson(file).catch(() => null);
  const splits = memberAt(manifest, 'splits');
  if (!memberAt(manifest, 'format_version') || !(splits instanceof Map)) return undefined;
  const assigned = [...splits].flatMap(([split, entry]) =>
    listOf(memberAt(entry, 'shards')).map((shard): [FileRef, string] => [
      requireFile(find, String(memberAt(shard, 'path')), file),
      split,
    ]),
  );
  return { ...declarationOf(assigned, 'As dataset.json records it'), isQuiverDataset: true };
}

async function cardConfigs(card: FileRef): Promise<Json[]> {
  const [, yaml] =
    FRONT_MATTER.exec(await readWholeText(textOfRef(card), { encoding: 'latin1' })) ?? [];
  const { parse } = (await import('yaml')).default;
  try {
    const configs = listOf(
      memberAt(toJson(parse(yaml ?? '', { uniqueKeys: false, logLevel: 'error' })), 'configs'),
    );
    return configs.filter((config) => config instanceof Map);
  } catch (error) {
    throw new InputError(
      `${card.path}: its YAML header cannot be read: ${messageOf(error).split('\n')[0]} Mend it.`,
    );
  }
}

/**
 * Returns the glob patterns of each split in a config's `data_files`, and its `data_dir` as their
 * prefix.
 */
function dataFilesOf(config: Json) {
  const folder = memberAt(config, 'data_dir');
  const prefix = typeof folder === 'string' ? `${folder.replace(/\/$/, '')}/` : '';
  const given = memberAt(config, 'data_files');
  const entries =
    given instanceof Map
      ? [...given].map(([split, path]) => toJson({ split, path }))
      : listOf(given);
  const splits = entries.map((entry) => ({
    split: String(memberAt(entry, 'split') ?? 'train'),
    globs: listOf(entry instanceof Map ? entry.get('path') : entry).map(
      (path) => prefix + String(path),
    ),
  }));
  return { prefix, splits };
}

function filesInNoConfig(files: FileRef[], configs: Json[]): FileRef[] {
  const globsBySplit = configs
    .map(dataFilesOf)
    .flatMap(({ prefix, splits }) =>
      splits.length > 0 ? splits.map(({ globs }) => globs) : [[`${prefix}**`]],
    );
  const listed = new Set(globsBySplit.flatMap((globs) => filesMatching(files, globs)));
  return files.filter((ref) => !listed.has(ref));
}

function readConfig(
  files: FileRef[],
  config: Json,
  configs: string[],
  card: FileRef,
): DataDeclaration {
  const { prefix, splits } = dataFilesOf(config);
  if (splits.length === 0) {
    return {
      files: files.filter(({ name }) => name.startsWith(prefix)),
      configs,
      isDeclared: false,
    };
  }
  const assigned = splits.flatMap(({ split, globs }) => {
    const matched = filesMatching(files, globs);
    if (matched.length === 0) {
      throw new InputError(
        `${card.path} names ${globs.join(', ')}, which matches no file. Copy the folder again.`,
      );
    }
    return matched.map((ref): [FileRef, string] => [ref, split]);
  });
  return declarationOf(assigned, 'As the card in README.md says', configs);
}

/** Looks files up by name. Only a name inside a folder costs a map of all the files. */
function finderOf(files: FileRef[]): FindFile {
  const top = files.filter(({ name }) => !name.includes('/'));
  let byName: Map<string, FileRef> | undefined;
  return (name) => {
    if (!name.includes('/')) return top.find((ref) => ref.name === name);
    byName ??= new Map(files.map((ref) => [ref.name, ref]));
    return byName.get(name);
  };
}

/**
 * Reads what a folder declares. Where it declares nothing, all of its files are data. `wanted`
 * names a config of its card. `pickFirst` takes the first of several that have no default, which
 * suits a screen that can offer the others; a command must be told which.
 */
export async function readDeclaration(
  files: FileRef[],
  wanted?: string,
  pickFirst = false,
): Promise<DataDeclaration> {
  const find = finderOf(files);
  const saved = (await readQuiverManifest(find)) ?? (await readSavedToDisk(find));
  const card = saved ? undefined : find('README.md');
  const configs = card ? await cardConfigs(card) : [];
  if (!card || configs.length === 0) {
    if (wanted && wanted !== 'default') {
      throw new InputError(
        `There is no config "${wanted}": no README.md here lists configs. Leave --config out.`,
      );
    }
    return saved ?? { files, configs: [], isDeclared: false };
  }

  const names = configs.map((config) => String(memberAt(config, 'config_name') ?? 'default'));
  let byDefault = configs.findIndex(
    (config, i) => memberAt(config, 'default') === true || names[i] === 'default',
  );
  if (byDefault < 0 && (pickFirst || names.length === 1)) byDefault = 0;
  const chosen = wanted ? names.indexOf(wanted) : byDefault;
  if (chosen < 0) {
    const why = wanted ? `has no config "${wanted}"` : 'has several configs and no default';
    throw new InputError(`${card.path} ${why}. Choose with --config: ${names.join(', ')}.`);
  }

  const chosenFirst = [...new Set([names[chosen], ...names])];
  const declaration = readConfig(files, configs[chosen], chosenFirst, card);
  return { ...declaration, unlisted: filesInNoConfig(files, configs) };
}

/** What a folder declares its data to be: a Hub card's configs, `save_to_disk`, or a Quiver dataset. */
import { InputError, messageOf } from '../../shared/errors.ts';
import { member, parseJson, toJson, type Json } from '../../shared/json.ts';
import { checkSplitName } from '../../shared/split-names.ts';
import { escapeRegExp } from '../../shared/text.ts';
import { textOfRef, type FileRef } from '../formats/file-ref.ts';
import { readWholeText } from '../formats/text/decode.ts';
import { within } from '../system/failure.ts';
import { fixedSplitting, type Splitting } from './splits.ts';

export interface DataDeclaration {
  /** The files that belong to the data. */
  files: FileRef[];
  /** Absent where names decide the splits as usual. */
  splitting?: Splitting;
  configs: string[];
  /** True if the folder said which files are data, so that the others are no problem. */
  isDeclared: boolean;
  isQuiverDataset?: boolean;
  /** Where a card says so: the files that none of its configs names. */
  unlisted?: FileRef[];
}

export const FRONT_MATTER = /^---[ \t]*\r?\n(.*?)\r?\n---[ \t]*(?:\r?\n|$)/s;

function listOf(value: Json | undefined): Json[] {
  return value === undefined || value === null ? [] : Array.isArray(value) ? value : [value];
}

export function globToRegExp(pattern: string): RegExp {
  const translate = (token: string) =>
    ({ '**/': '(?:.*/)?', '**': '.*', '*': '[^/]*', '?': '[^/]' })[token] ??
    (/^\[[\w.!-]+\]$/.test(token) ? token.replace('[!', '[^') : escapeRegExp(token));
  // A pattern that names an archive takes in its members.
  return new RegExp(
    `^${pattern.replace(/^\.\//, '').replace(/\*\*\/?|\*|\[[^\]]+\]|./gs, translate)}(?:/.*)?$`,
    's',
  );
}

async function readJson(ref: FileRef): Promise<Json> {
  const text = await readWholeText(textOfRef(ref));
  return within(ref.path, () => parseJson(text));
}

function declarationOf(
  assigned: [FileRef, string][],
  rule: string,
  configs: string[] = [],
): DataDeclaration {
  const splits = new Map(assigned.map(([ref, split]) => [ref.name, checkSplitName(split)]));
  const splitting = fixedSplitting((name) => splits.get(name) ?? 'train', rule);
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

async function readSavedToDisk(find: FindFile): Promise<DataDeclaration | undefined> {
  const dictionary = find('dataset_dict.json');
  const single = find('state.json');
  const folders = dictionary
    ? listOf(member(await readJson(dictionary), 'splits')).map(String)
    : [''];
  const assigned: [FileRef, string][] = [];
  for (const folder of folders) {
    const stateFile = dictionary ? requireFile(find, `${folder}/state.json`, dictionary) : single;
    const state = stateFile && (await readJson(stateFile));
    if (!stateFile || !member(state, '_data_files')) return undefined;
    const split = folder || (/^\w+/.exec(String(member(state, '_split') ?? ''))?.[0] ?? 'train');
    for (const entry of listOf(member(state, '_data_files'))) {
      const name = `${folder && `${folder}/`}${String(member(entry, 'filename'))}`;
      assigned.push([requireFile(find, name, stateFile), split]);
    }
  }
  return declarationOf(assigned, 'As save_to_disk recorded it');
}

async function readQuiverManifest(find: FindFile): Promise<DataDeclaration | undefined> {
  const file = find('dataset.json');
  const manifest = file && file.size < 1e8 ? await readJson(file).catch(() => null) : null;
  const splits = member(manifest, 'splits');
  if (!file || !member(manifest, 'format_version') || !(splits instanceof Map)) return undefined;
  const assigned = [...splits].flatMap(([split, entry]) =>
    listOf(member(entry, 'shards')).map((shard): [FileRef, string] => [
      requireFile(find, String(member(shard, 'path')), file),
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
      member(toJson(parse(yaml ?? '', { uniqueKeys: false, logLevel: 'error' })), 'configs'),
    );
    return configs.filter((config) => config instanceof Map);
  } catch (error) {
    throw new InputError(
      `${card.path}: its YAML header cannot be read: ${messageOf(error).split('\n')[0]} Mend it.`,
    );
  }
}

/** A config's `data_files`: for each split, the patterns as they are spelt. */
function dataFilesOf(config: Json) {
  const folder = member(config, 'data_dir');
  const prefix = typeof folder === 'string' ? `${folder.replace(/\/$/, '')}/` : '';
  const given = member(config, 'data_files');
  const entries =
    given instanceof Map
      ? [...given].map(([split, path]) => toJson({ split, path }))
      : listOf(given);
  const splits = entries.map((entry) => ({
    split: String(member(entry, 'split') ?? 'train'),
    spelt: listOf(entry instanceof Map ? entry.get('path') : entry).map(
      (path) => prefix + String(path),
    ),
  }));
  return { prefix, splits };
}

function filesInNoConfig(files: FileRef[], configs: Json[]): FileRef[] {
  const patterns = configs
    .map(dataFilesOf)
    .flatMap(({ prefix, splits }) =>
      splits.length > 0 ? splits.flatMap(({ spelt }) => spelt) : `${prefix}**`,
    )
    .map(globToRegExp);
  return files.filter(({ name }) => !patterns.some((pattern) => pattern.test(name)));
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
  const assigned = splits.flatMap(({ split, spelt }) => {
    const patterns = spelt.map(globToRegExp);
    const matched = files.filter(({ name }) => patterns.some((pattern) => pattern.test(name)));
    if (matched.length === 0) {
      throw new InputError(
        `${card.path} names ${spelt.join(', ')}, which matches no file. Copy the folder again.`,
      );
    }
    return matched.map((ref): [FileRef, string] => [ref, split]);
  });
  return declarationOf(assigned, 'As the card in README.md says', configs);
}

/** `pickFirst` is for a screen that can offer the other configs; a command must be told which. */
export async function readDeclaration(
  files: FileRef[],
  wanted?: string,
  pickFirst = false,
): Promise<DataDeclaration> {
  let byName: Map<string, FileRef> | undefined;
  const top = files.filter(({ name }) => !name.includes('/'));
  const find: FindFile = (name) =>
    name.includes('/')
      ? (byName ??= new Map(files.map((ref) => [ref.name, ref]))).get(name)
      : top.find((ref) => ref.name === name);
  const saved = (await readQuiverManifest(find)) ?? (await readSavedToDisk(find));
  const card = saved ? undefined : find('README.md');
  const configs = card ? await cardConfigs(card) : [];
  const names = configs.map((config) => String(member(config, 'config_name') ?? 'default'));
  if (!card || configs.length === 0) {
    if (wanted && wanted !== 'default') {
      throw new InputError(
        `There is no config "${wanted}": no README.md here lists configs. Leave --config out.`,
      );
    }
    return saved ?? { files, configs: [], isDeclared: false };
  }
  const usual = configs.findIndex(
    (config, i) => member(config, 'default') === true || names[i] === 'default',
  );
  const chosen = wanted
    ? names.indexOf(wanted)
    : usual < 0 && (pickFirst || names.length === 1)
      ? 0
      : usual;
  if (chosen < 0) {
    const lack = wanted ? `has no config "${wanted}"` : 'has several configs and no default';
    throw new InputError(`${card.path} ${lack}. Choose with --config: ${names.join(', ')}.`);
  }
  const declaration = readConfig(
    files,
    configs[chosen],
    [...new Set([names[chosen], ...names])],
    card,
  );
  const taken = new Set(declaration.files);
  return {
    ...declaration,
    unlisted: filesInNoConfig(
      files.filter((ref) => !taken.has(ref)),
      configs,
    ),
  };
}

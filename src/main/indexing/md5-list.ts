/** Loads the files that MD5 rules name. */
import { extname } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { parseJson } from '../../shared/json.ts';
import { blocksOf, fileSource } from '../formats/bytes.ts';
import { readPickle, type Pickled } from '../formats/pickle.ts';
import type { ShardRef } from '../formats/shard.ts';
import { decodeLines, detectEncoding, readWholeText, textFile } from '../formats/text/decode.ts';
import { BoundedCache, getOrCompute } from '../system/bounded-cache.ts';
import { withErrorPlace } from '../system/failure.ts';
import { keyOf } from '../system/fingerprint.ts';
import { HEX_LINE_BYTES, keysOfHexLines, keysOfTexts } from './md5-keys.ts';
import { Md5Numbering } from './md5-numbering.ts';

/** The MD5s in the files of one rule or repeater. */
export interface Md5List {
  numbering: Md5Numbering;
  /** The value of each MD5, by its number. Only those that came from a dict have one. */
  values: Pickled[];
  /** One of the files that holds MD5s without values, if there is any. */
  plainFile?: string;
}

const KEYS_AT_ONCE = 1 << 16;
/** Pickles start with this byte from protocol 2 on. */
const PICKLE_START = 0x80;

function addAll(list: Md5List, texts: string[], values?: Pickled[]): void {
  for (let start = 0; start < texts.length; start += KEYS_AT_ONCE) {
    const words = keysOfTexts(texts.slice(start, start + KEYS_AT_ONCE));
    const numbers = list.numbering.add({ words });
    if (values) numbers.forEach((number, i) => (list.values[number] = values[start + i]));
  }
}

/**
 * The fast path, for a file of nothing but lower-case MD5s and line feeds. It returns false for any
 * other, of which it may have added the start.
 */
function addHexLines(list: Md5List, file: string): boolean {
  for (const block of blocksOf(fileSource(file), KEYS_AT_ONCE * HEX_LINE_BYTES)) {
    const words = keysOfHexLines(block);
    if (!words) return false;
    list.numbering.add({ words });
  }
  return true;
}

async function addText(list: Md5List, file: string): Promise<void> {
  list.plainFile = file;
  if (addHexLines(list, file)) return;
  const text = textFile(file);
  for await (const lines of decodeLines(text, await detectEncoding(text, {}))) {
    // `trim` also takes the byte-order marks that joining several lists leaves behind.
    addAll(list, lines.map((line) => line.trim()).filter(Boolean));
  }
}

/** Adds the contents of a JSON file or a pickle. */
function addData(list: Md5List, file: string, data: Pickled): void {
  const keys = data instanceof Map ? [...data.keys()] : data;
  if (!Array.isArray(keys) || !keys.every((key) => typeof key === 'string' || key === null)) {
    throw new InputError(
      `${file} must hold MD5s as text: a list or set of them, or a dict keyed by them.`,
    );
  }
  const values = data instanceof Map ? [...data].filter(([key]) => key !== null) : undefined;
  addAll(
    list,
    keys.filter((key) => key !== null),
    values?.map(([, value]) => value),
  );
  if (!values && keys.length > 0) list.plainFile = file;
}

async function load(files: ShardRef[], size: number): Promise<Md5List> {
  const list: Md5List = { numbering: new Md5Numbering(size / HEX_LINE_BYTES), values: [] };
  for (const { file, identity } of files) {
    const source = fileSource(file, identity);
    const extension = extname(file).toLowerCase();
    if (extension === '.txt') {
      await addText(list, file);
    } else if (extension === '.json') {
      const text = await readWholeText(textFile(file));
      const data = withErrorPlace(file, () => parseJson(text));
      addData(list, file, data);
    } else if (
      extension === '.pkl' ||
      extension === '.pickle' ||
      source.read(0, Math.min(1, source.size))[0] === PICKLE_START
    ) {
      addData(list, file, readPickle(source.read(), file));
    } else {
      throw new InputError(`${file} is not a .txt, .json or .pkl file. Save or rename it as one.`);
    }
  }
  return list;
}

/**
 * The lists that this thread has loaded, each costing the bytes of its files. A config's lists must
 * all fit, or each shard reloads them.
 */
const loaded = new BoundedCache<Promise<Md5List>>(4 * 2 ** 30);
/** With these bounds on a list's cost, the cache holds between 16 and 128 lists. */
const MIN_COST = 2 ** 25;
const MAX_COST = 2 ** 28;

/** Returns the MD5s of all these files as one list. */
export function loadList(files: ShardRef[]): Promise<Md5List> {
  const key = keyOf(files);
  const known = loaded.get(key);
  if (known) return known;
  const size = files.reduce((sum, { file, identity }) => sum + fileSource(file, identity).size, 0);
  const cost = Math.min(MAX_COST, Math.max(MIN_COST, size));
  return getOrCompute(loaded, key, () => load(files, size), cost);
}

/** Refuses a list without values, for the rule or setting `name` that needs them. */
export function requireValues({ plainFile }: Md5List, name: string): void {
  if (!plainFile) return;
  throw new InputError(
    `"${name}" needs a value for each MD5, but ${plainFile} is a plain list. ` +
      'Use type: list, or a JSON object or pickled dict.',
  );
}

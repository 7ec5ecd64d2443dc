/**
 * Works out the default config that `datasets` infers from a folder's file names, where its card
 * lists no configs.
 */
import { InputError } from '../../shared/errors.ts';
import { groupBySplit } from '../../shared/split-names.ts';
import { kindOfFile } from '../import/detect.ts';
import { ARCHIVE_NAME } from '../import/names.ts';
import { assignSplits } from '../import/splits.ts';
import { escapeGlob } from '../indexing/glob.ts';

/** One item of a config's `data_files` in a card: a split, and the globs of its files. */
export interface DataFiles {
  split: string;
  path: string | string[];
}

const HUB_SHARD = /^data\/([^/]+)-\d{5}-of-\d{5}[^/]*\.parquet$/;
const NOT_DATA = /(^|\/)(\.|__)|^(croissant|dataset_infos?|config)\.json$/;

/**
 * Returns a file that shows data in a format other than Parquet, if there is one. A licence in a
 * text file, or a single picture for the card, does not count.
 */
function otherData(files: string[]): string | undefined {
  const media = files.filter((file) => kindOfFile(file)?.endsWith('folder'));
  const isTable = (file: string) => ['csv', 'json', 'arrow'].includes(kindOfFile(file) ?? '');
  return files.find((file) => isTable(file) || ARCHIVE_NAME.test(file)) ?? media.at(1);
}

/**
 * Returns the files that `datasets` would load from `files`, by split. Once a card lists configs it
 * loads nothing else, so before another is added these must be listed as `default`. `place` names
 * the folder in an error.
 */
export function impliedDefault(place: string, files: string[]): DataFiles[] {
  const data = files.filter((file) => !NOT_DATA.test(file)).sort();
  const shards = data.filter((file) => HUB_SHARD.test(file));
  if (shards.length > 0) {
    const splits = groupBySplit(shards, (file) => file.replace(HUB_SHARD, '$1'));
    return splits.map(([split]) => ({ split, path: `data/${split}-*` }));
  }
  const tables = data.filter((file) => kindOfFile(file) === 'parquet');
  const other = tables.length === 0 && otherData(data);
  if (other) {
    throw new InputError(
      `${place} holds data such as ${other}, and datasets cannot load a Parquet config beside one of another format. Choose another place for it.`,
    );
  }
  const { splitOf } = assignSplits(tables, 'auto', true);
  return groupBySplit(tables, splitOf).map(([split, own]) => ({
    split,
    path: own.map(escapeGlob),
  }));
}

/** The configs that data starts with, where the user has given none. */
import { dirname, extname } from 'node:path';
import { settingsOfDataType } from '../../shared/config/data-type.ts';
import { sourceValue, spellDocument } from '../../shared/config/spell.ts';
import { groupInOrder } from '../../shared/maps.ts';
import { isFile, withSlashes } from '../system/paths.ts';
import { escapeGlob, glob } from './glob.ts';

const USUAL_BUCKETS = 'base_size: 1024\nreso_step: 64\nmin_size: 0\n';

/**
 * Returns patterns for just these files: one glob for a folder whose shards are all wanted, and
 * else each path.
 */
function patternsFor(files: string[]): string[] {
  return groupInOrder(files, dirname).flatMap(([folder, own]) => {
    const pattern = `${escapeGlob(withSlashes(folder))}/*${escapeGlob(extname(own[0]))}`;
    const isExact =
      own.every((file) => extname(file) === extname(own[0])) && glob(pattern).length === own.length;
    return isExact ? [pattern] : own.map((file) => escapeGlob(withSlashes(file)));
  });
}

/**
 * Returns the text of a base config that takes these shards, with their `repeats` by file. If there
 * is a `train` split it takes only that, so that test rows are not trained on by default.
 */
export function startingBase(
  splits: { name: string; shards: { file: string }[] }[],
  repeats = new Map<string, number>(),
): string {
  const train = splits.filter(({ name }) => name === 'train');
  const files = (train.length > 0 ? train : splits).flatMap(({ shards }) =>
    shards.map(({ file }) => file),
  );
  const repeatOf = (file: string) => repeats.get(file) ?? 1;
  const source = [...new Set(files.map(repeatOf))].flatMap((repeat) =>
    patternsFor(files.filter((file) => repeatOf(file) === repeat)).map((pattern) =>
      sourceValue({ pattern, repeat, exclude: [] }),
    ),
  );
  return spellDocument({ source });
}

/**
 * Returns the text of a bucket config: an index's own settings if it has any, or else the usual
 * ones.
 */
export function startingBuckets(index?: { dataType: string[] }): string {
  return settingsOfDataType(index?.dataType ?? []) ?? USUAL_BUCKETS;
}

/**
 * Returns the bucket config that an export wrote beside a base config, if it is there:
 * `index_multireso.yaml` for `index.yaml`.
 */
export function bucketConfigBeside(path: string): string | undefined {
  const beside = path.replace(/\.ya?ml$/i, '_multireso$&');
  return isFile(beside) ? beside : undefined;
}

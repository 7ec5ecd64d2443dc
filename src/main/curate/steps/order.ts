/** Steps that choose and order rows. */
import { InputError } from '../../../shared/errors.ts';
import { describeFeature, requireColumn, type Field } from '../../../shared/features.ts';
import { countUpTo, seededRandom, shuffleInPlace } from '../../../shared/random.ts';
import type { StepOf } from '../../../shared/recipe.ts';
import { groupBySplit } from '../../../shared/split-names.ts';
import { countRows, pickSplits, type Dataset } from '../../dataset/dataset.ts';
import { mergeFields } from '../../dataset/merge.ts';
import { orderOfCells } from '../../dataset/order.ts';
import { rangesForTasks } from '../../shards/ranges.ts';
import { yieldOrAbort } from '../../workers/job.ts';
import { columnValues, requireScalar } from './column-values.ts';
import type { ViewStepContext } from './context.ts';
import { pickRows } from './pick-rows.ts';

export async function shuffle(
  dataset: Dataset,
  { seed }: StepOf<'shuffle'>,
  context: ViewStepContext,
): Promise<Dataset> {
  const chosen = [];
  for (const from of dataset.splits) {
    const positions = countUpTo(countRows(from));
    const random = seededRandom(seed);
    for (const part of rangesForTasks(positions.length).reverse()) {
      shuffleInPlace(positions, random, part);
      await yieldOrAbort(context.job);
    }
    chosen.push({ name: from.name, from, positions });
  }
  return pickRows(dataset, chosen, context);
}

export function select(
  dataset: Dataset,
  { split, offset, limit = Infinity, rows }: StepOf<'select'>,
  context: ViewStepContext,
): Promise<Dataset> {
  const chosen = pickSplits(dataset, split).map((from) => {
    const count = countRows(from);
    const beyond = rows?.find((row) => row >= count);
    if (beyond !== undefined)
      throw new InputError(`${from.name} has no row ${beyond}. Its rows are 0 to ${count - 1}.`);
    const all = rows ? Uint32Array.from(rows) : countUpTo(count);
    return { name: from.name, from, positions: all.subarray(offset, offset + limit) };
  });
  return pickRows(dataset, chosen, context);
}

/** Sorts each split by a column. The sort is stable, with nulls last in either direction. */
export async function sort(
  dataset: Dataset,
  { column, descending }: StepOf<'sort'>,
  context: ViewStepContext,
): Promise<Dataset> {
  const field = dataset.fields[requireColumn(dataset.fields, column)];
  requireScalar(field);
  const chosen = [];
  for (const from of dataset.splits) {
    const values = await columnValues(from, field);
    const positions = await orderOfCells(values, field, !!descending, context.job);
    chosen.push({ name: from.name, from, positions });
  }
  return pickRows(dataset, chosen, context);
}

/**
 * Joins datasets. Splits of one name are joined, and so are the classes of labels. A column that
 * some lack is null there.
 */
export function concatenate(all: Dataset[], into: string | undefined): Dataset {
  const fields: Field[] = [];
  for (const dataset of all) {
    mergeFields(fields, dataset, ({ name, feature }, earlier) => {
      if (feature.kind !== 'label' || earlier.feature.kind !== 'label')
        throw new InputError(
          `The column ${name} is ${describeFeature(earlier.feature)} in one dataset and ${describeFeature(feature)} in another. Cast one first.`,
        );
      earlier.feature = {
        kind: 'label',
        names: [...new Set([...earlier.feature.names, ...feature.names])],
      };
    });
  }
  const splits = groupBySplit(
    all.flatMap((dataset) => dataset.splits),
    ({ name }) => into ?? name,
  ).map(([name, parts]) => ({ name, shards: parts.flatMap(({ shards }) => shards) }));
  return { ...all[0], fields, splits };
}

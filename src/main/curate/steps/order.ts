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
import { breathe } from '../../workers/job.ts';
import { columnValues, pickRows, type ViewStepContext } from './parts.ts';

export async function shuffle(
  dataset: Dataset,
  { seed }: StepOf<'shuffle'>,
  tools: ViewStepContext,
): Promise<Dataset> {
  const chosen = [];
  for (const from of dataset.splits) {
    const positions = countUpTo(countRows(from));
    const random = seededRandom(seed);
    for (const part of rangesForTasks(positions.length).reverse()) {
      shuffleInPlace(positions, random, part);
      await breathe(tools.job);
    }
    chosen.push({ name: from.name, from, positions });
  }
  return pickRows(dataset, chosen, tools);
}

export function select(
  dataset: Dataset,
  { split, offset, limit = Infinity, rows }: StepOf<'select'>,
  tools: ViewStepContext,
): Promise<Dataset> {
  const chosen = pickSplits(dataset, split);
  return pickRows(
    dataset,
    chosen.map((from) => {
      const beyond = rows?.find((row) => row >= countRows(from));
      if (beyond !== undefined)
        throw new InputError(
          `${from.name} has no row ${beyond}. Its rows are 0 to ${countRows(from) - 1}.`,
        );
      const all = rows ? Uint32Array.from(rows) : countUpTo(countRows(from));
      return { name: from.name, from, positions: all.subarray(offset, offset + limit) };
    }),
    tools,
  );
}

export function requireScalar({ name, feature }: Field): void {
  if (feature.kind === 'label' || (feature.kind === 'value' && !feature.dtype.includes('binary')))
    return;
  throw new InputError(
    `The column ${name} is ${describeFeature(feature)}. Choose one of numbers, text or labels.`,
  );
}

/** Stable, with nulls last in either direction. */
export async function sort(
  dataset: Dataset,
  { column, descending }: StepOf<'sort'>,
  tools: ViewStepContext,
): Promise<Dataset> {
  const field = dataset.fields[requireColumn(dataset.fields, column)];
  requireScalar(field);
  const picks = [];
  for (const from of dataset.splits) {
    const values = await columnValues(from, field);
    const positions = await orderOfCells(values, field, !!descending, tools.job);
    picks.push({ name: from.name, from, positions });
  }
  return pickRows(dataset, picks, tools);
}

/** Splits of one name are joined, and so are the classes of labels. A column that some lack is null there. */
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

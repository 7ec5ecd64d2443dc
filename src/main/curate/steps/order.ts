/** Steps that choose and order rows. */
import { InputError } from '../../../shared/errors.ts';
import { describeFeature, requireColumn, type Field } from '../../../shared/features.ts';
import { countUpTo, seededRandom, shuffleInPlace } from '../../../shared/random.ts';
import type { StepOf } from '../../../shared/recipe.ts';
import { groupBySplit } from '../../../shared/split-names.ts';
import { byCodePoint } from '../../../shared/text.ts';
import { countRows, pickSplits, totalRows, type Dataset } from '../../dataset/dataset.ts';
import { mergeFields } from '../../dataset/merge.ts';
import { uniformRows } from '../../dataset/rows.ts';
import type { Draft } from '../../dataset/write.ts';
import type { Cell } from '../../formats/cell.ts';
import { columnValues, pickRows } from './parts.ts';

export function shuffle(dataset: Dataset, { seed }: StepOf<'shuffle'>): Draft {
  return pickRows(
    dataset,
    dataset.splits.map((from) => ({
      name: from.name,
      from,
      positions: shuffleInPlace(countUpTo(countRows(from)), seededRandom(seed)),
    })),
  );
}

export function select(
  dataset: Dataset,
  { split, offset, limit = Infinity, rows }: StepOf<'select'>,
): Draft {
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
  );
}

export function compareCells(a: Cell, b: Cell): number {
  if (typeof a === 'string' && typeof b === 'string') return byCodePoint(a, b);
  return a === null || b === null ? 0 : a < b ? -1 : a > b ? 1 : 0;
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
): Promise<Draft> {
  const field = dataset.fields[requireColumn(dataset.fields, column)];
  requireScalar(field);
  const picks = [];
  for (const from of dataset.splits) {
    const values = await columnValues(from, field);
    const isMissing = (row: number) => Number(values[row] === null || Number.isNaN(values[row]));
    const positions = countUpTo(values.length).sort(
      (a, b) =>
        isMissing(a) - isMissing(b) ||
        compareCells(values[a], values[b]) * (descending ? -1 : 1) ||
        a - b,
    );
    picks.push({ name: from.name, from, positions });
  }
  return pickRows(dataset, picks);
}

/** Splits of one name are joined, and so are the classes of labels. A column that some lack is null there. */
export function concatenate(all: Dataset[], into: string | undefined): Draft {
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
  ).map(([name, parts]) => ({
    name,
    batches: uniformRows(
      parts.flatMap(({ shards }) => shards),
      fields,
    ),
  }));
  return {
    fields,
    splits,
    info: all[0].info,
    rows: all.reduce((sum, dataset) => sum + totalRows(dataset), 0),
  };
}

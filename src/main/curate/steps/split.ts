import { CHECKS, COPY_SIMILARITY } from '../../../shared/api/quality.ts';
import { InputError } from '../../../shared/errors.ts';
import { mediaKind, requireColumn } from '../../../shared/features.ts';
import { addTo } from '../../../shared/maps.ts';
import { countUpTo, seededRandom, shuffleInPlace } from '../../../shared/random.ts';
import type { StepOf } from '../../../shared/recipe.ts';
import { bySplitOrder } from '../../../shared/split-names.ts';
import { requireVectorColumn } from '../../../shared/vectors.ts';
import { countRows, type Dataset, type Split } from '../../dataset/dataset.ts';
import { RandomAccess } from '../../dataset/random-access.ts';
import type { Cell } from '../../formats/cell.ts';
import { groupsByMd5, groupsOfCopies } from '../../quality/copies.ts';
import { VectorComparer } from '../../quality/likeness.ts';
import { survey } from '../../quality/survey.ts';
import { joinGroups } from '../../vectors/sets.ts';
import { requireScalar } from './order.ts';
import { columnValues, pickRows, type ViewStepContext, type StepContext } from './parts.ts';

type SplitStep = StepOf<'split'>;

/** The column, where similar rows are to stay together. */
function vectorsToCompare(dataset: Dataset, options: SplitStep): string | undefined {
  const { together, similarity, vectors } = options;
  if (together === 'similar') return requireVectorColumn(dataset, vectors);
  if (similarity === undefined && vectors === undefined) return undefined;
  throw new InputError(
    'similarity and vectors go with together: similar. Add that, or remove them.',
  );
}

/** Positions that must land in one split. The repeats of a row always do. */
async function inseparableGroups(
  dataset: Dataset,
  from: Split,
  options: SplitStep,
  { runner, job }: StepContext,
): Promise<number[][]> {
  const { together } = options;
  const vectorColumn = vectorsToCompare(dataset, options);
  const access = new RandomAccess(from.shards, []);
  const byRow = new Map<string, number[]>();
  for (let position = 0; position < access.length; position++) {
    const { shard, row } = access.locate(position);
    const key = `${row} ${from.shards[shard].file}`;
    addTo(byRow, key, position);
  }
  if (together === 'none') return [...byRow.values()];
  // Exact copies need no decoding where an md5 column names them.
  const needsMedia = together !== 'exact' || !dataset.fields.some(({ name }) => name === 'md5');
  const fields = dataset.fields.filter(({ feature }) => needsMedia || !mediaKind(feature));
  const surveyed = await survey({ fields, splits: [from] }, runner, job);
  const difference = CHECKS['near-duplicates'].scale?.threshold ?? 0;
  let groups =
    together === 'exact' ? groupsByMd5(surveyed) : await groupsOfCopies(surveyed, difference, job);
  if (vectorColumn !== undefined) {
    const likeness = await new VectorComparer().compare(from.shards, vectorColumn, surveyed, job);
    const chains = likeness.chains(options.similarity ?? COPY_SIMILARITY);
    groups = joinGroups([...groups, ...chains], surveyed.rows.length);
  }
  const keysOf = (group: number[]) =>
    new Set(group.map((at) => `${surveyed.rows[at].row} ${surveyed.rows[at].file}`));
  // A shard that is listed twice is surveyed twice, and its rows are taken the first time.
  const take = (key: string) => byRow.get(key)?.splice(0) ?? [];
  return groups
    .map((group) => [...keysOf(group)].flatMap(take))
    .filter(({ length }) => length > 0)
    .sort(([a], [b]) => a - b);
}

/** Gives each group to the split that is furthest short of its share, class after class. */
function deal(strata: number[][][], shares: number[]): number[][] {
  const dealt = shares.map((): number[] => []);
  let total = 0;
  for (const group of strata.flat()) {
    total += group.length;
    const wants = shares.map((share, i) =>
      share > 0 ? share * total - dealt[i].length : -Infinity,
    );
    const into = dealt[wants.indexOf(Math.max(...wants))];
    for (const position of group) into.push(position);
  }
  return dealt;
}

/** Divides `train`, or the only split. Rows keep their order, and other splits stay as they are. */
export async function split(
  dataset: Dataset,
  options: SplitStep,
  tools: ViewStepContext,
): Promise<Dataset> {
  const { validation, test, seed, stratify } = options;
  if (validation + test <= 0 || validation + test >= 1)
    throw new InputError(
      'validation and test are shares that together lie between 0 and 1, such as 0.1 each.',
    );
  const from =
    dataset.splits.length === 1
      ? dataset.splits[0]
      : dataset.splits.find(({ name }) => name === 'train');
  const shares = Object.entries({ train: 1 - validation - test, validation, test }).filter(
    ([, share]) => share > 0,
  );
  const others = dataset.splits.filter((each) => each !== from);
  const taken = others.find(({ name }) => shares.some(([wanted]) => wanted === name));
  if (!from || taken)
    throw new InputError(
      `${taken ? `There is a split ${taken.name} already` : 'There is no train split to divide'}. To divide all rows afresh, first concatenate them into train.`,
    );

  const field =
    stratify === undefined ? undefined : dataset.fields[requireColumn(dataset.fields, stratify)];
  if (field) requireScalar(field);
  const classes = field ? await columnValues(from, field) : [];
  const strata = new Map<Cell, number[][]>();
  for (const group of shuffleInPlace(
    await inseparableGroups(dataset, from, options, tools),
    seededRandom(seed),
  )) {
    addTo(strata, classes[group[0]], group);
  }
  const dealt = deal(
    [...strata.values()],
    shares.map(([, share]) => share),
  );
  const empty = shares.find((_, i) => dealt[i].length === 0);
  if (empty)
    throw new InputError(
      `${empty[0]} would get no rows, since there are too few distinct ones. Give it a larger share.`,
    );
  const picks = [
    ...shares.map(([name], i) => ({ name, from, positions: Uint32Array.from(dealt[i]).sort() })),
    ...others.map((other) => ({
      name: other.name,
      from: other,
      positions: countUpTo(countRows(other)),
    })),
  ];
  return pickRows(
    dataset,
    picks.sort((a, b) => bySplitOrder(a.name, b.name)),
    tools,
  );
}

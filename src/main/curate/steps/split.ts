/** The step that divides rows into train, validation and test, keeping copies of a row together. */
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
import { VectorComparer } from '../../quality/similarity.ts';
import { survey } from '../../quality/survey.ts';
import { joinGroups } from '../../vectors/sets.ts';
import { columnValues, requireScalar } from './column-values.ts';
import type { ViewStepContext, StepContext } from './context.ts';
import { pickRows } from './pick-rows.ts';

type SplitStep = StepOf<'split'>;

/** Returns the column of vectors if similar rows are to stay together, and else undefined. */
function vectorsToCompare(dataset: Dataset, step: SplitStep): string | undefined {
  const { together, similarity, vectors } = step;
  if (together === 'similar') return requireVectorColumn(dataset, vectors);
  if (similarity === undefined && vectors === undefined) return undefined;
  throw new InputError(
    'similarity and vectors go with together: similar. Add that, or remove them.',
  );
}

/**
 * Returns the groups of positions that must each land in one split. The repeats of a row always do.
 */
async function inseparableGroups(
  dataset: Dataset,
  from: Split,
  step: SplitStep,
  { runner, job }: StepContext,
): Promise<number[][]> {
  const { together } = step;
  const vectorColumn = vectorsToCompare(dataset, step);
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
    const similarity = await new VectorComparer().compare(from.shards, vectorColumn, surveyed, job);
    const chains = similarity.chains(step.similarity ?? COPY_SIMILARITY);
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
function dealGroups(strata: number[][][], shares: number[]): number[][] {
  const dealt = shares.map((): number[] => []);
  let total = 0;
  for (const group of strata.flat()) {
    total += group.length;
    const shortfalls = shares.map((share, i) =>
      share > 0 ? share * total - dealt[i].length : -Infinity,
    );
    const into = dealt[shortfalls.indexOf(Math.max(...shortfalls))];
    for (const position of group) into.push(position);
  }
  return dealt;
}

/** Returns the split to divide, and the others. Throws if one of those has a name that is wanted. */
function chooseSplitToDivide(
  { splits }: Dataset,
  newNames: string[],
): { from: Split; others: Split[] } {
  const from = splits.length === 1 ? splits[0] : splits.find(({ name }) => name === 'train');
  const others = splits.filter((each) => each !== from);
  const taken = others.find(({ name }) => newNames.includes(name));
  if (from && !taken) return { from, others };
  const reason = taken
    ? `There is a split ${taken.name} already`
    : 'There is no train split to divide';
  throw new InputError(`${reason}. To divide all rows afresh, first concatenate them into train.`);
}

/** Returns each row's value in the column to stratify by, or nothing if there is no such column. */
async function classesOfRows(
  { fields }: Dataset,
  from: Split,
  column: string | undefined,
): Promise<Cell[]> {
  if (column === undefined) return [];
  const field = fields[requireColumn(fields, column)];
  requireScalar(field);
  return columnValues(from, field);
}

/** Divides `train`, or the only split. Rows keep their order, and other splits stay as they are. */
export async function split(
  dataset: Dataset,
  step: SplitStep,
  context: ViewStepContext,
): Promise<Dataset> {
  const { validation, test, seed, stratify } = step;
  if (validation + test <= 0 || validation + test >= 1)
    throw new InputError(
      'validation and test are shares that together lie between 0 and 1, such as 0.1 each.',
    );
  const wanted = Object.entries({ train: 1 - validation - test, validation, test }).filter(
    ([, share]) => share > 0,
  );
  const names = wanted.map(([name]) => name);
  const shares = wanted.map(([, share]) => share);
  const { from, others } = chooseSplitToDivide(dataset, names);

  const classes = await classesOfRows(dataset, from, stratify);
  const groups = await inseparableGroups(dataset, from, step, context);
  shuffleInPlace(groups, seededRandom(seed));
  const strata = new Map<Cell, number[][]>();
  for (const group of groups) addTo(strata, classes[group[0]], group);
  const dealt = dealGroups([...strata.values()], shares);
  const empty = names.find((_, i) => dealt[i].length === 0);
  if (empty)
    throw new InputError(
      `${empty} would get no rows, since there are too few distinct ones. Give it a larger share.`,
    );

  const chosen = [
    ...names.map((name, i) => ({ name, from, positions: Uint32Array.from(dealt[i]).sort() })),
    ...others.map((other) => ({
      name: other.name,
      from: other,
      positions: countUpTo(countRows(other)),
    })),
  ];
  chosen.sort((a, b) => bySplitOrder(a.name, b.name));
  return pickRows(dataset, chosen, context);
}

/** Steps that change columns. */
import { InputError } from '../../../shared/errors.ts';
import {
  isText,
  requireColumn,
  stored,
  TEXT,
  type Feature,
  type Field,
} from '../../../shared/features.ts';
import type { StepOf } from '../../../shared/recipe.ts';
import { plural } from '../../../shared/wording.ts';
import type { Dataset } from '../../dataset/dataset.ts';
import { orderOfCells } from '../../dataset/order.ts';
import { featureOf } from '../../dataset/values.ts';
import type { Cell } from '../../formats/cell.ts';
import { castCell, toCell } from '../../formats/to-cell.ts';
import { withTimeLimit } from '../../indexing/rules/time-limit.ts';
import { within } from '../../system/failure.ts';
import type { Job } from '../../workers/job.ts';
import { requireScalar } from './order.ts';
import {
  columnValues,
  unchangedColumns,
  withColumns,
  type OutputColumn,
  type ViewStepContext,
} from './parts.ts';

function changeColumn(
  dataset: Dataset,
  at: number,
  change: Partial<OutputColumn>,
  tools: ViewStepContext,
): Promise<Dataset> {
  const outcomes = unchangedColumns(dataset).map((each, i) =>
    i === at ? { ...each, ...change } : each,
  );
  return withColumns(dataset, outcomes, tools);
}

export function rename(
  dataset: Dataset,
  { column, to }: StepOf<'rename'>,
  tools: ViewStepContext,
): Promise<Dataset> {
  return changeColumn(dataset, requireColumn(dataset.fields, column), { name: to }, tools);
}

export function remove(
  dataset: Dataset,
  { columns }: StepOf<'remove'>,
  tools: ViewStepContext,
): Promise<Dataset> {
  const gone = columns.map((name) => requireColumn(dataset.fields, name));
  return withColumns(
    dataset,
    unchangedColumns(dataset).filter(({ from }) => !gone.includes(from)),
    tools,
  );
}

export function cast(
  dataset: Dataset,
  { column, type }: StepOf<'cast'>,
  tools: ViewStepContext,
): Promise<Dataset> {
  const at = requireColumn(dataset.fields, column);
  const feature = featureOf(type, column);
  const make = (cell: Cell) =>
    within(`column ${column}`, () => castCell(cell, dataset.fields[at].feature, feature));
  return changeColumn(dataset, at, { feature, make }, tools);
}

/** Each member of a struct becomes a column `parent.member`, at any depth. */
export function flatten(dataset: Dataset, tools: ViewStepContext): Promise<Dataset> {
  function leaves(outcome: OutputColumn): OutputColumn[] {
    const type = stored(outcome.feature);
    if (type.kind !== 'struct') return [outcome];
    return type.fields.flatMap(({ name, feature }, i) => {
      const make = (cell: Cell) => {
        const parent = outcome.make ? outcome.make(cell) : cell;
        return Array.isArray(parent) ? parent[i] : null;
      };
      return leaves({ name: `${outcome.name}.${name}`, feature, from: outcome.from, make });
    });
  }
  return withColumns(dataset, unchangedColumns(dataset).flatMap(leaves), tools);
}

/** The distinct values of all splits, in order, as class names; and the way from a value to its number. */
export async function classesOf(
  dataset: Dataset,
  field: Field,
  job: Job,
): Promise<Pick<OutputColumn, 'feature' | 'make'>> {
  if (field.feature.kind === 'label') return { feature: field.feature };
  requireScalar(field);
  const distinct = new Set<Cell>();
  for (const split of dataset.splits)
    for (const cell of await columnValues(split, field)) distinct.add(cell);
  distinct.delete(null);
  const nameOf = (cell: Cell) => castCell(cell, field.feature, TEXT);
  const values = [...distinct];
  const order = await orderOfCells(values, field, false, job);
  const feature: Feature = {
    kind: 'label',
    names: Array.from(order, (at) => String(nameOf(values[at]))),
  };
  return {
    feature,
    make: (cell) => (cell === null ? null : toCell(String(nameOf(cell)), feature)),
  };
}

export async function classEncode(
  dataset: Dataset,
  { column }: StepOf<'class_encode'>,
  tools: ViewStepContext,
): Promise<Dataset> {
  const at = requireColumn(dataset.fields, column);
  return changeColumn(dataset, at, await classesOf(dataset, dataset.fields[at], tools.job), tools);
}

/** `{name}` captures, `*` skips, and the pattern is matched against the end of the path. */
function compileTemplate(pattern: string): { names: string[]; expression: RegExp } {
  const names: string[] = [];
  const source = pattern.replace(/\{([^{}]+)\}|[^\w/]/gu, (part, name?: string) => {
    if (name) names.push(name);
    return name
      ? '([^/]+?)'
      : part === '*'
        ? '[^/]*?'
        : `\\u{${part.codePointAt(0)?.toString(16)}}`;
  });
  if (names.length === 0)
    throw new InputError(
      'The pattern names no column. Write each in braces, as in {speaker}_*_{emotion}_*.wav.',
    );
  return { names, expression: new RegExp(`(?:^|/)${source}$`, 'u') };
}

export async function extract(
  dataset: Dataset,
  { column, pattern }: StepOf<'extract'>,
  tools: ViewStepContext,
): Promise<Dataset> {
  const at = requireColumn(dataset.fields, column);
  if (!isText(dataset.fields[at].feature))
    throw new InputError(`The column ${column} is not text. Choose one that is.`);
  const { names, expression } = compileTemplate(pattern);
  const misses: Cell[] = [];
  let total = 0;
  for (const split of dataset.splits) {
    const paths = await columnValues(split, dataset.fields[at]);
    total += paths.length;
    withTimeLimit(pattern, paths.length * 100, () =>
      paths.forEach((path) => expression.test(String(path ?? '')) || misses.push(path)),
    );
  }
  if (misses.length > 0) {
    const message = `${pattern} does not match ${plural(misses.length, 'name')}, such as ${String(misses[0])}.`;
    if (misses.length === total) throw new InputError(`${message} Change the pattern.`);
    tools.job.warn(`${message} Their new columns are null.`);
  }
  const added = names.map((name, i) => ({
    name,
    feature: TEXT,
    from: at,
    make: (path: Cell) => expression.exec(String(path ?? ''))?.[i + 1] ?? null,
  }));
  return withColumns(dataset, [...unchangedColumns(dataset), ...added], tools);
}

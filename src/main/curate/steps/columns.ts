/** Steps that change columns. */
import { InputError } from '../../../shared/errors.ts';
import {
  isText,
  requireColumn,
  storageFeature,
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
import type { Job } from '../../workers/job.ts';
import { columnValues, requireScalar } from './column-values.ts';
import type { ViewStepContext } from './context.ts';
import { unchangedColumns, withColumns, type OutputColumn } from './output-columns.ts';

/** The time that a pattern may take goes by the length of its text, which is estimated with this. */
const TYPICAL_PATH_LENGTH = 100;

function changeColumn(
  dataset: Dataset,
  at: number,
  change: Partial<OutputColumn>,
  context: ViewStepContext,
): Promise<Dataset> {
  const outputs = unchangedColumns(dataset).map((each, i) =>
    i === at ? { ...each, ...change } : each,
  );
  return withColumns(dataset, outputs, context);
}

export function rename(
  dataset: Dataset,
  { column, to }: StepOf<'rename'>,
  context: ViewStepContext,
): Promise<Dataset> {
  return changeColumn(dataset, requireColumn(dataset.fields, column), { name: to }, context);
}

export function remove(
  dataset: Dataset,
  { columns }: StepOf<'remove'>,
  context: ViewStepContext,
): Promise<Dataset> {
  const removed = columns.map((name) => requireColumn(dataset.fields, name));
  return withColumns(
    dataset,
    unchangedColumns(dataset).filter(({ from }) => !removed.includes(from)),
    context,
  );
}

export function cast(
  dataset: Dataset,
  { column, type }: StepOf<'cast'>,
  context: ViewStepContext,
): Promise<Dataset> {
  const at = requireColumn(dataset.fields, column);
  const feature = featureOf(type, column);
  function compute(cell: Cell): Cell {
    try {
      return castCell(cell, dataset.fields[at].feature, feature);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(
        `column ${column}: ${error.message}. Mend the value, or choose another type.`,
      );
    }
  }
  return changeColumn(dataset, at, { feature, compute }, context);
}

/** Each member of a struct becomes a column `parent.member`, at any depth. */
export function flatten(dataset: Dataset, context: ViewStepContext): Promise<Dataset> {
  function leaves(output: OutputColumn): OutputColumn[] {
    const type = storageFeature(output.feature);
    if (type.kind !== 'struct') return [output];
    return type.fields.flatMap(({ name, feature }, i) => {
      const compute = (cell: Cell) => {
        const parent = output.compute ? output.compute(cell) : cell;
        return Array.isArray(parent) ? parent[i] : null;
      };
      return leaves({ name: `${output.name}.${name}`, feature, from: output.from, compute });
    });
  }
  return withColumns(dataset, unchangedColumns(dataset).flatMap(leaves), context);
}

/**
 * Makes a label of a column. Its classes are the distinct values of all splits, in order, and
 * `compute` gives a value's class number.
 */
export async function classesOf(
  dataset: Dataset,
  field: Field,
  job: Job,
): Promise<Pick<OutputColumn, 'feature' | 'compute'>> {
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
    compute: (cell) => (cell === null ? null : toCell(String(nameOf(cell)), feature)),
  };
}

export async function classEncode(
  dataset: Dataset,
  { column }: StepOf<'class_encode'>,
  context: ViewStepContext,
): Promise<Dataset> {
  const at = requireColumn(dataset.fields, column);
  return changeColumn(
    dataset,
    at,
    await classesOf(dataset, dataset.fields[at], context.job),
    context,
  );
}

/**
 * Turns a pattern such as `{speaker}_*.wav` into a regular expression, with the names of its
 * groups. `{name}` captures, `*` skips, and the pattern is matched against the end of the path.
 */
function compileTemplate(pattern: string): { names: string[]; expression: RegExp } {
  const names: string[] = [];
  const source = pattern.replace(/\{([^{}]+)\}|[^\w/]/gu, (part, name?: string) => {
    if (name) {
      names.push(name);
      return '([^/]+?)';
    }
    if (part === '*') return '[^/]*?';
    // Any other character stands for itself.
    return `\\u{${part.codePointAt(0)?.toString(16)}}`;
  });
  if (names.length === 0)
    throw new InputError(
      'The pattern names no column. Write each in braces, as in {speaker}_*_{emotion}_*.wav.',
    );
  return { names, expression: new RegExp(`(?:^|/)${source}$`, 'u') };
}

/** Adds a column for each `{name}` in the pattern, with that part of the path. */
export async function extract(
  dataset: Dataset,
  { column, pattern }: StepOf<'extract'>,
  context: ViewStepContext,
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
    withTimeLimit(pattern, paths.length * TYPICAL_PATH_LENGTH, () => {
      for (const path of paths) if (!expression.test(String(path ?? ''))) misses.push(path);
    });
  }
  if (misses.length > 0) {
    const message = `${pattern} does not match ${plural(misses.length, 'name')}, such as ${String(misses[0])}.`;
    if (misses.length === total) throw new InputError(`${message} Change the pattern.`);
    context.job.warn(`${message} Their new columns are null.`);
  }
  const added = names.map((name, i) => ({
    name,
    feature: TEXT,
    from: at,
    compute: (path: Cell) => expression.exec(String(path ?? ''))?.[i + 1] ?? null,
  }));
  return withColumns(dataset, [...unchangedColumns(dataset), ...added], context);
}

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
import { featureOf } from '../../dataset/values.ts';
import type { Draft } from '../../dataset/write.ts';
import type { Cell } from '../../formats/cell.ts';
import { castCell, toCell } from '../../formats/to-cell.ts';
import { withTimeLimit } from '../../indexing/rules/time-limit.ts';
import { within } from '../../system/failure.ts';
import { compareCells, requireScalar } from './order.ts';
import { columnValues, mapRows, requireDistinct, type Tools } from './parts.ts';

const replaced = <T>(items: T[], at: number, item: T) =>
  items.map((each, i) => (i === at ? item : each));

export function rename(dataset: Dataset, { column, to }: StepOf<'rename'>): Draft {
  const at = requireColumn(dataset.fields, column);
  return mapRows(
    dataset,
    requireDistinct(replaced(dataset.fields, at, { ...dataset.fields[at], name: to })),
    (row) => row,
  );
}

export function remove(dataset: Dataset, { columns }: StepOf<'remove'>): Draft {
  const gone = columns.map((name) => requireColumn(dataset.fields, name));
  const rest = <T>(items: T[]) => items.filter((_, i) => !gone.includes(i));
  return mapRows(dataset, requireDistinct(rest(dataset.fields)), rest);
}

export function cast(dataset: Dataset, { column, type }: StepOf<'cast'>): Draft {
  const at = requireColumn(dataset.fields, column);
  const [from, feature] = [dataset.fields[at].feature, featureOf(type, column)];
  return mapRows(dataset, replaced(dataset.fields, at, { name: column, feature }), (row) =>
    replaced(
      row,
      at,
      within(`column ${column}`, () => castCell(row[at], from, feature)),
    ),
  );
}

/** Each member of a struct becomes a column `parent.member`, at any depth. */
export function flatten(dataset: Dataset): Draft {
  function leaves(
    field: Field,
    read: (row: Cell[]) => Cell,
  ): { field: Field; read: typeof read }[] {
    const type = stored(field.feature);
    if (type.kind !== 'struct') return [{ field, read }];
    return type.fields.flatMap(({ name, feature }, i) =>
      leaves({ name: `${field.name}.${name}`, feature }, (row) => {
        const parent = read(row);
        return Array.isArray(parent) ? parent[i] : null;
      }),
    );
  }
  const all = dataset.fields.flatMap((field, i) => leaves(field, (row) => row[i]));
  return mapRows(dataset, requireDistinct(all.map(({ field }) => field)), (row) =>
    all.map(({ read }) => read(row)),
  );
}

/** The distinct values of all splits, in order, as class names; and the way from a value to its number. */
export async function classesOf(
  dataset: Dataset,
  field: Field,
): Promise<{ feature: Feature; encode(cell: Cell): Cell }> {
  if (field.feature.kind === 'label') return { feature: field.feature, encode: (cell) => cell };
  requireScalar(field);
  const distinct = new Set<Cell>();
  for (const split of dataset.splits)
    for (const cell of await columnValues(split, field)) distinct.add(cell);
  distinct.delete(null);
  const nameOf = (cell: Cell) => castCell(cell, field.feature, TEXT);
  const feature: Feature = {
    kind: 'label',
    names: [...distinct].sort(compareCells).map((cell) => String(nameOf(cell))),
  };
  return {
    feature,
    encode: (cell) => (cell === null ? null : toCell(String(nameOf(cell)), feature)),
  };
}

export async function classEncode(
  dataset: Dataset,
  { column }: StepOf<'class_encode'>,
): Promise<Draft> {
  const at = requireColumn(dataset.fields, column);
  const { feature, encode } = await classesOf(dataset, dataset.fields[at]);
  return mapRows(dataset, replaced(dataset.fields, at, { name: column, feature }), (row) =>
    replaced(row, at, encode(row[at])),
  );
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
  { job }: Tools,
): Promise<Draft> {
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
    job.warn(`${message} Their new columns are null.`);
  }
  const fields = requireDistinct([
    ...dataset.fields,
    ...names.map((name) => ({ name, feature: TEXT })),
  ]);
  return mapRows(dataset, fields, (row) => [
    ...row,
    ...(expression.exec(String(row[at] ?? ''))?.slice(1) ?? names.map(() => null)),
  ]);
}

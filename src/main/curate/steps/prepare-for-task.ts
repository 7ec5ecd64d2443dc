/**
 * Casts a dataset for a machine-learning task, such as text classification. Templates live in its
 * info, as `task_templates: [{task, columns}]`.
 */
import { InputError } from '../../../shared/errors.ts';
import {
  describeFeature,
  requireColumn,
  TEXT,
  valueFeature,
  type Feature,
  type Field,
} from '../../../shared/features.ts';
import { memberAt, toJson } from '../../../shared/json.ts';
import type { StepOf } from '../../../shared/recipe.ts';
import { guessColumn, ML_TASKS } from '../../../shared/ml-tasks.ts';
import type { Dataset } from '../../dataset/dataset.ts';
import type { Cell } from '../../formats/cell.ts';
import { castCell } from '../../formats/to-cell.ts';
import { withErrorPlace } from '../../system/failure.ts';
import { classesOf } from './columns.ts';
import type { ViewStepContext } from './context.ts';
import { withColumns, type OutputColumn } from './output-columns.ts';

const ANSWERS: Feature = {
  kind: 'struct',
  fields: [
    { name: 'text', feature: { kind: 'list', item: TEXT } },
    { name: 'answer_start', feature: { kind: 'list', item: valueFeature('int32') } },
  ],
};

/** Answers get their usual struct, any plain value becomes text, and the rest stays as it is. */
function castForRole(
  { name, feature: from }: Field,
  role: string,
): Pick<OutputColumn, 'feature' | 'compute'> {
  let feature = from;
  if (role === 'answers') feature = ANSWERS;
  else if (from.kind === 'value') feature = TEXT;
  if (feature === from) return { feature };
  const compute = (cell: Cell) =>
    withErrorPlace(`column ${name}`, () => castCell(cell, from, feature));
  return { feature, compute };
}

/** Keeps only the columns that the task needs, each named after its role in the task. */
export async function prepareForTask(
  dataset: Dataset,
  { task, columns = {} }: StepOf<'prepare_for_task'>,
  context: ViewStepContext,
): Promise<Dataset> {
  const { fields, info } = dataset;
  const roles = Object.keys(ML_TASKS[task]);
  const unknown = Object.keys(columns).find((role) => !roles.includes(role));
  if (unknown)
    throw new InputError(`${task} has no column ${unknown}. Its columns are ${roles.join(', ')}.`);
  const template = [memberAt(info, 'task_templates') ?? []]
    .flat()
    .find((each) => memberAt(each, 'task') === task);
  const outputs: OutputColumn[] = [];
  for (const role of roles) {
    const name =
      columns[role] ?? memberAt(template, 'columns', role) ?? guessColumn(fields, task, role);
    if (typeof name !== 'string')
      throw new InputError(
        `No column looks like the ${role} of ${task}. Name one, as columns: {${role}: NAME}.`,
      );
    const at = requireColumn(fields, name);
    const from = fields[at].feature;
    if (!ML_TASKS[task][role].fits(from))
      throw new InputError(
        `The column ${name} is ${describeFeature(from)}, which cannot be the ${role} of ${task}. Name another.`,
      );
    const change =
      role === 'labels'
        ? await classesOf(dataset, fields[at], context.job)
        : castForRole(fields[at], role);
    outputs.push({ name: role, from: at, ...change });
  }
  const templates = toJson([
    { task, columns: Object.fromEntries(roles.map((role) => [role, role])) },
  ]);
  return {
    ...(await withColumns(dataset, outputs, context)),
    info: new Map([...(info ?? []), ['task_templates', templates]]),
  };
}

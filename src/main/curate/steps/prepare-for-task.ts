/** Casts a dataset for a task. Templates live in its info, as `task_templates: [{task, columns}]`. */
import { InputError } from '../../../shared/errors.ts';
import {
  describeFeature,
  requireColumn,
  TEXT,
  value,
  type Feature,
} from '../../../shared/features.ts';
import { member, toJson } from '../../../shared/json.ts';
import type { StepOf } from '../../../shared/recipe.ts';
import { guessColumn, TASKS } from '../../../shared/tasks.ts';
import type { Dataset } from '../../dataset/dataset.ts';
import type { Cell } from '../../formats/cell.ts';
import { castCell } from '../../formats/to-cell.ts';
import { within } from '../../system/failure.ts';
import { classesOf } from './columns.ts';
import { withColumns, type OutputColumn, type ViewStepContext } from './parts.ts';

const ANSWERS: Feature = {
  kind: 'struct',
  fields: [
    { name: 'text', feature: { kind: 'list', item: TEXT } },
    { name: 'answer_start', feature: { kind: 'list', item: value('int32') } },
  ],
};

export async function prepareForTask(
  dataset: Dataset,
  { task, columns = {} }: StepOf<'prepare_for_task'>,
  tools: ViewStepContext,
): Promise<Dataset> {
  const { fields, info } = dataset;
  const roles = Object.keys(TASKS[task]);
  const unknown = Object.keys(columns).find((role) => !roles.includes(role));
  if (unknown)
    throw new InputError(`${task} has no column ${unknown}. Its columns are ${roles.join(', ')}.`);
  const template = [member(info, 'task_templates') ?? []]
    .flat()
    .find((each) => member(each, 'task') === task);
  const outcomes: OutputColumn[] = [];
  for (const role of roles) {
    const name =
      columns[role] ?? member(template, 'columns', role) ?? guessColumn(fields, task, role);
    if (typeof name !== 'string')
      throw new InputError(
        `No column looks like the ${role} of ${task}. Name one, as columns: {${role}: NAME}.`,
      );
    const at = requireColumn(fields, name);
    const from = fields[at].feature;
    if (!TASKS[task][role].fits(from))
      throw new InputError(
        `The column ${name} is ${describeFeature(from)}, which cannot be the ${role} of ${task}. Name another.`,
      );
    const feature = role === 'answers' ? ANSWERS : from.kind === 'value' ? TEXT : from;
    const cast = (cell: Cell) => within(`column ${name}`, () => castCell(cell, from, feature));
    const plain = { feature, make: feature === from ? undefined : cast };
    const made = role === 'labels' ? await classesOf(dataset, fields[at], tools.job) : plain;
    outcomes.push({ name: role, from: at, ...made });
  }
  const own = toJson([{ task, columns: Object.fromEntries(roles.map((role) => [role, role])) }]);
  return {
    ...(await withColumns(dataset, outcomes, tools)),
    info: new Map([...(info ?? []), ['task_templates', own]]),
  };
}

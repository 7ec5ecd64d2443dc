/** Says beforehand why a dataset could not be written, so that the window's button does not look ready. */
import type { CallInputs } from '../../shared/api/calls.ts';
import { InputError } from '../../shared/errors.ts';
import { filesOf } from '../dataset/dataset.ts';
import { checkTarget, refuseInsideSources } from '../dataset/staging.ts';
import { checkExport, requireRows } from '../export/dataset.ts';
import { allRows, keptRows, requireSources } from '../project/assembly.ts';
import { explainError } from '../system/failure.ts';
import type { Workspace } from './workspace.ts';

/** Throws whatever writing the rows would throw before it starts. */
async function requireWritable(
  workspace: Workspace,
  { keptOnly, target, format, ...options }: CallInputs['refusal'],
) {
  const { snapshot, evaluator } = workspace;
  const { assembly } = snapshot.state;
  requireSources(assembly);
  if (keptOnly) evaluator.requireRules();
  const dataset = keptOnly ? keptRows(snapshot.requireResolution()) : allRows(assembly);
  // Until every file is read, the rules may drop rows that they will keep.
  if (!evaluator.rowsInfo().project?.unread) requireRows(dataset);
  if (target === undefined) return;
  if (format) return checkExport(dataset, { ...options, target, format, about: {} });
  refuseInsideSources(target, dataset.inputs ?? []);
  checkTarget({ ...options, target, inputs: filesOf(dataset) });
}

export async function refusalOf(
  workspace: Workspace,
  input: CallInputs['refusal'],
): Promise<string | null> {
  try {
    await requireWritable(workspace, input);
    return null;
  } catch (thrown) {
    const error = explainError(thrown);
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

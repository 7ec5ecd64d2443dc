/** What the window writes of a project: exports, packed datasets and the results of recipes. */
import { resolve } from 'node:path';
import type { CallInputs, CallResults } from '../../shared/api/calls.ts';
import type { IndexExport } from '../../shared/api/export.ts';
import { parseBaseConfig } from '../../shared/config/base.ts';
import { InputError } from '../../shared/errors.ts';
import { transform } from '../curate/transform.ts';
import { filesOf, fingerprintOf, type Dataset } from '../dataset/dataset.ts';
import { copyOfRows, writeDataset } from '../dataset/write.ts';
import { keptForTraining } from '../export/index/kept.ts';
import type { IndexExportInput } from '../export/index/plan.ts';
import { exportIndexes } from '../export/index/write.ts';
import { packDataset } from '../import/plan-dataset.ts';
import { checkedConfig } from '../indexing/config-file.ts';
import { allRows, keptRows } from '../project/assembly.ts';
import type { Job } from '../workers/job.ts';
import { onOwnThread } from '../workers/thread.ts';
import { embedBeforeWriting } from './embedding.ts';
import { finalSnapshot } from './final-snapshot.ts';
import type { Workspace } from './workspace.ts';

/** Returns the kept rows, or all rows, once their files are read and their vectors made. */
export async function rowsToWrite(
  workspace: Workspace,
  { keptOnly }: { keptOnly: boolean },
  job: Job,
): Promise<Dataset> {
  await embedBeforeWriting(workspace, job);
  const { snapshot } = await finalSnapshot(workspace, job, { needsRules: keptOnly });
  return keptOnly ? keptRows(snapshot.requireResolution()) : allRows(snapshot.state.assembly, true);
}

/** Returns what an export of the indexes starts from, for its preview too. */
export async function exportInput(workspace: Workspace, request: IndexExport, job: Job) {
  const { snapshot, texts } = await finalSnapshot(workspace, job);
  const { index } = snapshot.state.assembly;
  if (index?.buckets && !request.prepare)
    throw new InputError(
      'This is a multireso index already. Open its base index or config to export another.',
    );
  // This throws for an error in the config's syntax, and says where it is.
  if (!index) checkedConfig('', texts.base, parseBaseConfig(texts.base));
  if (workspace.evaluator.hasFailed)
    throw new InputError('The config has an error. Mend it first.');
  const input: IndexExportInput = {
    request,
    kept: keptForTraining(snapshot.requireResolution(), texts.base),
    buckets: { text: texts.multireso, roots: snapshot.state.roots },
  };
  return { snapshot, input };
}

export async function exportIndex(
  workspace: Workspace,
  request: IndexExport,
  job: Job,
): Promise<string[]> {
  const { snapshot, input } = await exportInput(workspace, request, job);
  const { changeSurvey, pool } = snapshot.resources;
  const { files } = await exportIndexes(input, { survey: changeSurvey, runner: pool, job });
  // The export is named after the project, so that must keep its name from now on.
  const { sources } = workspace.snapshot.state.assembly;
  if (sources.some(({ listing }) => listing)) workspace.project.save();
  return files;
}

/** Writes every row as a dataset, and then takes the edits out of the project. */
export async function saveEdits(
  workspace: Workspace,
  { target }: CallInputs['saveEdits'],
  job: Job,
): Promise<void> {
  const dataset = await rowsToWrite(workspace, { keptOnly: false }, job);
  const output = {
    target,
    inputs: filesOf(dataset),
    fingerprint: fingerprintOf(dataset),
    label: 'Saving',
  };
  await writeDataset(copyOfRows(dataset), output, job);
  await workspace.change(({ project }) => project.forgetEdits(), job);
}

export async function pack(
  workspace: Workspace,
  input: CallInputs['pack'],
  job: Job,
): Promise<CallResults['pack']> {
  const dataset = await rowsToWrite(workspace, input, job);
  const target = resolve(input.target);
  return onOwnThread(packDataset, { dataset, target, overwrite: input.overwrite }, job);
}

export async function transformRows(
  workspace: Workspace,
  input: CallInputs['transform'],
  job: Job,
): Promise<void> {
  const places = input.steps.map((_, i) => `Step ${i + 1}: `);
  const dataset = await rowsToWrite(workspace, input, job);
  await onOwnThread(transform, { ...input, dataset, places }, job);
}

/** Exports the kept rows from the window, for a trainer that reads folders. */
import type { CallInputs, CallResults } from '../../shared/api/calls.ts';
import type { FolderExport } from '../../shared/api/trainers.ts';
import { InputError } from '../../shared/errors.ts';
import type { FolderExportInput } from '../export/folders/plan.ts';
import type { FolderExportContext } from '../export/folders/write.ts';
import type { Job } from '../workers/job.ts';
import { finalSnapshot } from './final-snapshot.ts';
import type { Workspace } from './workspace.ts';

async function prepare(workspace: Workspace, { target, remotePath }: FolderExport, job: Job) {
  const { snapshot } = await finalSnapshot(workspace, job, { needsRules: true });
  const { layout, ...training } = snapshot.training();
  if (!layout)
    throw new InputError('HunyuanDiT reads an index. Export that, or choose another trainer.');
  const { changeSurvey, epochs, pool } = snapshot.resources;
  const input: FolderExportInput = {
    request: { target, remotePath },
    resolution: snapshot.requireResolution(),
    training: { ...training, layout },
  };
  const tools: FolderExportContext = {
    survey: changeSurvey,
    sizes: epochs.sizes,
    runner: pool,
    job,
  };
  return { input, tools };
}

export async function previewFolders(
  workspace: Workspace,
  request: CallInputs['previewFolders'],
  job: Job,
): Promise<CallResults['previewFolders']> {
  const { input, tools } = await prepare(workspace, request, job);
  const { planFolderWork: workOut } = await import('../export/folders/work.ts');
  return (await workOut(input, tools)).report;
}

export async function writeFolders(
  workspace: Workspace,
  request: CallInputs['exportFolders'],
  job: Job,
): Promise<CallResults['exportFolders']> {
  const { input, tools } = await prepare(workspace, request, job);
  const { exportFolders } = await import('../export/folders/write.ts');
  const report = await exportFolders(input, tools);
  workspace.project.noteExport(input.training.name, input.request);
  return report;
}

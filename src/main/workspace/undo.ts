/** Undo and redo. */
import type { CallInputs } from '../../shared/api/calls.ts';
import type { EditState, UndoRedoResult } from '../../shared/api/edits.ts';
import { plural } from '../../shared/wording.ts';
import { writeCaptionFiles } from '../project/caption-files.ts';
import { quietJob, type Job } from '../workers/job.ts';
import { readAllFiles } from './background-reading.ts';
import type { Workspace } from './workspace.ts';

const FAILURES_SHOWN = 3;

/**
 * Undoes or redoes one history step, with any caption files that it wrote. It returns what that
 * changed, or null unless the step was an edit.
 */
export async function undoOrRedo(
  workspace: Workspace,
  { direction, editsOnly }: { direction: 'undo' | 'redo'; editsOnly: boolean },
  job: Job,
): Promise<UndoRedoResult | null> {
  const step = await workspace.change(async (resolver, snapshot) => {
    const { project } = resolver;
    const next = project.nextStep(direction, editsOnly);
    project.travel(direction, editsOnly);
    if (next?.kind !== 'edit' || !next.files) return next;
    const failures = [...writeCaptionFiles(next.files, direction, project.locations).values()];
    failures.slice(0, FAILURES_SHOWN).forEach((failure) => job.warn(failure));
    if (failures.length > FAILURES_SHOWN)
      job.warn(`In all, ${plural(failures.length, 'caption file')} could not be put back.`);
    await resolver.refresh(snapshot.state.assembly, quietJob());
    return next;
  }, job);
  if (step?.kind !== 'edit') return null;
  if (step.files) await readAllFiles(workspace, job);
  return {
    cells: step.groups.reduce((sum, { rows }) => sum + rows.length, 0),
    name: step.groups.at(0)?.rows.at(0)?.name,
    files: step.files?.length ?? 0,
  };
}

/** Tells how the edits stand, after undoing or redoing one if the input asks for that. */
export async function editState(
  workspace: Workspace,
  input: CallInputs['edits'],
  job: Job,
): Promise<EditState> {
  if (input.travel) await undoOrRedo(workspace, { direction: input.travel, editsOnly: true }, job);
  return {
    cells: workspace.snapshot.state.assembly.edits.cells,
    ...workspace.undoState({ editsOnly: true }),
  };
}

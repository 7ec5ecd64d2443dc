import type { CallInputs, CallResults, WorkspaceCall } from '../../shared/api/calls.ts';
import type { Job } from '../workers/job.ts';
import type { Workspace } from './workspace.ts';

/** For each of some calls, the function that answers it in a workspace. */
export type CallAnswers<Names extends WorkspaceCall> = {
  [Name in Names]: (
    workspace: Workspace,
    input: CallInputs[Name],
    job: Job,
  ) => Promise<CallResults[Name]> | CallResults[Name];
};

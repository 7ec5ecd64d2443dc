import type { Inputs, Results, WorkspaceCall } from '../../shared/api/calls.ts';
import type { Job } from '../workers/job.ts';
import type { Workspace } from './workspace.ts';

/** For each of some calls, the function that answers it in a workspace. */
export type CallAnswers<Names extends WorkspaceCall> = {
  [Name in Names]: (
    workspace: Workspace,
    input: Inputs[Name],
    job: Job,
  ) => Promise<Results[Name]> | Results[Name];
};

import type { Inputs, Results, WorkspaceCall } from '../../shared/api/calls.ts';
import type { Job } from '../workers/job.ts';
import { Workspace } from './workspace.ts';

/** A function for each of some calls. */
export type Answers<Names extends WorkspaceCall> = {
  [Name in Names]: (
    workspace: Workspace,
    input: Inputs[Name],
    job: Job,
  ) => Promise<Results[Name]> | Results[Name];
};

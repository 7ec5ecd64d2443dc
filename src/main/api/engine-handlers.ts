import type { EngineCall, CallInputs, CallResults } from '../../shared/api/calls.ts';
import type { Job } from '../workers/job.ts';

/** For each call that is answered on the main thread, the function that answers it. */
export type EngineHandlers = {
  [Name in EngineCall]: (
    input: CallInputs[Name],
    job: Job,
  ) => Promise<CallResults[Name]> | CallResults[Name];
};

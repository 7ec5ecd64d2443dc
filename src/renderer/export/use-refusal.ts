import type { CallInputs } from '../../shared/api/calls.ts';
import { useCall } from '../engine/queries.ts';
import { useStore, useWorkspace } from '../store/store.ts';

/** Why the engine would refuse to write these rows there, if it would. */
export function useRefusal(input: Omit<CallInputs['refusal'], 'workspace'>): string | undefined {
  const isEvaluated = useStore((state) => state.evaluation !== undefined);
  const hasTarget = input.target !== '';
  const { data } = useCall(
    'refusal',
    { ...input, workspace: useWorkspace().id },
    isEvaluated && hasTarget,
  );
  return hasTarget ? (data ?? undefined) : 'Choose a folder.';
}

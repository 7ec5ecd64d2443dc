import type { Outline } from '../../shared/api/outline.ts';
import { useCall } from '../engine/queries.ts';
import { useStore, useWorkspace } from '../store/store.ts';

/** Undefined until the rules have run, so that the first rows do not wait for it. */
export function useOutline(): Outline | undefined {
  const isEvaluated = useStore((state) => state.evaluation !== undefined);
  return useCall('outline', { workspace: useWorkspace().id }, isEvaluated).data;
}

import { hashKey, keepPreviousData, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import type { Inputs } from '../../shared/api/calls.ts';
import type { Progress } from '../../shared/api/jobs.ts';
import { JobProgress } from '../controls/JobProgress.tsx';
import { call } from '../engine/call.ts';
import { useStore } from '../store/store.ts';

/**
 * What an export would write. `isCurrent` is false until the latest `input` and `settings` are answered.
 * When only the rows change, it is renewed unseen: a button that turned off or moved just then
 * would lose a click. The export looks at the rows for itself.
 */
export function usePreview<Name extends 'previewExport' | 'previewFolders'>(
  name: Name,
  input: Inputs[Name],
  enabled: boolean,
  settings?: unknown,
) {
  const revision = useStore((state) => state.revision);
  const [progress, setProgress] = useState<Progress>();
  const choices = hashKey([input, settings]);
  const { data, error, isFetching } = useQuery({
    queryKey: [name, choices, revision],
    queryFn: async ({ signal }) => ({
      choices,
      preview: await call(name, input, { signal, onProgress: setProgress }),
    }),
    placeholderData: keepPreviousData,
    enabled,
  });
  const isCurrent = data?.choices === choices;
  const isLooking = !isCurrent && isFetching && progress && progress.done < progress.total;
  const looking = isLooking && (
    <div className="row run-status">
      <JobProgress title="Looking at the rows" progress={progress} />
    </div>
  );
  return { preview: data?.preview, error, isCurrent, looking };
}

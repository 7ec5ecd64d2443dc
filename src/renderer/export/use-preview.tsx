import { hashKey, keepPreviousData, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import type { CallInputs } from '../../shared/api/calls.ts';
import type { Progress } from '../../shared/api/jobs.ts';
import { JobProgress } from '../controls/JobProgress.tsx';
import { call } from '../engine/call.ts';
import { useStore } from '../store/store.ts';

/**
 * Fetches what an export would write. `isCurrent` is false until the answer for the latest `input`
 * and `settings` has come, and `progressLine` is an element to show meanwhile.
 *
 * When only the rows change, the preview is renewed without either sign, since a button that was
 * disabled or moved just then would lose a click. That is safe, as the export reads the rows anew.
 */
export function usePreview<Name extends 'previewExport' | 'previewFolders'>(
  name: Name,
  input: CallInputs[Name],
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
  const showsProgress = !isCurrent && isFetching && progress && progress.done < progress.total;
  const progressLine = showsProgress && (
    <div className="row run-status">
      <JobProgress title="Looking at the rows" progress={progress} />
    </div>
  );
  return { preview: data?.preview, error, isCurrent, progressLine };
}

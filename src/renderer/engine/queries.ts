import { keepPreviousData, QueryClient, useQuery } from '@tanstack/react-query';
import type { CallName, CallInputs } from '../../shared/api/calls.ts';
import { useStore } from '../store/store.ts';
import { call, type CallOptions } from './call.ts';

export const queryClient = new QueryClient({
  defaultOptions: {
    // The engine is on this machine, so neither retries nor the network's state are of any use.
    queries: {
      retry: false,
      networkMode: 'always',
      refetchOnWindowFocus: false,
      staleTime: Infinity,
      gcTime: 0,
    },
  },
});

/** The result of a call, asked for again whenever the verdicts change. The last one shows meanwhile. */
export function useCall<Name extends CallName>(
  name: Name,
  input: CallInputs[Name],
  enabled = true,
  onProgress?: CallOptions['onProgress'],
) {
  const revision = useStore((state) => state.revision);
  return useQuery({
    queryKey: [name, input, revision],
    queryFn: ({ signal }) => call(name, input, { signal, onProgress }),
    placeholderData: keepPreviousData,
    enabled,
  });
}

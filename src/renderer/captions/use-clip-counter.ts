import { useQuery } from '@tanstack/react-query';
import { CLIP_MERGES_FILE, ClipCounter } from '../../shared/clip-tokens.ts';

let loading: Promise<ClipCounter> | undefined;

async function load(): Promise<ClipCounter> {
  return new ClipCounter(await (await fetch(CLIP_MERGES_FILE)).text());
}

/** Returns the counter of CLIP's tokens. It is undefined until it has loaded, or if not wanted. */
export function useClipCounter(isWanted: boolean): ClipCounter | undefined {
  const { data } = useQuery({
    queryKey: ['clip'],
    queryFn: () => (loading ??= load()),
    enabled: isWanted,
  });
  return isWanted ? data : undefined;
}

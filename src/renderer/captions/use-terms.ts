/** The tags or words of the captions. */
import type { TermCount, TermKind } from '../../shared/api/captions.ts';
import { EVERYTHING } from '../../shared/api/view.ts';
import { captionColumnOf } from '../edits/actions.ts';
import { useCall } from '../engine/queries.ts';
import { useStore, useWorkspace } from '../store/store.ts';

/** Completion offers this many of the commonest tags. */
const VOCABULARY_SIZE = 10_000;

/**
 * Returns whether captions are counted as tags or as words: what the user chose, or else what they
 * look like. Undefined until that is known.
 */
export function useTermKind(): TermKind | undefined {
  const column = useStore(captionColumnOf);
  const chosen = useStore((state) => state.termKind);
  const input = { workspace: useWorkspace().id, column };
  const { data } = useCall('termKind', input, !chosen);
  return chosen ?? data;
}

/**
 * Returns the commonest tags, or nothing unless `isTagged`. They are fetched beforehand, so that a
 * suggestion never lags behind the keys.
 */
export function useVocabulary(isTagged: boolean): TermCount[] {
  const column = useStore(captionColumnOf);
  const input = { workspace: useWorkspace().id, column, query: EVERYTHING, search: '' };
  const { data } = useCall('terms', { ...input, of: 'tags', limit: VOCABULARY_SIZE }, isTagged);
  return (isTagged && data?.terms) || [];
}

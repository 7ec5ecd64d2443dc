import { SearchX } from 'lucide-react';
import { Placeholder } from '../controls/Placeholder.tsx';
import { useStore } from '../store/store.ts';
import { UNNARROWED } from '../store/view.ts';

/** What an empty view shows: either the filters match nothing, or there are no rows at all. */
export function NoRows() {
  const narrow = useStore((state) => state.narrow);
  const hasRows = useStore((state) => state.workspace?.splits.some(({ rows }) => rows > 0));
  return (
    <Placeholder icon={SearchX} title={hasRows ? 'No rows match' : 'No rows yet'}>
      {hasRows ? (
        <button className="button" onClick={() => narrow(UNNARROWED)}>
          Show everything
        </button>
      ) : (
        <p>No source has rows that can be read.</p>
      )}
    </Placeholder>
  );
}

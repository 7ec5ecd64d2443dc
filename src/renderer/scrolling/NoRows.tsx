import { SearchX } from 'lucide-react';
import { EVERYTHING } from '../../shared/api/view.ts';
import { Placeholder } from '../controls/Placeholder.tsx';
import { useStore } from '../store/store.ts';

export function NoRows() {
  const narrow = useStore((state) => state.narrow);
  const hasRows = useStore((state) => state.workspace?.splits.some(({ rows }) => rows > 0));
  return (
    <Placeholder icon={SearchX} title={hasRows ? 'No rows match' : 'No rows yet'}>
      {hasRows ? (
        <button
          className="button"
          onClick={() =>
            narrow({
              ...EVERYTHING,
              focus: undefined,
              split: undefined,
              source: undefined,
              folder: undefined,
            })
          }
        >
          Show everything
        </button>
      ) : (
        <p>No source has rows that can be read.</p>
      )}
    </Placeholder>
  );
}

import { TriangleAlert } from 'lucide-react';
import { useEffect, useRef } from 'react';
import type { TrialRow } from '../../shared/api/captioning.ts';
import { useCall } from '../engine/queries.ts';
import { mediaOf } from '../media/addresses.ts';
import { Media } from '../media/Media.tsx';
import { useWorkspace } from '../store/store.ts';

/** The model's answers for the few rows that it was tried on. */
export function Trial({ results }: { results: TrialRow[] }) {
  const { id: workspace, fields } = useWorkspace();
  const { data: rows } = useCall('rows', { workspace, ids: results.map(({ id }) => id) });
  const list = useRef<HTMLUListElement>(null);
  useEffect(() => void list.current?.scrollIntoView({ block: 'nearest' }), [results]);
  return (
    <ul ref={list} className="trial" aria-label="Trial">
      {results.map((result) => {
        const row = rows?.find(({ id }) => id === result.id);
        const media = row && mediaOf(workspace, fields, row).at(0);
        return (
          <li key={result.id}>
            <div className="trial-media">{media && <Media media={media} alt="" />}</div>
            <div className="grow">
              <p className="muted clip">{result.name}</p>
              {'text' in result ? (
                <p>{result.text}</p>
              ) : (
                <p className="warned">
                  <TriangleAlert /> No text: {result.problem}
                </p>
              )}
            </div>
          </li>
        );
      })}
    </ul>
  );
}

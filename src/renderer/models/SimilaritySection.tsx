import { Shapes, Waypoints } from 'lucide-react';
import { fileName } from '../../shared/config/describe.ts';
import { setState, useWorkspace } from '../store/store.ts';
import { canFindSimilar, withVectors } from './similarity.ts';

/** Returns the short name of the model that made the vectors, or else the name of their column. */
function originOf({ model, column }: { model?: string; column: string }): string {
  return model ? fileName(model.replace(/[\\/]+$/, '')) : column;
}

/** The sidebar's part about vectors. */
export function SimilaritySection() {
  const workspace = useWorkspace();
  const vectors = workspace.project?.vectors;
  if (!canFindSimilar(workspace)) return null;
  return (
    <section aria-label="Similarity">
      <h2 className="heading">Similarity</h2>
      <button
        className={vectors ? 'list-item' : 'list-item muted'}
        title={vectors?.model}
        onClick={() => setState({ dialog: 'vectors' })}
      >
        <Waypoints />
        <span className="clip">{vectors ? `By ${originOf(vectors)}` : 'Add embeddings…'}</span>
      </button>
      {!workspace.index && (
        <button
          className="list-item muted"
          onClick={() => withVectors(() => setState({ dialog: 'pick-varied' }))}
        >
          <Shapes /> <span className="clip">Pick varied rows…</span>
        </button>
      )}
    </section>
  );
}

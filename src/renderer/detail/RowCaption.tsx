import { Sparkles } from 'lucide-react';
import type { WindowRow } from '../../shared/api/view.ts';
import { captionColumn, usualCaptionName } from '../../shared/features.ts';
import { modelMarkOf } from '../models/ModelMarks.tsx';
import { useWorkspace } from '../store/store.ts';
import { captionIn, rowClass, rowName } from './summary.ts';

/**
 * A row's caption on one line. Data without a caption column shows the row's class or name instead,
 * styled so that it is not mistaken for a caption.
 */
export function RowCaption({ row }: { row: WindowRow }) {
  const { fields } = useWorkspace();
  const caption = captionIn(fields, row);
  if (typeof caption === 'string' && caption.trim())
    return (
      <span className="clip grow" title={caption}>
        {modelMarkOf(fields, row, usualCaptionName(fields)) && (
          <Sparkles className="model-icon" role="img" aria-label="Model-written" />
        )}
        {caption}
      </span>
    );
  if (captionColumn(fields) >= 0) return <span className="clip grow no-caption">No caption</span>;
  const className = rowClass(fields, row);
  return (
    <span className="clip grow muted">
      {className ? <span className="badge">{className}</span> : rowName(fields, row)}
    </span>
  );
}

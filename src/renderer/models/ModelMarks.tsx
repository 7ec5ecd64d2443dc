/** What Captions shows of a model's work on the current row. */
import { Sparkles } from 'lucide-react';
import { WORD_ERROR_RATE } from '../../shared/captioning.ts';
import type { WindowRow } from '../../shared/api/view.ts';
import { columnsToLookIn, type Field } from '../../shared/features.ts';
import { formatPercent } from '../../shared/wording.ts';
import { cellNamed } from '../detail/summary.ts';
import { useWorkspace } from '../store/store.ts';
import './models.css';

/**
 * Returns the note that a model wrote a row's text and nobody has accepted it yet, if there is one.
 * It looks at `column`, and for a caption at whichever column holds that.
 */
export function modelMarkOf(fields: Field[], { modelWritten }: WindowRow, column: string) {
  return modelWritten?.find((mark) => columnsToLookIn(fields, column).includes(mark.column));
}

export function ModelMark({ model, onAccept }: { model: string; onAccept(): void }) {
  return (
    <span className="chip model-mark" title={`Written by ${model}`}>
      <Sparkles /> Model-written
      <button className="chip-action" onClick={onAccept}>
        Accept
      </button>
    </span>
  );
}

/** A model's transcript beside the one that is being edited. */
export function SecondTranscript({ row, edited }: { row?: WindowRow; edited: string }) {
  const { fields, project } = useWorkspace();
  const second = project?.secondTranscript;
  if (second === undefined || second === edited) return null;
  const text = row && cellNamed(fields, row, second);
  const rate = row && cellNamed(fields, row, WORD_ERROR_RATE);
  return (
    <div className="row second-transcript" role="group" aria-label="Second transcript" tabIndex={0}>
      <p className="grow">
        <span className="muted">{second}:</span> {typeof text === 'string' ? text : 'none'}
      </p>
      {typeof rate === 'number' && (
        <output className={rate > 0 ? 'badge warning' : 'badge'} aria-label="Word error rate">
          {formatPercent(rate)} word errors
        </output>
      )}
    </div>
  );
}

import { Hash } from 'lucide-react';
import { call } from '../engine/call.ts';
import { moveTo } from '../scrolling/selection.ts';
import { getState, requireWorkspace } from '../store/store.ts';
import { isPlain } from '../store/view.ts';

/** Returns the position in the view of the row with this number, or -1 if it is not shown. */
async function positionOfRow(number: number): Promise<number> {
  const { settled } = getState();
  if (!settled) return -1;
  const { id: workspace, hasGaps } = requireWorkspace();
  const { query, count } = settled;
  const showsEveryRowInOrder = isPlain(query) && query.split === undefined && !hasGaps;
  if (showsEveryRowInOrder && number < count) return number;
  return call('find', { workspace, query, id: number, isNumber: true });
}

async function goTo(text: string): Promise<void> {
  const digits = text.replace(/[,\s]/g, '');
  const number = Number(digits);
  // A row's number is also its id, unless rows have come and gone.
  const knownId = requireWorkspace().hasGaps ? undefined : number;
  const position = /^\d{1,12}$/.test(digits) ? await positionOfRow(number) : -1;
  if (position >= 0) await moveTo(position, {}, knownId);
  else getState().tell(`Row ${text} is not among the rows shown. Rows are numbered from 0.`);
}

export function GoToRow() {
  return (
    <label className="search go-to">
      <Hash />
      <input
        className="input"
        placeholder="Go to"
        aria-label="Go to row"
        inputMode="numeric"
        onKeyDown={({ key, currentTarget }) => {
          if (key === 'Enter') goTo(currentTarget.value).catch(getState().fail);
        }}
      />
    </label>
  );
}

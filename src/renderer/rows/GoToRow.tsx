import { Hash } from 'lucide-react';
import { call } from '../engine/call.ts';
import { moveTo } from '../scrolling/selection.ts';
import { getState, openWorkspace } from '../store/store.ts';
import { isPlain } from '../store/view.ts';

async function goTo(text: string): Promise<void> {
  const { settled, tell } = getState();
  const { id: workspace, hasGaps } = openWorkspace();
  const digits = text.replace(/[,\s]/g, '');
  const id = Number(digits);
  let position = -1;
  if (settled && /^\d{1,12}$/.test(digits)) {
    const { query, count } = settled;
    const isOwnPosition = isPlain(query) && query.split === undefined && !hasGaps && id < count;
    position = isOwnPosition ? id : await call('find', { workspace, query, id, isNumber: true });
  }
  if (position < 0) tell(`Row ${text} is not among the rows shown. Rows are numbered from 0.`);
  else await moveTo(position, {}, hasGaps ? undefined : id);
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
        onKeyDown={({ key, currentTarget }) =>
          key === 'Enter' && void goTo(currentTarget.value).catch(getState().fail)
        }
      />
    </label>
  );
}

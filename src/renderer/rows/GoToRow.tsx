import { Hash } from 'lucide-react';
import { call } from '../engine/call.ts';
import { moveTo } from '../scrolling/selection.ts';
import { getState, openWorkspace } from '../store/store.ts';

async function goTo(text: string): Promise<void> {
  const { settled, query, tell } = getState();
  const digits = text.replace(/[,\s]/g, '');
  const input = {
    workspace: openWorkspace().id,
    query: settled?.query ?? query,
    id: Number(digits),
  };
  const position = /^\d{1,12}$/.test(digits) ? await call('find', input) : -1;
  if (position < 0) tell(`Row ${text} is not among the rows shown. Rows are numbered from 0.`);
  else await moveTo(position, {}, input.id);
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

/** Has the engine work out each new query. The views go on showing the last one until it has. */
import { isAbort, messageOf } from '../../shared/errors.ts';
import { call } from '../engine/call.ts';
import { getState, setState, useStore } from './store.ts';
import { countRows, isPlain } from './view.ts';

let running: AbortController | undefined;

async function settle(): Promise<void> {
  const { workspace, query, revision, settled, track } = getState();
  running?.abort();
  if (!workspace) return;
  const controller = new AbortController();
  running = controller;
  const title = query.sort === settled?.query.sort ? 'Finding rows' : 'Sorting';
  try {
    const input = { workspace: workspace.id, query, offset: 0, limit: 0 };
    const count = isPlain(query)
      ? countRows(workspace, query.split)
      : (await track(title, (options) => call('page', input, options), controller)).count;
    setState({ settled: { query, count, revision }, viewError: undefined });
  } catch (error) {
    if (!isAbort(error)) setState({ viewError: messageOf(error) });
    // Cancelled by the user rather than by a newer query: go back to what is on screen.
    else if (running === controller && settled) setState({ query: settled.query });
  }
}

export function followQuery(): void {
  useStore.subscribe((state, before) => {
    const isSame = state.query === before.query && state.revision === before.revision;
    if (!isSame || state.workspace?.id !== before.workspace?.id) void settle();
  });
}

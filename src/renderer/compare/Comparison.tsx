/** Compares what is open with another index. A click on a count shows its rows. */
import { X } from 'lucide-react';
import { fileName } from '../../shared/config/describe.ts';
import { formatCount } from '../../shared/wording.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { call } from '../engine/call.ts';
import { useCall } from '../engine/queries.ts';
import { pick } from '../opening/open.ts';
import {
  getState,
  requireWorkspace,
  refresh,
  setState,
  useStore,
  useWorkspace,
} from '../store/store.ts';

const CHANGES = [
  ['added', 'Added'],
  ['removed', 'Removed'],
  ['repeated', 'Repeats differ'],
  ['same', 'Unchanged'],
] as const;

export async function compareWith(path: string): Promise<void> {
  const { track, fail } = getState();
  try {
    await track('Comparing', (options) =>
      call('compare', { workspace: requireWorkspace().id, path }, options),
    );
    refresh();
    setState({ comparison: path });
  } catch (error) {
    fail(error);
  }
}

export async function chooseComparison(): Promise<void> {
  const [path] = await pick({
    title: 'Compare with an index',
    want: 'file',
    start: requireWorkspace().paths[0],
  });
  if (path) await compareWith(path);
}

function Counts({ path }: { path: string }) {
  const { data: counts } = useCall('changes', { workspace: useWorkspace().id });
  const focus = useStore((state) => state.query.focus);
  const { reveal, narrow } = getState();
  const stop = () => {
    setState({ comparison: undefined });
    if (focus?.kind === 'diff') narrow({ focus: undefined });
  };
  return (
    <section aria-label="Comparison">
      <div className="row tight">
        <h2 className="heading grow clip" title={path}>
          Since {fileName(path)}
        </h2>
        <IconButton label="Stop comparing" icon={X} onClick={stop} />
      </div>
      {CHANGES.map(([change, name]) => (
        <button
          key={change}
          className="list-item"
          aria-current={focus?.kind === 'diff' && focus.change === change}
          onClick={() => reveal({ kind: 'diff', change })}
        >
          <span className="grow clip">{name}</span>
          <span className="figure muted">{counts && formatCount(counts[change])}</span>
        </button>
      ))}
    </section>
  );
}

/** The sidebar's part for a comparison, while there is one. */
export function Comparison() {
  const path = useStore((state) => state.comparison);
  return path && <Counts path={path} />;
}

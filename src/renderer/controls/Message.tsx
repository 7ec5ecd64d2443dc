/** A message of the engine's, in the window's words and with the button that mends what it is about. */
import type { ReadingOptions } from '../../shared/api/project.ts';
import { windowWording, type Cure } from '../../shared/window-wording.ts';
import { call } from '../engine/call.ts';
import { setReading } from '../sources/actions.ts';
import { getState, openWorkspace, setState, useStore } from '../store/store.ts';

async function readWith(path: string, change: ReadingOptions): Promise<void> {
  const { reading } = await call('source', { workspace: openWorkspace().id, path });
  await setReading(path, { ...reading, ...change });
}

/** `source` is the path of the one that the message is about, which need not be said where there is only one. */
export function CureButton({ cure, source }: { cure: Cure; source?: string }) {
  const path = useStore(({ workspace, shownSource }) => {
    const [only, other] = workspace?.project?.sources ?? [];
    return source ?? shownSource ?? (other ? undefined : only?.path);
  });
  const isThere = useStore(({ dialog, shownSource, workspace }) =>
    cure.kind === 'export'
      ? dialog === 'export' || !workspace
      : !cure.change && shownSource === path,
  );
  if (isThere || (cure.kind === 'reading' && !path)) return null;
  function run() {
    if (cure.kind === 'export') setState({ dialog: 'export' });
    else if (cure.change && path) readWith(path, cure.change).catch(getState().fail);
    else setState({ shownSource: path });
  }
  return (
    <button type="button" className="button small cure" onClick={run}>
      {cure.label}
    </button>
  );
}

export function Message({ text, source }: { text: string; source?: string }) {
  const worded = windowWording(text);
  return (
    <>
      {worded.text} {worded.cure && <CureButton cure={worded.cure} source={source} />}
    </>
  );
}

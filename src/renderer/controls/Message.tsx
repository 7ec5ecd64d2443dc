/**
 * Shows a message from the engine, reworded for the window. Where the engine suggests a
 * command-line flag, the window offers a button instead: the message's cure.
 */
import type { ReadingOptions } from '../../shared/api/project.ts';
import { windowWording, type Cure } from '../../shared/window-wording.ts';
import { call } from '../engine/call.ts';
import { setReading } from '../sources/actions.ts';
import { getState, requireWorkspace, setState, useStore } from '../store/store.ts';

async function changeReadingOptions(path: string, change: ReadingOptions): Promise<void> {
  const { reading } = await call('source', { workspace: requireWorkspace().id, path });
  await setReading(path, { ...reading, ...change });
}

/**
 * The button that mends what a message is about. `source` is the path of the source in question. It
 * defaults to the source whose panel is open, or else to the project's only source.
 */
function CureButton({ cure, source }: { cure: Cure; source?: string }) {
  const path = useStore(({ workspace, shownSource }) => {
    const sources = workspace?.project?.sources ?? [];
    const onlyPath = sources.length === 1 ? sources[0].path : undefined;
    return source ?? shownSource ?? onlyPath;
  });
  const hasNothingToOpen = useStore(({ dialog, shownSource, workspace }) =>
    cure.kind === 'export'
      ? dialog === 'export' || !workspace
      : !cure.change && shownSource === path,
  );
  if (hasNothingToOpen || (cure.kind === 'reading' && !path)) return null;
  function run() {
    if (cure.kind === 'export') setState({ dialog: 'export' });
    else if (cure.change && path) changeReadingOptions(path, cure.change).catch(getState().fail);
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

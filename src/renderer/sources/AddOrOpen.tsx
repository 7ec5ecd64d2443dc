import { fileName } from '../../shared/config/describe.ts';
import { formatCount } from '../../shared/wording.ts';
import { Dialog } from '../controls/Dialog.tsx';
import { call } from '../engine/call.ts';
import { open } from '../opening/open.ts';
import { getState, setState, useWorkspace, type StoreState } from '../store/store.ts';
import { addSources } from './actions.ts';

/** Asks whether what was dropped on the window is to be added as a source, or opened instead. */
export function AddOrOpen({ paths, entries, isTable }: NonNullable<StoreState['dropped']>) {
  const { name, project } = useWorkspace();
  const what = paths.length > 1 ? `${formatCount(paths.length)} items` : fileName(paths[0]);
  const pronoun = paths.length > 1 ? 'them' : 'it';
  const closeAnd = (then: () => unknown) => () => {
    setState({ dropped: undefined });
    then();
  };
  return (
    <Dialog
      title={`Add ${what}, or open ${pronoun}?`}
      onClose={closeAnd(() => call('discardUpload', { paths }).catch(getState().fail))}
      onSubmit={closeAnd(() => addSources(paths, entries))}
      actions={
        <>
          <button type="button" className="button" onClick={closeAnd(() => open({ paths }))}>
            Open
          </button>
          {isTable && (
            <button
              type="button"
              className="button"
              onClick={closeAnd(() => setState({ joining: paths[0] }))}
            >
              Join its columns…
            </button>
          )}
          <button className="button primary" autoFocus>
            Add
          </button>
        </>
      }
    >
      <p>
        <strong>Add</strong> puts {what} beside the other sources of{' '}
        {project?.folder ? fileName(project.folder) : name}. <strong>Open</strong> shows {pronoun}{' '}
        instead. Nothing is copied or lost either way.
      </p>
    </Dialog>
  );
}

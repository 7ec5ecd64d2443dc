import { fileName } from '../../shared/config/describe.ts';
import { formatCount } from '../../shared/wording.ts';
import { Dialog } from '../controls/Dialog.tsx';
import { call } from '../engine/call.ts';
import { open } from '../opening/open.ts';
import { getState, setState, useWorkspace, type State } from '../store/store.ts';
import { addSources } from './actions.ts';

export function AddOrOpen({ paths, entries, isTable }: NonNullable<State['dropped']>) {
  const { name, project } = useWorkspace();
  const what = paths.length > 1 ? `${formatCount(paths.length)} items` : fileName(paths[0]);
  const answer = (then: () => unknown) => () => {
    setState({ dropped: undefined });
    then();
  };
  return (
    <Dialog
      title={`Add ${what}, or open ${paths.length > 1 ? 'them' : 'it'}?`}
      onClose={answer(() => call('discardUpload', { paths }).catch(getState().fail))}
      onSubmit={answer(() => addSources(paths, entries))}
      actions={
        <>
          <button type="button" className="button" onClick={answer(() => open({ paths }))}>
            Open
          </button>
          {isTable && (
            <button
              type="button"
              className="button"
              onClick={answer(() => setState({ joining: paths[0] }))}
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
        {project?.folder ? fileName(project.folder) : name}. <strong>Open</strong> shows{' '}
        {paths.length > 1 ? 'them' : 'it'} instead. Nothing is copied or lost either way.
      </p>
    </Dialog>
  );
}

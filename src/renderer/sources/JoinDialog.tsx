import { useState } from 'react';
import { describeJoin } from '../../shared/api/project.ts';
import { fileName } from '../../shared/config/describe.ts';
import { listSome } from '../../shared/wording.ts';
import { plainOptions, SelectField } from '../controls/Choice.tsx';
import { Dialog } from '../controls/Dialog.tsx';
import { Notice } from '../controls/Notice.tsx';
import { call } from '../engine/call.ts';
import { useCall } from '../engine/queries.ts';
import { changeProject } from '../store/project.ts';
import { setState, useWorkspace } from '../store/store.ts';

/** Joins a table's columns to the rows, and then says how many rows found a partner. */
export function JoinDialog({ path: given }: { path: string }) {
  const { id: workspace, project } = useWorkspace();
  const { data, error } = useCall('keyColumns', { workspace, path: given });
  const { path = given, columns } = data ?? {};
  const joined = project?.joins.find((each) => each.path === path);
  const [chosen, setChosen] = useState<string>();
  const [isRunning, setRunning] = useState(false);
  const keyColumn = chosen ?? joined?.on ?? columns?.[0];
  const close = () => setState({ joining: undefined });
  /** Joins by a column, or without one, removes the join. */
  async function join(by: string | undefined) {
    setRunning(true);
    await changeProject('Joining', (_, options) =>
      call('join', { workspace, path, on: by }, options),
    );
    setRunning(false);
  }
  const isDone = joined !== undefined && joined.on === keyColumn;
  const failure = joined?.failure ?? error?.message;
  return (
    <Dialog
      title={`Join ${fileName(path)}`}
      onClose={close}
      onSubmit={isDone ? undefined : () => void join(keyColumn)}
      actions={
        <>
          {joined && (
            <button
              type="button"
              className="button"
              onClick={() => void join(undefined).then(close)}
            >
              Remove the join
            </button>
          )}
          {isDone ? (
            <button type="button" className="button primary" onClick={close}>
              Done
            </button>
          ) : (
            <button className="button primary" disabled={!keyColumn || isRunning}>
              Join
            </button>
          )}
        </>
      }
    >
      <p className="muted">
        Its other columns become columns of the rows, to sort, chart and make rules of. The table is
        read where it lies.
      </p>
      <div className="row">
        <SelectField
          label="Its column of file names or MD5s"
          value={keyColumn ?? ''}
          options={plainOptions(columns ?? [])}
          onChange={setChosen}
        />
      </div>
      {failure && <Notice tone="error">{failure}</Notice>}
      {isDone && !failure && (
        <Notice tone={joined.unmatched > 0 ? 'warning' : 'note'}>
          {describeJoin(joined)}{' '}
          {joined.columns.length > 1 ? 'The new columns are' : 'The new column is'}{' '}
          {listSome(joined.columns, 8)}.
        </Notice>
      )}
    </Dialog>
  );
}

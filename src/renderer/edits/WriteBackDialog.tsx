/** Writes the edited captions to the text files beside the originals, after showing what that does. */
import { useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { SKIP_REASONS, type WriteBackPreview } from '../../shared/api/captions.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { Dialog } from '../controls/Dialog.tsx';
import { Notice } from '../controls/Notice.tsx';
import { Loading } from '../controls/Placeholder.tsx';
import { call } from '../engine/call.ts';
import { requireSaved } from '../store/drafts.ts';
import { syncWithProject, changeProject, tellUndoable } from '../store/project.ts';
import { closeDialog, getState, useWorkspace } from '../store/store.ts';
import { Difference } from './Difference.tsx';
import './edits.css';

function Summary({ changed, created, skipped }: WriteBackPreview) {
  if (changed + created === 0)
    return (
      <p>{skipped.length > 0 ? 'No file can be written.' : 'No caption differs from its file.'}</p>
    );
  const parts = [
    changed > 0 && `changes ${plural(changed, 'file')}`,
    created > 0 && `makes ${plural(created, 'new file')}`,
  ];
  return (
    <p>
      This {parts.filter(Boolean).join(' and ')} in your own folders. Undo puts them back as they
      are now.
    </p>
  );
}

function Files({ files, changed, created }: WriteBackPreview) {
  const more = changed + created - files.length;
  return (
    <div className="scroll" role="group" aria-label="What would change" tabIndex={0}>
      <table className="table edit-preview files" aria-label="Files">
        <thead>
          <tr>
            <th>File</th>
            <th>Now</th>
            <th>After</th>
          </tr>
        </thead>
        <tbody>
          {files.map(({ path, name, before, after }) => (
            <tr key={path}>
              <td title={path}>
                {name} {before === undefined && <span className="badge">new</span>}
              </td>
              <Difference before={before ?? ''} after={after} />
            </tr>
          ))}
        </tbody>
      </table>
      {more > 0 && <p className="muted">and {formatCount(more)} more</p>}
    </div>
  );
}

export function WriteBackDialog() {
  const { id: workspace, project } = useWorkspace();
  const unreviewed = project?.edits.modelWritten ?? 0;
  // Counting a failed attempt has the preview fetched again.
  const [attempts, setAttempts] = useState(0);
  const [isWriting, setWriting] = useState(false);
  const { data: preview, error } = useQuery({
    queryKey: ['write-back', workspace, attempts],
    async queryFn({ signal }) {
      await requireSaved();
      const result = await call('previewWriteBack', { workspace }, { signal });
      // The preview has read the sources again, so the project's status may have changed.
      await syncWithProject(false);
      return result;
    },
  });
  const count = preview ? preview.changed + preview.created : 0;

  async function write({ digest }: WriteBackPreview) {
    const { fail } = getState();
    setWriting(true);
    const done = await changeProject('Writing captions', (_, options) =>
      call('writeBack', { workspace, digest }, options),
    );
    setWriting(false);
    if (!done) return setAttempts(attempts + 1);
    const { written, failures } = done.result;
    closeDialog();
    tellUndoable(`Wrote ${plural(written, 'caption file')}.`);
    if (failures.length > 0)
      fail(
        `${plural(failures.length, 'file')} could not be written, and the edits stay in the project. ${failures[0]}`,
      );
  }

  return (
    <Dialog
      title="Write captions back"
      size="wide"
      onClose={closeDialog}
      onSubmit={() => preview && void write(preview)}
      actions={
        <button className="button primary" disabled={count === 0 || isWriting}>
          Write {plural(count, 'file')}
        </button>
      }
    >
      {error && <Notice tone="error">{error.message}</Notice>}
      {!preview && !error && <Loading label="Comparing with the files" />}
      {preview && <Summary {...preview} />}
      {count > 0 && unreviewed > 0 && (
        <Notice tone="warning">
          {plural(unreviewed, 'text is', 'texts are')} model-written, and not accepted yet. One that
          is written to its file loses that mark.
        </Notice>
      )}
      {preview?.skipped.map(({ reason, count: rows, names }) => (
        <Notice key={reason} tone="warning">
          {plural(rows, 'edit stays', 'edits stay')} in the project: {names.join(', ')}
          {rows > names.length && ' and others'}. {SKIP_REASONS[reason]}.
        </Notice>
      ))}
      {preview && count > 0 && <Files {...preview} />}
    </Dialog>
  );
}

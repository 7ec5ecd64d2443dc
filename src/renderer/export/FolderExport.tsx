/** The form that exports pictures and captions in the folders that the project's trainer reads. */
import type { ReactNode } from 'react';
import { create } from 'zustand';
import type { FolderExport as Destination, FolderReport } from '../../shared/api/trainers.ts';
import { partnerChoices } from '../../shared/trainers/columns.ts';
import { NONE } from '../../shared/trainers/settings.ts';
import type { TrainerName } from '../../shared/trainers/trainer.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { Checkbox } from '../controls/Choice.tsx';
import { Code } from '../controls/Code.tsx';
import { Notice } from '../controls/Notice.tsx';
import { PathField } from '../controls/PathField.tsx';
import { TextField } from '../controls/TextInput.tsx';
import { useRun } from '../controls/use-run.tsx';
import { call } from '../engine/call.ts';
import { useCall } from '../engine/queries.ts';
import { syncWithProject } from '../store/project.ts';
import { closeDialog, getState, useStore, useWorkspace } from '../store/store.ts';
import { changeSettings } from '../store/trainer.ts';
import { useTraining } from '../trainer/use-training.ts';
import { ExportForm } from './ExportForm.tsx';
import { Finished } from './Finished.tsx';
import { Changes, PreparationFields } from './Preparation.tsx';
import { usePreview } from './use-preview.tsx';

const MAX_LISTED_FOLDERS = 8;

/**
 * The destinations that the user has typed, by workspace and trainer. They are kept outside the
 * dialog, which closes when the user goes to look at the rows that it mentions.
 */
const useTypedDestinations = create<Record<string, Destination | undefined>>(() => ({}));

/** Returns what was typed, or else the last export's destination, or else one beside the data. */
function useDestination(
  trainer: TrainerName,
): [Destination, (change: Partial<Destination>) => void] {
  const { id, folder, project } = useWorkspace();
  const key = `${id} ${trainer}`;
  const destination = useTypedDestinations((state) => state[key]) ??
    project?.exports?.[trainer] ?? { target: `${folder}-${trainer}` };
  return [
    destination,
    (change) => useTypedDestinations.setState({ [key]: { ...destination, ...change } }),
  ];
}

function Folders({ folders }: Pick<FolderReport, 'folders'>) {
  const more = folders.length - MAX_LISTED_FOLDERS;
  return (
    <table className="table export-files" aria-label="Folders">
      <tbody>
        {folders.slice(0, MAX_LISTED_FOLDERS).map(({ path, pictures, repeats, isReg }) => (
          <tr key={path}>
            <td>
              <code>{path}</code> {isReg && <span className="badge">regularises</span>}
            </td>
            <td className="figure muted">{plural(pictures, 'picture')}</td>
            <td className="figure">×{formatCount(repeats)}</td>
          </tr>
        ))}
        {more > 0 && (
          <tr>
            <td className="muted" colSpan={3}>
              and {plural(more, 'more folder')}
            </td>
          </tr>
        )}
      </tbody>
    </table>
  );
}

function Warnings({ warnings }: Pick<FolderReport, 'warnings'>) {
  return warnings.map((warning) => (
    <Notice key={warning} tone="warning">
      {warning}
    </Notice>
  ));
}

function Usage({ usage }: Pick<FolderReport, 'usage'>) {
  const [instruction, ...lines] = usage.split('\n');
  return (
    <>
      <p>{instruction}</p>
      <Code text={lines.join('\n')} />
    </>
  );
}

function NeverTrained() {
  const { data } = useCall('epoch', { workspace: useWorkspace().id });
  if (!data?.neverTrained) return null;
  function show() {
    closeDialog();
    getState().reveal({ kind: 'never-trained' });
  }
  return (
    <Notice tone="warning">
      <span className="row">
        <span className="grow">
          With these settings, {plural(data.neverTrained, 'row is', 'rows are')} never trained on.
        </span>
        <button
          type="button"
          className="button small"
          aria-label="Show the rows that are never trained on"
          onClick={show}
        >
          Show
        </button>
      </span>
    </Notice>
  );
}

function describeFiles({ written, unchanged, removed }: FolderReport['files']): string {
  const counts = [
    `${plural(written, 'file')} to write`,
    unchanged > 0 && `${formatCount(unchanged)} unchanged`,
    removed > 0 && `${formatCount(removed)} to remove`,
  ];
  return counts.filter(Boolean).join(', ');
}

export function FolderExport({ tools }: { tools: ReactNode }) {
  const { id: workspace, fields } = useWorkspace();
  const { name, values, layout } = useTraining();
  const isSettled = useStore((state) => !!state.evaluation && !state.unsentTrainer);
  const [{ target, remotePath }, choose] = useDestination(name);
  const input = { workspace, target, remotePath: remotePath?.trim() || undefined };
  const { result, isRunning, status, start } = useRun<FolderReport>('Exporting');
  const wantsPreview = isSettled && target !== '' && !isRunning && !result;
  const { preview, error, isCurrent, progressLine } = usePreview(
    'previewFolders',
    input,
    wantsPreview,
    values,
  );
  // Partners are the masks and control pictures that go with a row's picture.
  const hasPartners = partnerChoices(fields).length > 0;

  async function write() {
    if (await start((options) => call('exportFolders', input, options)))
      await syncWithProject(false).catch(getState().fail);
  }

  if (result) {
    const { written, unchanged, removed } = result.files;
    return (
      <Finished title="Exported">
        <p role="status">
          Wrote {plural(written, 'file')} to <code>{target}</code>
          {unchanged > 0 && `, left ${formatCount(unchanged)} unchanged`}
          {removed > 0 && `, removed ${formatCount(removed)}`}
        </p>
        {status}
        <Warnings {...result} />
        <Folders {...result} />
        <Usage {...result} />
      </Finished>
    );
  }
  const showsPreview = preview && !error && !progressLine;
  return (
    <ExportForm
      tools={tools}
      isDisabled={!wantsPreview || !showsPreview || !isCurrent}
      refusal={error?.message}
      onSubmit={() => void write()}
    >
      <div className="row export-places">
        <PathField
          label="Folder"
          want="folder"
          value={target}
          onChange={(target) => choose({ target })}
        />
        <TextField
          label="Its path on the training machine"
          placeholder="the same"
          value={remotePath ?? ''}
          onChange={(remotePath) => choose({ remotePath })}
        />
      </div>
      <PreparationFields trainer={name} />
      <div className="row export-checks">
        <Checkbox
          label="Keep transparency"
          checked={values.background === NONE}
          onChange={(on) => changeSettings(name, { background: on ? NONE : undefined })}
        />
        {hasPartners && layout?.alignsStretched !== undefined && (
          <Checkbox
            label="Align masks and control pictures with the crop"
            checked={layout.alignsStretched}
            onChange={(on) => changeSettings(name, { align_conditioning: on })}
          />
        )}
      </div>
      {progressLine}
      {status}
      {showsPreview && (
        <>
          <NeverTrained />
          <Warnings {...preview} />
          <Changes changes={preview.changes} />
          <Folders {...preview} />
          <details>
            <summary className="muted">
              {describeFiles(preview.files)}. Show <code>{preview.config.name}</code>
            </summary>
            <Code text={preview.config.text} />
          </details>
        </>
      )}
    </ExportForm>
  );
}

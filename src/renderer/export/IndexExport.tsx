/** The form that exports an Index V2 file, and prepares its shards for HunyuanDiT if asked. */
import { CircleCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ExportPreview } from '../../shared/api/export.ts';
import { fileName } from '../../shared/config/describe.ts';
import { canHoldPictures } from '../../shared/trainers/columns.ts';
import { preparationOf } from '../../shared/trainers/hunyuandit.ts';
import { plural } from '../../shared/wording.ts';
import { Checkbox } from '../controls/Choice.tsx';
import { Code } from '../controls/Code.tsx';
import { Notice } from '../controls/Notice.tsx';
import { PathField } from '../controls/PathField.tsx';
import { TextField } from '../controls/TextInput.tsx';
import { useRun } from '../controls/use-run.tsx';
import { call } from '../engine/call.ts';
import { syncWithProject } from '../store/project.ts';
import { getState, requireWorkspace, setState, useStore, useWorkspace } from '../store/store.ts';
import { useTraining } from '../trainer/use-training.ts';
import { ExportForm } from './ExportForm.tsx';
import { Finished } from './Finished.tsx';
import { useIndexChoices } from './index-choices.ts';
import { Changes, PreparationFields } from './Preparation.tsx';
import { usePreview } from './use-preview.tsx';

function Files({ files, isWritten }: { files: ExportPreview['files']; isWritten: boolean }) {
  return (
    <table className="table export-files" aria-label="Files">
      <tbody>
        {files.map(({ path, what, exists }) => (
          <tr key={path} title={path}>
            <td>
              <code>{fileName(path)}</code>
            </td>
            <td className="muted">{what}</td>
            <td className="figure">
              {isWritten && <CircleCheck className="accent" />}
              {!isWritten && exists && <span className="badge warning">replaces</span>}
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function isIndexFile(path: string): boolean {
  return path.endsWith('.json') && !path.includes('_lists');
}

export function IndexExport({ tools }: { tools: ReactNode }) {
  const workspace = useWorkspace();
  const isEvaluated = useStore((state) => state.evaluation !== undefined);
  const [{ folder, name, withBuckets, prefix, isPrepared }, choose] = useIndexChoices();
  const preparation = preparationOf(useTraining('hunyuandit').given);
  const input = {
    workspace: workspace.id,
    folder,
    name,
    withBuckets,
    pathPrefix: prefix?.from && prefix.to ? prefix : undefined,
    prepare: isPrepared ? preparation : undefined,
  };
  const { preview, error, isCurrent, progressLine } = usePreview(
    'previewExport',
    input,
    isEvaluated,
  );
  const { result: written, isRunning, status, start } = useRun<string[]>('Exporting');

  async function write() {
    const files = await start((options) => call('exportIndex', input, options));
    const indexes = [...new Set([...workspace.indexes, ...(files ?? []).filter(isIndexFile)])];
    setState({ workspace: { ...requireWorkspace(), indexes } });
    if (files) await syncWithProject(false).catch(getState().fail);
  }

  if (written && preview) {
    return (
      <Finished title="Exported">
        <p role="status">
          Wrote {plural(written.length, 'file')} to <code>{folder}</code>
        </p>
        {status}
        <Files files={preview.files} isWritten />
        <Code text={preview.python} />
      </Finished>
    );
  }
  // Sources that are lists of files have no shards until the export writes some.
  const isListed = workspace.project?.sources.some((source) => source.isListed);
  const shardFolder = isListed ? folder : workspace.folder;
  const refusal = error?.message ?? preview?.refusal;
  return (
    <ExportForm
      tools={tools}
      isDisabled={!isCurrent || isRunning}
      refusal={refusal}
      onSubmit={() => void write()}
    >
      <div className="row export-target">
        <PathField
          label="Folder"
          want="folder"
          value={folder}
          onChange={(folder) => choose({ folder })}
        />
        <TextField label="Name" value={name} onChange={(name) => choose({ name })} />
      </div>
      <div className="row export-checks">
        {workspace.fields.some(canHoldPictures) && (
          <Checkbox
            label="Prepare for HunyuanDiT"
            checked={isPrepared}
            onChange={(isPrepared) => choose({ isPrepared })}
          />
        )}
        <Checkbox
          label="With resolution buckets"
          checked={withBuckets}
          onChange={(withBuckets) => choose({ withBuckets })}
        />
        <Checkbox
          label="The shards will be elsewhere in training"
          checked={!!prefix}
          onChange={(on) => choose({ prefix: on ? { from: shardFolder, to: '' } : undefined })}
        />
      </div>
      {prefix && (
        <>
          <div className="row">
            <TextField
              label="Replace the prefix"
              value={prefix.from}
              onChange={(from) => choose({ prefix: { ...prefix, from } })}
            />
            <TextField
              label="With"
              placeholder="/mnt/data"
              value={prefix.to}
              onChange={(to) => choose({ prefix: { ...prefix, to } })}
            />
          </div>
          <p className="muted">
            The first shard will be stored as <code>{preview?.shardPath.to}</code>
          </p>
        </>
      )}
      {isPrepared && <PreparationFields trainer="hunyuandit" />}
      {progressLine}
      {status}
      {preview?.warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
      {preview && !refusal && !progressLine && (
        <>
          {isPrepared && <Changes changes={preview.changes} prepare={preparation} />}
          <Files files={preview.files} isWritten={false} />
          <Code text={preview.python} />
        </>
      )}
    </ExportForm>
  );
}

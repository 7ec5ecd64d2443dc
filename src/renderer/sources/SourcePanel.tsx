/**
 * How one source is read, and how often its rows count. Each change shows at once, and can be
 * undone.
 */
import type { ImportSummary } from '../../shared/api/import.ts';
import type { ReadingOptions, SourceDetail, SourceInfo } from '../../shared/api/project.ts';
import { fileName } from '../../shared/config/describe.ts';
import { MAX_REPEAT } from '../../shared/config/model.ts';
import { formatBytes, formatCount, plural } from '../../shared/wording.ts';
import { plainOptions, SelectField } from '../controls/Choice.tsx';
import { Dialog } from '../controls/Dialog.tsx';
import { Notice } from '../controls/Notice.tsx';
import { TextInput } from '../controls/TextInput.tsx';
import { useCall } from '../engine/queries.ts';
import { setState, useWorkspace } from '../store/store.ts';
import { removeSource, setFolderRepeat, setReading, setRepeat } from './actions.ts';
import { FirstRows } from './FirstRows.tsx';
import { LayoutNotes } from './LayoutNotes.tsx';
import { ReadingChoices } from './ReadingChoices.tsx';
import { SourceColumns } from './SourceColumns.tsx';

function parseRepeat(typed: string): number | undefined {
  return /^[1-9]\d*$/.test(typed.trim()) && Number(typed) <= MAX_REPEAT ? Number(typed) : undefined;
}

function SplitTable({ splits }: ImportSummary) {
  return (
    <table className="table">
      <thead>
        <tr>
          <th>Split</th>
          <th className="figure">Rows</th>
          <th className="figure">Size</th>
          <th>Made from</th>
        </tr>
      </thead>
      <tbody>
        {splits.map(({ name, rows, bytes, rule }) => (
          <tr key={name}>
            <td>{name}</td>
            <td className="figure">{formatCount(rows)}</td>
            <td className="figure">{formatBytes(bytes)}</td>
            <td className="muted">{rule}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

/**
 * The repeats of a source and its folders. A folder without its own takes that of the nearest
 * above.
 */
function RepeatTable({
  source,
  folders,
}: {
  source: SourceInfo;
  folders: SourceDetail['folders'];
}) {
  function folderRow({ name, entry, rows }: SourceDetail['folders'][number]) {
    const own = source.folders.find((folder) => folder.name === name);
    const above = source.folders.filter((folder) => name.startsWith(`${folder.name}/`));
    const inherited = above.sort((a, b) => b.name.length - a.name.length).at(0) ?? source;
    return (
      <tr key={name}>
        <td className="clip subfolder" title={name}>
          {name}
        </td>
        <td className="figure muted">{formatCount(rows)}</td>
        <td>
          <TextInput
            lazy
            className="figure"
            label={`Repeat of ${name}`}
            placeholder={String(inherited.repeat)}
            value={own ? String(own.repeat) : ''}
            onChange={(typed) => setFolderRepeat(entry, own?.entry, parseRepeat(typed))}
          />
        </td>
      </tr>
    );
  }
  function setSourceRepeat(typed: string): boolean {
    const repeat = parseRepeat(typed);
    if (repeat) setRepeat(source.entries, repeat);
    return repeat !== undefined;
  }
  return (
    <div className="source-repeats">
      <table className="table">
        <thead>
          <tr>
            <th>Folder</th>
            <th className="figure">Rows</th>
            <th className="figure">Repeat</th>
          </tr>
        </thead>
        <tbody>
          <tr>
            <td className="clip">
              <strong>{fileName(source.path)}</strong>
            </td>
            <td className="figure muted">{formatCount(source.rows)}</td>
            <td>
              <TextInput
                className="figure"
                label={`Repeat of ${fileName(source.path)}`}
                value={String(source.repeat)}
                onChange={setSourceRepeat}
              />
            </td>
          </tr>
          {folders.map(folderRow)}
        </tbody>
      </table>
    </div>
  );
}

function ReadingSection({ source, detail }: { source: SourceInfo; detail: SourceDetail }) {
  const { reading, summary, configs } = detail;
  const set = (wanted: ReadingOptions) => void setReading(source.path, wanted);
  const props = {
    options: reading,
    onChange: (change: ReadingOptions) => set({ ...reading, ...change }),
  };
  const reset = Object.values(reading).some((choice) => choice !== undefined) && (
    <button type="button" className="button" onClick={() => set({})}>
      Reset these choices
    </button>
  );
  if (!source.isListed)
    return (
      <section className="stack">
        <p className="muted">Arrow and Parquet files say for themselves how they are read.</p>
        {configs.length > 1 && (
          <div className="row">
            <SelectField
              label="Config"
              value={configs[0]}
              options={plainOptions(configs)}
              onChange={(config) => set({ config })}
            />
          </div>
        )}
        {reset}
      </section>
    );
  return (
    <>
      <section className="stack">
        <ReadingChoices summary={summary} {...props} />
        {summary && <SplitTable {...summary} />}
        {summary?.notes.map((note) => (
          <Notice key={note} tone="note">
            {note}
          </Notice>
        ))}
        {!!summary?.ignored && (
          <p className="muted">{plural(summary.ignored, 'hidden or system file')} ignored.</p>
        )}
        {reset}
      </section>
      {summary && <SourceColumns summary={summary} {...props} />}
    </>
  );
}

export function SourcePanel({ source }: { source: SourceInfo }) {
  const { id: workspace, project } = useWorkspace();
  const { data: detail, error } = useCall('source', { workspace, path: source.path });
  const close = () => setState({ shownSource: undefined });
  const canRemove = source.entries.length > 0 && (project?.sources.length ?? 0) > 1;
  const failure = source.failure ?? error?.message;
  return (
    <Dialog
      title={fileName(source.path)}
      size="wide"
      onClose={close}
      actions={
        <>
          {canRemove && (
            <button type="button" className="button" onClick={() => removeSource(source)}>
              Remove this source
            </button>
          )}
          <button type="button" className="button primary" onClick={close}>
            Done
          </button>
        </>
      }
    >
      <p className="muted source-path">{source.path}</p>
      {failure && <Notice tone="error">{failure}</Notice>}
      {detail && source.rows > 0 && <FirstRows path={source.path} columns={detail.columns} />}
      {detail && <LayoutNotes source={source} detail={detail} />}
      <div className="source-panel">
        {detail && <ReadingSection source={source} detail={detail} />}
        {source.entries.length > 0 && (
          <RepeatTable source={source} folders={detail?.folders ?? []} />
        )}
      </div>
    </Dialog>
  );
}

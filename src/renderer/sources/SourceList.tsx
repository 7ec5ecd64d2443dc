/** The list of a project's sources and joined tables, and the dialogs that belong to them. */
import {
  Folder,
  Layers,
  Plus,
  RefreshCw,
  SlidersHorizontal,
  Table2,
  TriangleAlert,
} from 'lucide-react';
import { describeJoin, DISK_CHANGES, type SourceInfo } from '../../shared/api/project.ts';
import { fileName } from '../../shared/config/describe.ts';
import { formatCount } from '../../shared/wording.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { Folders, KeptOf } from '../shell/Tallies.tsx';
import { useOutline } from '../shell/use-outline.ts';
import { refreshSources } from '../store/follow-sources.ts';
import { getState, setState, useStore, useWorkspace } from '../store/store.ts';
import { pickAndAdd, pickAndJoin, showRows } from './actions.ts';
import { AddOrOpen } from './AddOrOpen.tsx';
import { JoinDialog } from './JoinDialog.tsx';
import { SourcePanel } from './SourcePanel.tsx';
import './sources.css';

/** A config that names thousands of folders of shards is looked at as YAML. */
const MAX_LISTED = 100;

function SourceItem({ source, isOnly }: { source: SourceInfo; isOnly: boolean }) {
  const { path, rows, repeat, failure, isListed } = source;
  const isShown = useStore((state) => state.query.source === path && !state.query.folder);
  const tally = useOutline()?.sources.find((each) => each.name === path);
  const name = fileName(path);
  const KindIcon = isListed ? Folder : Layers;
  const Icon = failure ? TriangleAlert : KindIcon;
  const showPanel = () => setState({ shownSource: path });
  const toggleRows = () => showRows({ source: isShown ? undefined : path, folder: undefined });
  return (
    <>
      <div className="row tight">
        <button
          className="list-item grow"
          title={path}
          aria-current={isShown}
          onClick={isOnly ? showPanel : toggleRows}
        >
          <Icon className={failure ? 'warned' : undefined} />
          <span className="clip">{name}</span>
          {repeat > 1 && <span className="badge">×{formatCount(repeat)}</span>}
          <KeptOf rows={rows} kept={tally?.kept ?? rows} />
        </button>
        <IconButton label={`How ${name} is read`} icon={SlidersHorizontal} onClick={showPanel} />
      </div>
      {tally && <Folders source={source} tally={tally} />}
    </>
  );
}

export function SourceList() {
  const { project, index } = useWorkspace();
  const { sources = [], joins = [] } = project ?? {};
  async function refreshAndTell() {
    await refreshSources();
    const disk = getState().workspace?.project?.disk;
    if (disk && DISK_CHANGES.every((change) => disk[change] === 0))
      getState().tell('Nothing has changed on disk.');
  }
  return (
    <section aria-label="Sources of the project">
      <div className="row tight">
        <h2 className="heading grow">Sources</h2>
        <IconButton label="Refresh" icon={RefreshCw} onClick={() => void refreshAndTell()} />
      </div>
      {sources.slice(0, MAX_LISTED).map((source) => (
        <SourceItem key={source.path} source={source} isOnly={sources.length === 1} />
      ))}
      {sources.length > MAX_LISTED && (
        <p className="muted">and {formatCount(sources.length - MAX_LISTED)} more</p>
      )}
      {joins.map((join) => (
        <button
          key={join.path}
          className="list-item"
          title={join.failure ?? describeJoin(join)}
          onClick={() => setState({ joining: join.path })}
        >
          {join.failure ? <TriangleAlert className="warned" /> : <Table2 />}
          <span className="grow clip">{fileName(join.path)}</span>
          <span className={join.unmatched > 0 ? 'figure warned' : 'figure muted'}>
            {formatCount(join.matched)}
            {join.unmatched > 0 && `/${formatCount(join.matched + join.unmatched)}`}
          </span>
        </button>
      ))}
      {!index && (
        <button className="list-item muted" onClick={() => void pickAndAdd()}>
          <Plus /> Add a source…
        </button>
      )}
      <button className="list-item muted" onClick={() => void pickAndJoin()}>
        <Plus /> Join a table…
      </button>
    </section>
  );
}

export function SourceDialogs() {
  const dropped = useStore((state) => state.dropped);
  const joining = useStore((state) => state.joining);
  const source = useStore(({ workspace, shownSource }) =>
    workspace?.project?.sources.find(({ path }) => path === shownSource),
  );
  return (
    <>
      {source && <SourcePanel source={source} />}
      {joining && <JoinDialog key={joining} path={joining} />}
      {dropped && <AddOrOpen {...dropped} />}
    </>
  );
}

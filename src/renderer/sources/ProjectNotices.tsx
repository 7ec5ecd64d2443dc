/** What the user should know of the project just now, each with the button that deals with it. */
import { X } from 'lucide-react';
import { useState } from 'react';
import {
  DISK_CHANGES,
  type RelatedProject,
  type ProjectStatus,
  type SourceInfo,
} from '../../shared/api/project.ts';
import { fileName } from '../../shared/config/describe.ts';
import { windowWording } from '../../shared/window-wording.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { Banner, BannerAction } from '../controls/Banner.tsx';
import { Dialog } from '../controls/Dialog.tsx';
import { IconButton } from '../controls/IconButton.tsx';
import { call } from '../engine/call.ts';
import { useCall } from '../engine/queries.ts';
import { open } from '../opening/open.ts';
import { changeProject } from '../store/project.ts';
import { getState, requireWorkspace, setState, useStore, useWorkspace } from '../store/store.ts';
import { locateSource } from './actions.ts';

function GoneFiles({ count, onClose }: { count: number; onClose(): void }) {
  const { data } = useCall('diskChanges', { workspace: useWorkspace().id, dismiss: false });
  return (
    <Dialog title={`${plural(count, 'file is', 'files are')} gone`} onClose={onClose}>
      <p className="muted">Edits are kept, and apply again when a file comes back.</p>
      <ul className="gone-files">
        {data?.gone.map((path) => (
          <li key={path}>{path}</li>
        ))}
      </ul>
      {data && data.gone.length < count && (
        <p className="muted">and {formatCount(count - data.gone.length)} more</p>
      )}
    </Dialog>
  );
}

function DiskNotice({ disk }: Pick<ProjectStatus, 'disk'>) {
  const [showsGone, setShowsGone] = useState(false);
  const changes = DISK_CHANGES.filter((change) => disk[change] > 0);
  if (changes.length === 0) return null;
  function dismiss() {
    if (getState().query.focus?.kind === 'disk') getState().narrow({ focus: undefined });
    void changeProject('Dismissing', (workspace) =>
      call('diskChanges', { workspace, dismiss: true }),
    );
  }
  return (
    <Banner label="Changes on disk">
      <span className="grow clip">
        On disk:{' '}
        {changes.map((change, i) => (
          <span key={change}>
            {i > 0 && ', '}
            <button
              className="link"
              onClick={() =>
                change === 'gone' ? setShowsGone(true) : getState().reveal({ kind: 'disk', change })
              }
            >
              {formatCount(disk[change])} {change}
            </button>
          </span>
        ))}
      </span>
      <IconButton label="Dismiss the changes" icon={X} onClick={dismiss} />
      {showsGone && <GoneFiles count={disk.gone} onClose={() => setShowsGone(false)} />}
    </Banner>
  );
}

/** Offers to open another project that has changes to the data that is shown. */
function OfferNotice({ folder, relocation }: RelatedProject) {
  const dismiss = () => {
    const workspace = requireWorkspace();
    setState({ workspace: { ...workspace, offers: workspace.offers.slice(1) } });
  };
  return (
    <Banner label="Another project" isWarning>
      <span className="grow" title={folder}>
        The project <strong>{fileName(folder)}</strong> has changes to this data, which are not
        shown here.
      </span>
      <BannerAction onClick={() => open({ paths: [folder] }, { relocation })}>
        Open the project
      </BannerAction>
      <IconButton label="Go on without it" icon={X} onClick={dismiss} />
    </Banner>
  );
}

/** Says that a source is missing or could not be read. */
function SourceNotice({ path, failure, isMissing }: SourceInfo) {
  return (
    <Banner label={`Trouble with ${fileName(path)}`} isWarning>
      <span className="grow">
        {isMissing
          ? `${path} is not there. Its edits are kept. Plug its drive in, or say where it is now.`
          : windowWording(failure ?? '').text}
      </span>
      {isMissing && <BannerAction onClick={() => locateSource(path)}>Locate…</BannerAction>}
      <BannerAction onClick={() => setState({ shownSource: path })}>
        {isMissing ? 'More…' : 'Change how it is read…'}
      </BannerAction>
    </Banner>
  );
}

/** Tells of a source's guesses once, when it is new to the project. */
function GuessNotice({ folder, sources }: Pick<ProjectStatus, 'folder' | 'sources'>) {
  // The sources that a saved project already has when it opens are not new.
  const [dismissed, setDismissed] = useState(() => (folder ? sources.map(({ path }) => path) : []));
  const { path, guess } =
    sources.find((each) => each.guess && !dismissed.includes(each.path)) ?? {};
  if (!path || !guess) return null;
  const dismiss = () => setDismissed([...dismissed, path]);
  function review() {
    setState({ shownSource: path });
    dismiss();
  }
  const { text } = windowWording(guess.message);
  return (
    <Banner label={`Guesses about ${fileName(path)}`}>
      <span className="grow clip" title={text}>
        {text}
        {guess.count > 1 && ` And ${formatCount(guess.count - 1)} more.`}
      </span>
      <BannerAction onClick={review}>Review…</BannerAction>
      <IconButton label="Dismiss the guesses" icon={X} onClick={dismiss} />
    </Banner>
  );
}

const MAX_FAILURES_SHOWN = 3;

export function ProjectNotices() {
  const { id, project, offers } = useWorkspace();
  const isPaused = useStore((state) => state.isReadingPaused);
  if (!project) return null;
  const { sources, edits, unread, disk } = project;
  return (
    <>
      {offers.length > 0 && <OfferNotice {...offers[0]} />}
      {sources
        .filter(({ failure }) => failure)
        .slice(0, MAX_FAILURES_SHOWN)
        .map((source) => (
          <SourceNotice key={source.path} {...source} />
        ))}
      <GuessNotice key={id} folder={project.folder} sources={sources} />
      <DiskNotice disk={disk} />
      {edits.conflicts > 0 && (
        <Banner label="Conflicts" isWarning>
          <span className="grow">
            {plural(edits.conflicts, 'edit was', 'edits were')} made to something that has since
            changed on disk. Open a row to see both.
          </span>
          <BannerAction onClick={() => getState().reveal({ kind: 'conflicts' })}>Show</BannerAction>
        </Banner>
      )}
      {isPaused && unread > 0 && (
        <Banner label="Unread files" isWarning>
          <span className="grow">
            {plural(unread, 'file has', 'files have')} not been read, so sizes, MD5s and counts are
            not final.
          </span>
          <BannerAction onClick={() => setState({ isReadingPaused: false })}>
            Read them
          </BannerAction>
        </Banner>
      )}
    </>
  );
}

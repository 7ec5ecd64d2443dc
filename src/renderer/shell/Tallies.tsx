/** The sidebar's lists of folders and classes, with their kept and total rows. */
import { Tag } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { Outline, OutlineCount } from '../../shared/api/outline.ts';
import type { SourceInfo } from '../../shared/api/project.ts';
import { fileName } from '../../shared/config/describe.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { showRows } from '../sources/actions.ts';
import { getState, useStore } from '../store/store.ts';

const FIRST_SHOWN = 8;
const MAX_SHOWN = 1000;
const INDENT = 12;

export function KeptOf({ kept, rows }: Pick<OutlineCount, 'kept' | 'rows'>) {
  const total = formatCount(rows);
  return (
    <span className="figure muted tally" title={`${formatCount(kept)} kept of ${total}`}>
      {kept < rows && (
        <>
          <b>{formatCount(kept)}</b>/
        </>
      )}
      {total}
    </span>
  );
}

/** Shows the first few of its children, and the rest on request. */
function FirstFew({ children }: { children: ReactNode[] }) {
  const [showsAll, setShowsAll] = useState(false);
  const isLong = children.length > FIRST_SHOWN + 1;
  return (
    <>
      {children.slice(0, isLong && !showsAll ? FIRST_SHOWN : MAX_SHOWN)}
      {isLong && (
        <button className="list-item nested muted" onClick={() => setShowsAll(!showsAll)}>
          {showsAll ? 'Show fewer' : `${formatCount(children.length - FIRST_SHOWN)} more…`}
        </button>
      )}
    </>
  );
}

/**
 * The folders as a tree, each with its depth. One that holds nothing but another folder is left out,
 * and that one's label names both: `photos/2024`.
 */
function branchesOf(folders: OutlineCount[]): (OutlineCount & { label: string; depth: number })[] {
  const holdsOnlyNext = ({ name, rows }: OutlineCount, at: number) =>
    folders[at + 1]?.name.startsWith(`${name}/`) && folders[at + 1].rows === rows;
  const shown = folders.filter((folder, at) => !holdsOnlyNext(folder, at));
  return shown.map((folder) => {
    const above = shown.filter(({ name }) => folder.name.startsWith(`${name}/`));
    const label = folder.name.slice((above.at(-1)?.name.length ?? -1) + 1);
    return { ...folder, label, depth: above.length };
  });
}

export function Folders({
  source,
  tally,
}: {
  source: SourceInfo;
  tally: Outline['sources'][number];
}) {
  const shown = useStore(({ query }) => (query.source === source.path ? query.folder : undefined));
  const repeatOf = (name: string) => source.folders.find((folder) => folder.name === name)?.repeat;
  // A folder that holds every row would only repeat the source's line, unless it has a repeat.
  const worthListing = tally.folders.filter(
    ({ name, rows }) => rows < tally.rows || repeatOf(name),
  );
  const common = tally.folders.findLast((folder) => !worthListing.includes(folder))?.name;
  function toggle(name: string) {
    showRows(
      shown === name
        ? { source: undefined, folder: undefined }
        : { source: source.path, folder: name },
    );
  }
  return (
    <div role="group" aria-label={`Folders of ${fileName(source.path)}`}>
      <FirstFew>
        {branchesOf(worthListing).map(({ name, label, depth, ...counts }) => (
          <button
            key={name}
            className="list-item nested"
            title={name}
            aria-current={shown === name}
            onClick={() => toggle(name)}
          >
            <span className="clip" style={{ paddingLeft: depth * INDENT }}>
              {depth === 0 && common ? label.slice(common.length + 1) : label}
            </span>{' '}
            {(repeatOf(name) ?? 1) > 1 && <span className="badge">×{repeatOf(name)}</span>}{' '}
            <KeptOf {...counts} />
          </button>
        ))}
      </FirstFew>
      {tally.moreFolders > 0 && (
        <p className="muted">{plural(tally.moreFolders, 'more folder')} not listed</p>
      )}
    </div>
  );
}

export function Classes({ column, tallies }: NonNullable<Outline['classes']>) {
  const shown = useStore(({ query }) => {
    const filter = query.filters.find((each) => each.column === column);
    return filter?.kind === 'range' ? filter.min : undefined;
  });
  function toggle(number: number) {
    const others = getState().query.filters.filter((filter) => filter.column !== column);
    const own = { kind: 'range', column, min: number, max: number } as const;
    showRows({ filters: shown === number ? others : [...others, own] });
  }
  return (
    <section aria-label="Classes">
      <h2 className="heading">Classes</h2>
      <FirstFew>
        {tallies.map(({ name, ...counts }, number) => (
          <button
            key={number}
            className="list-item"
            title={name}
            aria-current={shown === number}
            onClick={() => toggle(number)}
          >
            <Tag className="muted" />
            <span className="clip">{name}</span> <KeptOf {...counts} />
          </button>
        ))}
      </FirstFew>
    </section>
  );
}

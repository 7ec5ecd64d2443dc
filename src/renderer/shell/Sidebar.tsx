import {
  CaptionsOff,
  Database,
  FileJson,
  GitCompare,
  Pencil,
  Sparkles,
  TriangleAlert,
} from 'lucide-react';
import type { ReactNode } from 'react';
import { fileName } from '../../shared/config/describe.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { chooseComparison, compareWith, Comparison } from '../compare/Comparison.tsx';
import { IconButton } from '../controls/IconButton.tsx';
import { SimilaritySection } from '../models/SimilaritySection.tsx';
import { open } from '../opening/open.ts';
import { showRows } from '../sources/actions.ts';
import { SourceList } from '../sources/SourceList.tsx';
import { getState, setState, useStore, useWorkspace } from '../store/store.ts';
import { countRows, UNNARROWED } from '../store/view.ts';
import { Classes } from './Tallies.tsx';
import { useOutline } from './use-outline.ts';

interface FocusProps {
  kind: 'uncaptioned' | 'model-written' | 'edited';
  icon: ReactNode;
  label: string;
  count?: number;
}

/** A count of some kind of rows, which a click shows. It is hidden while there are none. */
function FocusItem({ kind, icon, label, count = 0 }: FocusProps) {
  const isShown = useStore((state) => state.query.focus?.kind === kind);
  if (count === 0 && !isShown) return null;
  return (
    <button
      className="list-item"
      aria-current={isShown}
      onClick={() => (isShown ? showRows({ focus: undefined }) : getState().reveal({ kind }))}
    >
      {icon}
      <span className="grow">{label}</span>{' '}
      <span className="figure muted">{formatCount(count)}</span>
    </button>
  );
}

function Rows() {
  const { splits, project } = useWorkspace();
  const { split, source, focus, filters, search, show } = useStore((state) => state.query);
  const isWhole = !split && !source && !focus && !search && filters.length === 0 && show === 'all';
  const isOnProblems = useStore((state) => state.tab === 'problems');
  const { problems = 0, edits } = project ?? {};
  const uncaptioned = useOutline()?.uncaptioned;
  return (
    <section>
      <h2 className="heading">Rows</h2>
      <button
        className="list-item"
        aria-current={isWhole && !isOnProblems}
        onClick={() => showRows(UNNARROWED)}
      >
        <Database />
        <span className="grow clip">Everything</span>
        <span className="figure muted">{formatCount(countRows({ splits }))}</span>
      </button>
      {splits.map(({ name, rows }) => (
        <button
          key={name}
          className="list-item nested"
          aria-current={split === name && !isOnProblems}
          onClick={() => showRows({ split: name })}
        >
          <span className="grow clip" title={name}>
            {name}
          </span>
          <span className="figure muted">{formatCount(rows)}</span>
        </button>
      ))}
      <FocusItem
        kind="uncaptioned"
        icon={<CaptionsOff className="warned" />}
        label="No caption"
        count={uncaptioned}
      />
      <FocusItem
        kind="model-written"
        icon={<Sparkles />}
        label="Model-written"
        count={edits?.modelWritten}
      />
      <FocusItem kind="edited" icon={<Pencil />} label="Edits" count={edits?.cells} />
      {!!edits?.orphans && (
        <p className="muted">
          {plural(edits.orphans, 'edit waits', 'edits wait')} for rows that are not there now.
        </p>
      )}
      <button
        className="list-item"
        aria-current={isOnProblems}
        onClick={() => setState({ tab: 'problems' })}
      >
        <TriangleAlert className={problems > 0 ? 'warned' : 'muted'} />
        <span className="grow">Problems</span>
        <span className="figure muted">{formatCount(problems)}</span>
      </button>
    </section>
  );
}

function Indexes() {
  const { indexes, paths } = useWorkspace();
  return (
    <section>
      <h2 className="heading">Indexes</h2>
      {indexes.map((path) => (
        <div key={path} className="row tight">
          <button
            className="list-item grow"
            title={path}
            aria-current={path === paths[0]}
            onClick={() => void open({ paths: [path] })}
          >
            <FileJson />
            <span className="clip">{fileName(path)}</span>
          </button>
          <IconButton
            label={`Compare with ${fileName(path)}`}
            icon={GitCompare}
            onClick={() => void compareWith(path)}
          />
        </div>
      ))}
      <button className="list-item muted" onClick={() => void chooseComparison()}>
        <GitCompare /> Compare with…
      </button>
    </section>
  );
}

export function Sidebar() {
  const classes = useOutline()?.classes;
  return (
    <nav className="sidebar" aria-label="Sources">
      <SourceList />
      <Rows />
      {!!classes?.tallies.length && <Classes {...classes} />}
      <SimilaritySection />
      <Indexes />
      <Comparison />
    </nav>
  );
}

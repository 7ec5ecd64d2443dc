import { Database, FileJson, GitCompare, TriangleAlert } from 'lucide-react';
import { fileName } from '../../shared/config/describe.ts';
import { formatCount } from '../../shared/wording.ts';
import { chooseComparison, compareWith, Comparison } from '../compare/Comparison.tsx';
import { plainOptions, Select } from '../controls/Choice.tsx';
import { IconButton } from '../controls/IconButton.tsx';
import { open } from '../opening/open.ts';
import { setState, useStore, useWorkspace } from '../store/store.ts';
import { countRows } from '../store/view.ts';

function Sources() {
  const { splits, problems, configs, paths, kind } = useWorkspace();
  const split = useStore((state) => state.query.split);
  const tab = useStore((state) => state.tab);
  const narrow = useStore((state) => state.narrow);
  const show = (name?: string) => {
    narrow({ split: name });
    if (tab === 'problems') setState({ tab: 'gallery' });
  };
  return (
    <section>
      <h2 className="heading">Sources</h2>
      {configs.length > 1 && (
        <Select
          label="Config"
          value={configs[0]}
          options={plainOptions(configs)}
          onChange={(config) => void open({ paths, config })}
        />
      )}
      <button
        className="list-item"
        aria-current={split === undefined && tab !== 'problems'}
        onClick={() => show()}
      >
        <Database />
        <span className="grow clip">Everything</span>
        <span className="figure muted">{formatCount(countRows({ splits }))}</span>
      </button>
      {splits.map(({ name, rows }) => (
        <button
          key={name}
          className="list-item nested"
          aria-current={split === name && tab !== 'problems'}
          onClick={() => show(name)}
        >
          <span className="grow clip" title={name}>
            {name}
          </span>
          <span className="figure muted">{formatCount(rows)}</span>
        </button>
      ))}
      {kind === 'dataset' && (
        <button
          className="list-item"
          aria-current={tab === 'problems'}
          onClick={() => setState({ tab: 'problems' })}
        >
          <TriangleAlert className={problems > 0 ? 'warned' : 'muted'} />
          <span className="grow">Problems</span>
          <span className="figure muted">{formatCount(problems)}</span>
        </button>
      )}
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
  return (
    <nav className="sidebar" aria-label="Sources">
      <Sources />
      <Indexes />
      <Comparison />
    </nav>
  );
}

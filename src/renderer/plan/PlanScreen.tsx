import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import type { Plan, PlanOptions } from '../../shared/api/calls.ts';
import { fileName } from '../../shared/config/describe.ts';
import { formatBytes, formatCount, plural } from '../../shared/wording.ts';
import { Notice } from '../controls/Notice.tsx';
import { Loading } from '../controls/Placeholder.tsx';
import { call } from '../engine/call.ts';
import { Picture } from '../media/Picture.tsx';
import { Waveform } from '../media/Waveform.tsx';
import { ProblemGroups } from '../problems/ProblemGroups.tsx';
import { getState, setState } from '../store/store.ts';
import { ImportBar } from './ImportBar.tsx';
import { PlanChoices } from './PlanChoices.tsx';
import { PlanColumns } from './PlanColumns.tsx';
import './plan.css';

function Samples({ plan }: { plan: Plan }) {
  const isAudio = plan.fields.some(({ feature }) => feature.kind === 'audio');
  return (
    <div className="plan-samples">
      {plan.samples.map((name, n) => (
        <div key={n} title={name}>
          {isAudio ? (
            <Waveform url={`api/sample/${plan.id}/${n}`} />
          ) : (
            <Picture address={{ plan: plan.id, n, side: 256 }} alt={name} />
          )}
        </div>
      ))}
    </div>
  );
}

function Splits({ plan }: { plan: Plan }) {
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
        {plan.splits.map(({ name, rows, bytes, rule }) => (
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

function totalsOf({ splits }: Plan): string {
  const [rows, bytes] = (['rows', 'bytes'] as const).map((key) =>
    splits.reduce((sum, split) => sum + split[key], 0),
  );
  return `${plural(rows, 'row')} · ${formatBytes(bytes)}`;
}

export function PlanScreen({ paths }: { paths: string[] }) {
  const [options, setOptions] = useState<PlanOptions>({});
  const {
    data: plan,
    error,
    isFetching,
  } = useQuery({
    queryKey: ['plan', paths, options],
    queryFn({ signal }) {
      const controller = new AbortController();
      signal.addEventListener('abort', () => controller.abort());
      return getState().track(
        'Planning',
        (tracked) => call('plan', { paths, options }, tracked),
        controller,
      );
    },
    placeholderData: keepPreviousData,
  });
  const change = (changed: PlanOptions) => setOptions({ ...options, ...changed });
  const leave = () => {
    setState({ planning: undefined });
    call('discardUpload', { paths }).catch(getState().fail);
  };
  return (
    <main className="fill">
      <div className="scroll">
        <div className="plan">
          <header className="row">
            <h1 className="clip">Import {paths.map(fileName).join(', ')}</h1>
            <span className="muted">{plan && totalsOf(plan)}</span>
          </header>
          {error && <Notice tone="error">{error.message}</Notice>}
          {!plan && !error && <Loading label="Looking at the files" />}
          {plan && plan.samples.length > 0 && <Samples plan={plan} />}
          <div className="plan-cards">
            {(plan ?? error) && (
              <section className="card stack">
                <PlanChoices plan={plan} options={options} onChange={change} />
                {plan && <Splits plan={plan} />}
                {plan?.notes.map((note) => (
                  <Notice key={note} tone="note">
                    {note}
                  </Notice>
                ))}
                {!!plan?.ignored && (
                  <p className="muted">{plural(plan.ignored, 'hidden or system file')} ignored.</p>
                )}
                {error && Object.keys(options).length > 0 && (
                  <button className="button" onClick={() => setOptions({})}>
                    Reset these choices
                  </button>
                )}
              </section>
            )}
            {plan && <PlanColumns plan={plan} options={options} onChange={change} />}
          </div>
          {plan && plan.problems.length > 0 && (
            <section className="card">
              <h2 className="heading">Will be left out</h2>
              <ProblemGroups groups={plan.problems} />
            </section>
          )}
        </div>
      </div>
      <ImportBar plan={plan} isStale={isFetching} onLeave={leave} />
    </main>
  );
}

import { Target } from 'lucide-react';
import { useState } from 'react';
import { METRIC_NAMES, type ScoreReport } from '../../shared/api/metrics.ts';
import type { Filter } from '../../shared/api/view.ts';
import { isText, mediaKind, type Field } from '../../shared/features.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { plainOptions, SelectField } from '../controls/Choice.tsx';
import { Notice } from '../controls/Notice.tsx';
import { Loading, Placeholder } from '../controls/Placeholder.tsx';
import { useCall } from '../engine/queries.ts';
import { getState, setState, useStore, useWorkspace } from '../store/store.ts';
import { PREDICTIONS } from './scorable.ts';
import './metrics.css';

const TITLES = {
  accuracy: 'Accuracy',
  f1: 'Precision, recall and F1',
  squad: 'SQuAD',
  bleu: 'BLEU',
  wer: 'Word error rate',
};

function filterFor({ name: column, feature }: Field, other: Field, name: string): Filter {
  if (isText(feature)) return { kind: 'equals', column, text: name };
  // Plain numbers beside labels are shown by those labels' names.
  const [names = []] = [feature, other.feature].flatMap((each) =>
    each.kind === 'label' ? [each.names] : [],
  );
  const number = names.includes(name) ? names.indexOf(name) : Number(name);
  return { kind: 'range', column, min: number, max: number };
}

function Confusion({
  confusion: { classes, counts },
  said,
  truth,
}: Required<Pick<ScoreReport, 'confusion'>> & { said: Field; truth: Field }) {
  function show(reference: string, prediction: string) {
    getState().narrow({
      show: 'all',
      focus: undefined,
      search: '',
      filters: [filterFor(truth, said, reference), filterFor(said, truth, prediction)],
    });
    setState({ tab: 'rows' });
  }
  return (
    <table className="confusion">
      <caption className="muted">
        References down, predictions across. A cell opens its rows.
      </caption>
      <thead>
        <tr>
          <td />
          {classes.map((name) => (
            <th key={name} scope="col" title={name}>
              <span>{name}</span>
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {counts.map((line, i) => {
          const total = line.reduce((sum, count) => sum + count);
          return (
            <tr key={i}>
              <th scope="row" title={classes[i]}>
                {classes[i]}
              </th>
              {line.map((count, j) => (
                <td key={j}>
                  {count > 0 && (
                    <button
                      aria-label={`${classes[i]} predicted as ${classes[j]}: ${plural(count, 'row')}`}
                      style={{
                        background: `color-mix(in srgb, var(${i === j ? '--accent' : '--danger'}) ${8 + (count / total) * 36}%, transparent)`,
                      }}
                      onClick={() => show(classes[i], classes[j])}
                    >
                      {formatCount(count)}
                    </button>
                  )}
                </td>
              ))}
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}

export function MetricsView() {
  const { id: workspace, fields } = useWorkspace();
  const split = useStore((state) => state.query.split);
  const names = fields.filter(({ feature }) => !mediaKind(feature)).map(({ name }) => name);
  const likely = (pattern: RegExp) => names.find((name) => pattern.test(name)) ?? '';
  const [predictions, setPredictions] = useState(likely(PREDICTIONS));
  const [references, setReferences] = useState(likely(/^(labels?|references?|target|answers)$/i));
  const [metric, setMetric] = useState<(typeof METRIC_NAMES)[number]>('f1');
  const [said, truth] = [predictions, references].map((name) =>
    fields.find((field) => field.name === name),
  );
  const { data, error, isPlaceholderData } = useCall(
    'score',
    { workspace, split, predictions, references, metric },
    !!said && !!truth,
  );
  return (
    <div className="fill metrics">
      <div className="row">
        <SelectField
          label="Predictions"
          value={predictions}
          options={plainOptions(names)}
          onChange={setPredictions}
        />
        <SelectField
          label="References"
          value={references}
          options={plainOptions(names)}
          onChange={setReferences}
        />
        <SelectField
          label="Metric"
          value={metric}
          options={METRIC_NAMES.map((name) => [name, TITLES[name]])}
          onChange={setMetric}
        />
      </div>
      {!said || !truth ? (
        <Placeholder icon={Target} title="Score a model's predictions">
          <p>Choose the column of predictions, and the one that holds the truth.</p>
        </Placeholder>
      ) : error ? (
        <Notice tone="error">{error.message}</Notice>
      ) : !data || isPlaceholderData ? (
        <Loading />
      ) : (
        <div className="scroll stack">
          <dl className="row" aria-label="Scores">
            {Object.entries(data.scores).map(([name, value]) => (
              <div key={name}>
                <dt className="muted">
                  {name}
                  {metric === 'f1' && ', macro'}
                </dt>
                <dd>{value.toFixed(4)}</dd>
              </div>
            ))}
            <div>
              <dt className="muted">
                rows{data.skipped > 0 && `, and ${formatCount(data.skipped)} with nulls`}
              </dt>
              <dd>{formatCount(data.rows)}</dd>
            </div>
          </dl>
          {data.confusion && <Confusion confusion={data.confusion} said={said} truth={truth} />}
        </div>
      )}
    </div>
  );
}

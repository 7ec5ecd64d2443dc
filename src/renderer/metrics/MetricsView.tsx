/** The Metrics tab: scores a column of predictions against a column of references. */
import { Target } from 'lucide-react';
import { useState } from 'react';
import { METRIC_NAMES, type ScoreReport } from '../../shared/api/metrics.ts';
import type { ViewFilter } from '../../shared/api/view.ts';
import { isText, mediaKind, type Field } from '../../shared/features.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { plainOptions, SelectField } from '../controls/Choice.tsx';
import { Notice } from '../controls/Notice.tsx';
import { Loading, Placeholder } from '../controls/Placeholder.tsx';
import { useCall } from '../engine/queries.ts';
import { getState, setState, useStore, useWorkspace } from '../store/store.ts';
import { PREDICTIONS } from './scorable.ts';
import './metrics.css';

type MetricName = (typeof METRIC_NAMES)[number];

const TITLES = {
  accuracy: 'Accuracy',
  f1: 'Precision, recall and F1',
  squad: 'SQuAD',
  bleu: 'BLEU',
  wer: 'Word error rate',
};

const REFERENCES = /^(labels?|references?|target|answers)$/i;

interface ScoredColumns {
  predictions: Field;
  references: Field;
}

/** Returns the filter for the rows whose cell in the first column is the class `name`. */
function filterFor({ name: column, feature }: Field, other: Field, name: string): ViewFilter {
  if (isText(feature)) return { kind: 'equals', column, text: name };
  // A column of plain numbers is shown by the class names of the other column, if that has any.
  const names = [feature, other.feature].find((each) => each.kind === 'label')?.names ?? [];
  const number = names.includes(name) ? names.indexOf(name) : Number(name);
  return { kind: 'range', column, min: number, max: number };
}

/** The larger a cell's share of its line, the stronger its colour. */
function cellColour(share: number, variable: string): string {
  return `color-mix(in srgb, var(${variable}) ${8 + share * 36}%, transparent)`;
}

function ConfusionMatrix({
  confusion: { classes, counts },
  columns,
}: Required<Pick<ScoreReport, 'confusion'>> & { columns: ScoredColumns }) {
  function show(reference: string, prediction: string) {
    getState().narrow({
      show: 'all',
      focus: undefined,
      search: '',
      filters: [
        filterFor(columns.references, columns.predictions, reference),
        filterFor(columns.predictions, columns.references, prediction),
      ],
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
                        background: cellColour(count / total, i === j ? '--accent' : '--danger'),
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

function Scores({
  report,
  metric,
  columns,
}: {
  report: ScoreReport;
  metric: MetricName;
  columns: ScoredColumns;
}) {
  return (
    <div className="scroll stack">
      <dl className="row" aria-label="Scores">
        {Object.entries(report.scores).map(([name, value]) => (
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
            rows{report.skipped > 0 && `, and ${formatCount(report.skipped)} with nulls`}
          </dt>
          <dd>{formatCount(report.rows)}</dd>
        </div>
      </dl>
      {report.confusion && <ConfusionMatrix confusion={report.confusion} columns={columns} />}
    </div>
  );
}

export function MetricsView() {
  const { id: workspace, fields } = useWorkspace();
  const split = useStore((state) => state.query.split);
  const names = fields.filter(({ feature }) => !mediaKind(feature)).map(({ name }) => name);
  const firstMatching = (pattern: RegExp) => names.find((name) => pattern.test(name)) ?? '';
  const [predictions, setPredictions] = useState(firstMatching(PREDICTIONS));
  const [references, setReferences] = useState(firstMatching(REFERENCES));
  const [metric, setMetric] = useState<MetricName>('f1');
  const predicted = fields.find(({ name }) => name === predictions);
  const expected = fields.find(({ name }) => name === references);
  const columns = predicted && expected && { predictions: predicted, references: expected };
  const { data, error, isPlaceholderData } = useCall(
    'score',
    { workspace, split, predictions, references, metric },
    !!columns,
  );

  function results() {
    if (!columns) {
      return (
        <Placeholder icon={Target} title="Score a model's predictions">
          <p>Choose the column of predictions, and the one that holds the truth.</p>
        </Placeholder>
      );
    }
    if (error) return <Notice tone="error">{error.message}</Notice>;
    if (!data || isPlaceholderData) return <Loading />;
    return <Scores report={data} metric={metric} columns={columns} />;
  }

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
      {results()}
    </div>
  );
}

/** The Features tab: each column's type, with a chart of its values. */
import { useState } from 'react';
import type { Distribution } from '../../shared/api/charts.ts';
import type { ViewQuery } from '../../shared/api/view.ts';
import {
  captionColumns,
  describeFeature,
  isText,
  mediaKind,
  storageFeature,
  type Feature,
  type Field,
} from '../../shared/features.ts';
import { fittingMlTasks } from '../../shared/ml-tasks.ts';
import {
  formatCount,
  formatDuration,
  formatNumber,
  formatPercent,
  listSome,
} from '../../shared/wording.ts';
import { useHasBeenSeen } from '../controls/hooks.ts';
import { Notice } from '../controls/Notice.tsx';
import { Loading } from '../controls/Placeholder.tsx';
import { AddClass, AddColumn } from '../edits/Additions.tsx';
import { useCall } from '../engine/queries.ts';
import { NoRows } from '../scrolling/NoRows.tsx';
import { useStore, useWorkspace } from '../store/store.ts';
import { ClassBars, ClassBarsPlaceholder } from './ClassBars.tsx';
import { Commonest } from './Commonest.tsx';
import { Histogram, type ChartProps } from './Histogram.tsx';
import { Legend } from './Legend.tsx';
import { Overview } from './Overview.tsx';
import './features.css';

/** Columns in which each row has a value of its own, so that there is nothing to chart. */
const IDENTIFIERS = ['file_name', 'md5', 'id', '__key__'];

function isIdentifier({ name, feature }: Field): boolean {
  return IDENTIFIERS.includes(name) && isText(feature);
}

/** Returns a column's rank in the list. Those that say most about a dataset come first. */
function rankOf({ name, feature }: Field, fields: Field[]): number {
  if (isIdentifier({ name, feature }) || mediaKind(feature)) return 3;
  if (name === 'format' || name === 'duration') return 0;
  const isCaption = captionColumns(fields).some((column) => fields[column].name === name);
  return isCaption || feature.kind === 'label' ? 1 : 2;
}

/** Returns the members of a struct, or of the struct inside a list. */
function membersOf(feature: Feature): Field[] {
  const type = storageFeature(feature);
  if (type.kind === 'list') return membersOf(type.item);
  return type.kind === 'struct' ? type.fields : [];
}

function shortType(feature: Feature): string {
  return describeFeature(feature).replace(/\{.*\}/s, 'struct');
}

function Members({ feature }: { feature: Feature }) {
  const members = membersOf(feature);
  const item = feature.kind === 'list' ? feature.item : undefined;
  if (item?.kind === 'label') return <p className="muted">{listSome(item.names, 12)}</p>;
  if (members.length === 0) return null;
  return (
    <ul role="group">
      {members.map(({ name, feature: member }, i) => (
        <li key={i} role="treeitem" aria-selected={false} aria-label={name}>
          {name} <code className="muted">{shortType(member)}</code>
          <Members feature={member} />
        </li>
      ))}
    </ul>
  );
}

function Statistics({
  name,
  distribution: { of, rows, nulls, summary },
}: {
  name: string;
  distribution: Distribution;
}) {
  const figures = [
    ['nulls', nulls > 0 ? `${formatCount(nulls)} (${formatPercent(nulls / rows)})` : 'none'],
  ];
  if (summary) {
    const range = [...new Set([summary.min, summary.max])].map(formatNumber).join(' – ');
    figures.push([of === 'lengths' ? 'length' : 'range', range]);
    figures.push(['mean', formatNumber(summary.mean)]);
    if (name === 'duration') figures.push(['total', formatDuration(summary.sum)]);
  }
  return (
    <dl className="feature-figures">
      {figures.map(([term, value]) => (
        <div key={term}>
          <dt>{term}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

function Chart(props: ChartProps) {
  const { of, bins } = props.distribution;
  if (of === 'classes' || of === 'texts') return bins.length > 0 && <ClassBars {...props} />;
  return bins.length > 1 && <Histogram {...props} />;
}

function ColumnEntry({ field, column, query }: { field: Field; column: number; query: ViewQuery }) {
  const [element, setElement] = useState<HTMLElement | null>(null);
  const isCharted = !isIdentifier(field) && !mediaKind(field.feature);
  const { data: distribution, error } = useCall(
    'distribution',
    { workspace: useWorkspace().id, query, column },
    useHasBeenSeen(element),
  );
  const isProse = isCharted && isText(field.feature) && distribution?.of === 'lengths';
  const isComputed = useWorkspace().project?.computed.includes(field.name);
  const chart = distribution && <Chart field={field} distribution={distribution} />;
  const size = isText(field.feature) && !isComputed ? 'feature tall' : 'feature';
  return (
    <li
      ref={setElement}
      className={isCharted ? size : 'feature plain'}
      role="treeitem"
      aria-selected={false}
      aria-label={field.name}
    >
      <div>
        <p className="row">
          <strong className="clip">{field.name}</strong>{' '}
          <code className="muted">{shortType(field.feature)}</code>
          {isComputed && (
            <span
              className="badge"
              title="Quiver works it out. Rules can use it, and it is not exported."
            >
              computed
            </span>
          )}
        </p>
        <Members feature={field.feature} />
        {distribution && (isCharted || distribution.nulls > 0) && (
          <Statistics
            name={field.name}
            distribution={isCharted ? distribution : { ...distribution, summary: undefined }}
          />
        )}
        {isProse && chart}
        {field.feature.kind === 'label' && (
          <div className="row feature-tools">
            <AddClass column={field.name} />
          </div>
        )}
      </div>
      {error && <Notice tone="error">{error.message}</Notice>}
      {!distribution && !error && field.feature.kind === 'label' && (
        <ClassBarsPlaceholder classes={field.feature.names.length} />
      )}
      {isProse && <Commonest column={field.name} query={query} />}
      {isCharted && !isProse && chart}
    </li>
  );
}

export function FeaturesView() {
  const { fields } = useWorkspace();
  const settled = useStore((state) => state.settled);
  const tasks = fittingMlTasks(fields);
  if (!settled) return <Loading />;
  // With filters alone the charts stay, since filters are set and cleared in the charts.
  if (settled.count === 0 && (settled.query.focus || settled.query.search)) return <NoRows />;
  const query = { ...settled.query, sort: undefined };
  const columns = [...fields.keys()].sort(
    (a, b) => rankOf(fields[a], fields) - rankOf(fields[b], fields),
  );
  return (
    <div className="scroll features">
      <Legend>Drag across a chart to narrow every view.</Legend>
      <Overview query={query} />
      <ul role="tree" aria-label="Features">
        {columns.map((column) => (
          <ColumnEntry key={column} field={fields[column]} column={column} query={query} />
        ))}
      </ul>
      {tasks.length > 0 && (
        <p className="row wrap feature-tools" role="group" aria-label="Tasks">
          <span className="muted">Fits</span>
          {tasks.map((task) => (
            <span key={task} className="badge">
              {task}
            </span>
          ))}
        </p>
      )}
      <div className="row feature-tools">
        <AddColumn />
      </div>
    </div>
  );
}

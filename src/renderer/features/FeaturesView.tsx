import { useState } from 'react';
import type { Distribution } from '../../shared/api/charts.ts';
import type { ViewQuery } from '../../shared/api/view.ts';
import {
  captionColumns,
  describeFeature,
  isText,
  mediaKind,
  stored,
  type Feature,
  type Field,
} from '../../shared/features.ts';
import { fittingTasks } from '../../shared/tasks.ts';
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
import { ClassBars, ClassBarsRoom } from './ClassBars.tsx';
import { Commonest } from './Commonest.tsx';
import { Histogram } from './Histogram.tsx';
import { Overview } from './Overview.tsx';
import './features.css';

/** Each row has its own, so there is nothing to chart. */
const IDENTIFIERS = ['file_name', 'md5', 'id', '__key__'];

function isIdentifier({ name, feature }: Field): boolean {
  return IDENTIFIERS.includes(name) && isText(feature);
}

/** What says most of a dataset comes first. */
function rankOf({ name, feature }: Field, fields: Field[]): number {
  if (isIdentifier({ name, feature }) || mediaKind(feature)) return 3;
  if (name === 'format' || name === 'duration') return 0;
  const isCaption = captionColumns(fields).some((column) => fields[column].name === name);
  return isCaption || feature.kind === 'label' ? 1 : 2;
}

/** The members of a struct, or the struct inside a list. */
function membersOf(feature: Feature): Field[] {
  const type = stored(feature);
  return type.kind === 'struct' ? type.fields : type.kind === 'list' ? membersOf(type.item) : [];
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
      {members.map(({ name, feature: own }, i) => (
        <li key={i} role="treeitem" aria-selected={false} aria-label={name}>
          {name} <code className="muted">{shortType(own)}</code>
          <Members feature={own} />
        </li>
      ))}
    </ul>
  );
}

function Figures({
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
    figures.push(
      [
        of === 'lengths' ? 'length' : 'range',
        [...new Set([summary.min, summary.max])].map(formatNumber).join(' – '),
      ],
      ['mean', formatNumber(summary.mean)],
    );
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

function Column({ field, column, query }: { field: Field; column: number; query: ViewQuery }) {
  const [element, setElement] = useState<HTMLElement | null>(null);
  const isCharted = !isIdentifier(field) && !mediaKind(field.feature);
  const { data: distribution, error } = useCall(
    'distribution',
    { workspace: useWorkspace().id, query, column },
    useHasBeenSeen(element),
  );
  const isProse = isCharted && isText(field.feature) && distribution?.of === 'lengths';
  const isComputed = useWorkspace().project?.computed.includes(field.name);
  const Chart =
    distribution?.of === 'classes' || distribution?.of === 'texts' ? ClassBars : Histogram;
  const chart = distribution && distribution.bins.length > (Chart === Histogram ? 1 : 0) && (
    <Chart field={field} distribution={distribution} />
  );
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
          <Figures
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
        <ClassBarsRoom classes={field.feature.names.length} />
      )}
      {isProse && <Commonest column={field.name} query={query} />}
      {isCharted && !isProse && chart}
    </li>
  );
}

export function Legend({ children }: { children: string }) {
  return (
    <p className="legend row muted">
      <span className="grow clip">{children}</span>
      <i className="swatch kept" /> kept <i className="swatch" /> dropped
    </p>
  );
}

export function FeaturesView() {
  const { fields } = useWorkspace();
  const settled = useStore((state) => state.settled);
  const tasks = fittingTasks(fields);
  if (!settled) return <Loading />;
  // With filters alone the charts stay, since those are set and taken back in them.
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
          <Column key={column} field={fields[column]} column={column} query={query} />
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

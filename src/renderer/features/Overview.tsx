/** The top of the Features tab: a plot of the pictures' sizes, and the commonest of them. */
import type { SizeChart } from '../../shared/api/charts.ts';
import type { ViewFilter, ViewQuery } from '../../shared/api/view.ts';
import { isNumeric } from '../../shared/features.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { Notice } from '../controls/Notice.tsx';
import { useCall } from '../engine/queries.ts';
import { useWorkspace } from '../store/store.ts';
import { CountBars } from './CountBars.tsx';

/** The plot is this many units wide and high, with a margin for its labels. */
const SIDE = 200;
const VIEW_BOX = `-46 -10 ${SIDE + 64} ${SIDE + 42}`;
const MIN_RADIUS = 2;
const MAX_RADIUS = 9;

function Scatter({ end, dots }: SizeChart) {
  const highestCount = dots.at(0)?.shown ?? 1;
  const radius = (count: number) =>
    count > 0 ? Math.max(MIN_RADIUS, MAX_RADIUS * Math.sqrt(count / highestCount)) : 0;
  const toUnits = (length: number) => (length / end) * SIDE;
  return (
    <svg className="scatter" viewBox={VIEW_BOX} role="img" aria-label="Width against height">
      <rect className="plot" width={SIDE} height={SIDE} />
      <path
        className="grid"
        d={`M0 ${SIDE}L${SIDE} 0M${SIDE / 2} 0v${SIDE}M0 ${SIDE / 2}h${SIDE}`}
      />
      {[0, end / 2, end].map((length) => (
        <g key={length}>
          <text x={toUnits(length)} y={SIDE + 14} textAnchor="middle">
            {length}
          </text>
          {length > 0 && (
            <text x={-5} y={SIDE - toUnits(length) + 4} textAnchor="end">
              {length}
            </text>
          )}
        </g>
      ))}
      <text x={SIDE / 2} y={SIDE + 28} textAnchor="middle">
        width
      </text>
      <text transform={`translate(-37 ${SIDE / 2}) rotate(-90)`} textAnchor="middle">
        height
      </text>
      {dots.map(({ width, height, shown, kept }, i) => (
        <g key={i} transform={`translate(${toUnits(width)} ${SIDE - toUnits(height)})`}>
          <title>{`About ${Math.round(width)} × ${Math.round(height)}: ${plural(shown, 'row')}, ${formatCount(kept)} kept`}</title>
          {kept < shown && <circle r={radius(shown)} />}
          <circle className="kept" r={radius(kept)} />
        </g>
      ))}
    </svg>
  );
}

/** Holds the plot's place, so that the charts below stay where they are when it arrives. */
function EmptyScatter() {
  return (
    <svg className="scatter" viewBox={VIEW_BOX} aria-hidden>
      <rect className="plot" width={SIDE} height={SIDE} />
    </svg>
  );
}

function Sizes({ query }: { query: ViewQuery }) {
  const { data: chart, error } = useCall('sizes', { workspace: useWorkspace().id, query });
  const exactly = (column: string, side: number): ViewFilter => ({
    kind: 'range',
    column,
    min: side,
    max: side,
  });
  const bars = chart?.commonest.map(({ width, height, ...counts }) => ({
    ...counts,
    label: `${width} × ${height}`,
    filters: [exactly('width', width), exactly('height', height)],
  }));
  return (
    <>
      <div className="overview-plot">
        <h3 className="chart-title">Width against height</h3>
        {error && <Notice tone="error">{error.message}</Notice>}
        {!error && (chart ? <Scatter {...chart} /> : <EmptyScatter />)}
      </div>
      <div>
        <h3 className="chart-title">Commonest sizes, width × height</h3>
        <CountBars bars={bars ?? []} />
      </div>
    </>
  );
}

export function Overview({ query }: { query: ViewQuery }) {
  const { fields } = useWorkspace();
  const isNumber = (name: string) =>
    fields.some((field) => field.name === name && isNumeric(field.feature));
  if (!isNumber('width') || !isNumber('height')) return null;
  return (
    <section className="overview" aria-label="Pictures">
      <Sizes query={query} />
    </section>
  );
}

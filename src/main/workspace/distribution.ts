/** A column's distribution over the rows of a view, and over the kept ones among them. */
import type { Bin, Distribution } from '../../shared/api/charts.ts';
import type { ViewQuery } from '../../shared/api/view.ts';
import {
  describeFeature,
  isInteger,
  isNumeric,
  isText,
  type Feature,
} from '../../shared/features.ts';
import { byCodePoint } from '../../shared/text.ts';
import { hasBit, rowsOf } from '../indexing/mask.ts';
import { breathe, type Job } from '../workers/job.ts';
import { MAX_DISTINCT_TEXTS, type ColumnValues } from './scans.ts';
import { Snapshot } from './snapshot.ts';
import { viewMasks } from './views.ts';

const MAX_BINS = 48;

interface Binning {
  of: Distribution['of'];
  bins: Bin[];
  /** For one shard, a function from a row to its bin. A row outside all bins is in none. */
  binner(column: ColumnValues): (row: number) => number;
}

function bin(from: number, to: number, label?: string): Bin {
  return { from, to, label, shown: 0, kept: 0 };
}

function rangeOf(columns: ColumnValues[]): [number, number] {
  let min = Infinity;
  let max = -Infinity;
  for (const { values } of columns) {
    for (let i = 0; i < values.length; i++) {
      if (values[i] < min && values[i] > -Infinity) min = values[i];
      if (values[i] > max && values[i] < Infinity) max = values[i];
    }
  }
  return [min, max];
}

/** The least of 1, 2 and 5 times a power of ten that covers `span` in few enough bins. */
function roundStep(span: number): number {
  const power = 10 ** Math.floor(Math.log10(span / MAX_BINS));
  return (
    [1, 2, 5, 10, 20].map((factor) => factor * power).find((step) => span / step < MAX_BINS - 1) ??
    span
  );
}

/** Where a long tail would squeeze nearly all rows into the first bins, the last bin takes the tail. */
function bulkEnd(columns: ColumnValues[], min: number, max: number): number {
  const rows = columns.reduce((sum, { values }) => sum + values.length, 0);
  const stride = Math.ceil(rows / 20_000);
  const sample = columns.flatMap(({ values }) =>
    Array.from({ length: Math.ceil(values.length / stride) }, (_, i) => values[i * stride]),
  );
  const sorted = Float64Array.from(sample.filter(Number.isFinite)).sort();
  const end = sorted[Math.floor(sorted.length * 0.99)];
  return end > min && end - min < (max - min) / 3 ? end : max;
}

function byRange(columns: ColumnValues[], of: Distribution['of'], isWhole: boolean): Binning {
  const [min, max] = rangeOf(columns);
  if (!Number.isFinite(max - min)) return { of, bins: [], binner: () => () => -1 };
  const end = bulkEnd(columns, min, max);
  const step = Math.max(isWhole ? 1 : Math.abs(end) * 1e-12, roundStep(end - min || 1));
  const first = Math.floor(min / step);
  const edge = (i: number) => Number(((first + i) * step).toPrecision(15));
  const bins = Array.from({ length: Math.floor(end / step) - first + 1 }, (_, i) =>
    bin(edge(i), edge(i + 1)),
  );
  const last = bins.length - 1;
  if (max >= bins[last].to) bins[last].to = edge(Math.floor(max / step) - first + 2);
  const binOf = (value: number) => {
    const guess = Math.max(0, Math.min(last, Math.floor(value / step) - first));
    // Division may land a value on an edge one bin off, and a brush on that bin must find it.
    return value < bins[guess].from
      ? Math.max(0, guess - 1)
      : value >= bins[guess].to
        ? Math.min(last, guess + 1)
        : guess;
  };
  return {
    of,
    bins,
    binner:
      ({ values }) =>
      (row) =>
        binOf(values[row]),
  };
}

function byText(columns: ColumnValues[]): Binning | undefined {
  const names = [...new Set(columns.flatMap(({ texts }) => texts?.names ?? []))].sort(byCodePoint);
  const rows = columns.reduce((sum, { values }) => sum + values.length, 0);
  if (columns.some(({ texts }) => !texts) || names.length > Math.min(MAX_DISTINCT_TEXTS, rows / 2))
    return undefined;
  return {
    of: 'texts',
    bins: names.map((name, i) => bin(i, i + 1, name)),
    binner({ texts }) {
      const positions = texts?.names.map((name) => names.indexOf(name)) ?? [];
      return (row) => positions[texts?.codes[row] ?? 0];
    },
  };
}

function binningOf(feature: Feature, columns: ColumnValues[]): Binning {
  const names =
    feature.kind === 'label'
      ? feature.names
      : describeFeature(feature) === 'bool' && ['false', 'true'];
  if (names)
    return {
      of: 'classes',
      bins: names.map((name, i) => bin(i, i + 1, name)),
      binner:
        ({ values }) =>
        (row) =>
          values[row],
    };
  if (isNumeric(feature)) return byRange(columns, 'values', isInteger(feature));
  if (isText(feature)) return byText(columns) ?? byRange(columns, 'lengths', true);
  if (feature.kind === 'list' && feature.length === undefined)
    return byRange(columns, 'lengths', true);
  return { of: 'nothing', bins: [], binner: () => () => -1 };
}

export async function distributionOf(
  snapshot: Snapshot,
  query: ViewQuery,
  column: number,
  job: Job,
): Promise<Distribution> {
  const { name, feature } = snapshot.fields[column];
  // A chart ignores its own brush, or there would be nothing left to brush.
  const masks = await viewMasks(
    snapshot,
    { ...query, filters: query.filters.filter((filter) => filter.column !== name) },
    job,
  );
  const columns = await snapshot.resources.columns.values(
    masks.map(([shard]) => shard),
    name,
    job,
  );
  const { of, bins, binner } = binningOf(feature, columns);
  const totals = { rows: 0, nulls: 0, min: Infinity, max: -Infinity, sum: 0 };
  for (const [i, [shard, mask]] of masks.entries()) {
    const rows = rowsOf(mask);
    const binOf = binner(columns[i]);
    const { values } = columns[i];
    const kept = snapshot.keptMask(shard);
    totals.rows += rows.length;
    rows.forEach((row) => {
      const value = values[row];
      if (Number.isNaN(value)) return void totals.nulls++;
      totals.min = Math.min(totals.min, value);
      totals.max = Math.max(totals.max, value);
      totals.sum += value;
      const own = bins[binOf(row)];
      if (!own) return;
      own.shown++;
      own.kept += +hasBit(kept, row);
    });
    await breathe(job);
  }
  const { rows, nulls, min, max, sum } = totals;
  const hasSummary = (of === 'values' || of === 'lengths') && Number.isFinite(min + max + sum);
  return {
    of,
    rows,
    nulls,
    bins,
    summary: hasSummary ? { min, max, sum, mean: sum / (rows - nulls) } : undefined,
  };
}

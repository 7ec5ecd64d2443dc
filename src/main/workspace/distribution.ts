/** A column's distribution over the rows of a view, and over the kept ones among them. */
import type { HistogramBin, Distribution } from '../../shared/api/charts.ts';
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
import { yieldOrAbort, type Job } from '../workers/job.ts';
import { MAX_DISTINCT_TEXTS, type ScannedColumn } from './scans.ts';
import type { Snapshot } from './snapshot.ts';
import { viewMasks } from './view-masks.ts';

const MAX_BINS = 48;
/** How many rows are looked at to find a long tail, and the share of them that is not part of it. */
const SAMPLE_ROWS = 20_000;
const BULK_SHARE = 0.99;

/** A column's bins, still empty, and how rows are sorted into them. */
interface Binning {
  of: Distribution['of'];
  bins: HistogramBin[];
  /** Returns a function from one shard's rows to positions in `bins`. Other numbers mean no bin. */
  binner(column: ScannedColumn): (row: number) => number;
}

function bin(from: number, to: number, label?: string): HistogramBin {
  return { from, to, label, shown: 0, kept: 0 };
}

function namedBins(names: string[]): HistogramBin[] {
  return names.map((name, i) => bin(i, i + 1, name));
}

function countRows(columns: ScannedColumn[]): number {
  return columns.reduce((sum, { values }) => sum + values.length, 0);
}

function finiteRangeOf(columns: ScannedColumn[]): { min: number; max: number } {
  let min = Infinity;
  let max = -Infinity;
  for (const { values } of columns) {
    for (let i = 0; i < values.length; i++) {
      if (values[i] < min && values[i] > -Infinity) min = values[i];
      if (values[i] > max && values[i] < Infinity) max = values[i];
    }
  }
  return { min, max };
}

/** Returns the least of 1, 2 and 5 times a power of ten that covers `span` in few enough bins. */
function roundBinWidth(span: number): number {
  const power = 10 ** Math.floor(Math.log10(span / MAX_BINS));
  const widths = [1, 2, 5, 10, 20].map((factor) => factor * power);
  return widths.find((width) => span / width < MAX_BINS - 1) ?? span;
}

/**
 * Returns the value at which the bins end. That is `max`, unless a long tail would squeeze nearly all
 * rows into the first third of the bins. The last bin then takes the tail.
 */
function bulkEnd(columns: ScannedColumn[], min: number, max: number): number {
  const stride = Math.ceil(countRows(columns) / SAMPLE_ROWS);
  const sample = columns.flatMap(({ values }) =>
    Array.from({ length: Math.ceil(values.length / stride) }, (_, i) => values[i * stride]),
  );
  const sorted = Float64Array.from(sample.filter(Number.isFinite)).sort();
  const end = sorted[Math.floor(sorted.length * BULK_SHARE)];
  return end > min && end - min < (max - min) / 3 ? end : max;
}

function noBins(of: Distribution['of']): Binning {
  return { of, bins: [], binner: () => () => -1 };
}

function byRange(
  columns: ScannedColumn[],
  of: Distribution['of'],
  { isWhole }: { isWhole: boolean },
): Binning {
  const { min, max } = finiteRangeOf(columns);
  if (!Number.isFinite(max - min)) return noBins(of);
  const end = bulkEnd(columns, min, max);
  // The edges of narrower bins would be lost in rounding.
  const minWidth = isWhole ? 1 : Math.abs(end) * 1e-12;
  const width = Math.max(minWidth, roundBinWidth(end - min || 1));
  const first = Math.floor(min / width);
  const edge = (i: number) => Number(((first + i) * width).toPrecision(15));
  const last = Math.floor(end / width) - first;
  const bins = Array.from({ length: last + 1 }, (_, i) => bin(edge(i), edge(i + 1)));
  if (max >= bins[last].to) bins[last].to = edge(Math.floor(max / width) - first + 2);
  function binOf(value: number): number {
    const guess = Math.max(0, Math.min(last, Math.floor(value / width) - first));
    // Division may land a value on an edge one bin off, and a brush on that bin must find it.
    if (value < bins[guess].from) return Math.max(0, guess - 1);
    if (value >= bins[guess].to) return Math.min(last, guess + 1);
    return guess;
  }
  return { of, bins, binner: (column) => (row) => binOf(column.values[row]) };
}

function byClass(names: string[]): Binning {
  return { of: 'classes', bins: namedBins(names), binner: (column) => (row) => column.values[row] };
}

/** Makes a bin for each distinct text. It returns undefined unless there are few, and they repeat. */
function byText(columns: ScannedColumn[]): Binning | undefined {
  const names = [...new Set(columns.flatMap(({ texts }) => texts?.names ?? []))].sort(byCodePoint);
  const maxNames = Math.min(MAX_DISTINCT_TEXTS, countRows(columns) / 2);
  if (columns.some(({ texts }) => !texts) || names.length > maxNames) return undefined;
  return {
    of: 'texts',
    bins: namedBins(names),
    binner({ texts }) {
      const positions = texts?.names.map((name) => names.indexOf(name)) ?? [];
      return (row) => positions[texts?.codes[row] ?? 0];
    },
  };
}

function binningOf(feature: Feature, columns: ScannedColumn[]): Binning {
  const byLength = () => byRange(columns, 'lengths', { isWhole: true });
  if (feature.kind === 'label') return byClass(feature.names);
  if (describeFeature(feature) === 'bool') return byClass(['false', 'true']);
  if (isNumeric(feature)) return byRange(columns, 'values', { isWhole: isInteger(feature) });
  if (isText(feature)) return byText(columns) ?? byLength();
  if (feature.kind === 'list' && feature.length === undefined) return byLength();
  return noBins('nothing');
}

export async function distributionOf(
  snapshot: Snapshot,
  query: ViewQuery,
  column: number,
  job: Job,
): Promise<Distribution> {
  const { name, feature } = snapshot.fields[column];
  // A chart ignores its own brush, or there would be nothing left to brush.
  const filters = query.filters.filter((filter) => filter.column !== name);
  const masks = await viewMasks(snapshot, { ...query, filters }, job);
  const shards = masks.map(([shard]) => shard);
  const columns = await snapshot.resources.columns.values(shards, name, job);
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
      if (Number.isNaN(value)) {
        totals.nulls++;
        return;
      }
      totals.min = Math.min(totals.min, value);
      totals.max = Math.max(totals.max, value);
      totals.sum += value;
      const own = bins[binOf(row)];
      if (!own) return;
      own.shown++;
      if (hasBit(kept, row)) own.kept++;
    });
    await yieldOrAbort(job);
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

/** A bar for each bucket, with its shape, its size, and what its last batch adds or loses. */
import type { BucketCount, BucketReport } from '../../shared/api/view.ts';
import { bucketName } from '../../shared/buckets.ts';
import type { LastBatch } from '../../shared/trainers/trainer.ts';
import { formatCount, formatPercent, plural } from '../../shared/wording.ts';
import { Legend } from '../features/Legend.tsx';
import { barSize } from '../features/Histogram.tsx';
import { useStore } from '../store/store.ts';
import { useToggleFocus } from './focus.ts';
import { isThin, useSizeWording, LAST_BATCH_WORDING } from './wording.ts';

/** A bucket's shape is drawn with this area, unless a side would be too long. Both are in pixels. */
const SHAPE_AREA = 130;
const MAX_SHAPE_SIDE = 22;
const MAX_BARS = 100;
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 2 });

function shortCount(count: number): string {
  return count < 1000 ? String(count) : COMPACT.format(count);
}

interface BarCounts {
  bucket: BucketCount;
  /** The bucket's rows in the view, kept or not. */
  shown: number;
  kept: number;
}

function heightOf({ shown, kept }: BarCounts): number {
  return Math.max(shown, kept);
}

function isNeverTrained({ count, steps }: BucketCount): boolean {
  return count > 0 && steps === 0;
}

function describeBatches(bucket: BucketCount, lastBatch: LastBatch): string {
  if (isNeverTrained(bucket)) return 'never trained on';
  const thin = isThin(bucket) ? ' (thin)' : '';
  if (lastBatch === 'short') return plural(bucket.steps, 'step') + thin;
  if (lastBatch === 'padded') return `${formatCount(bucket.padding)} of padding${thin}`;
  return `${formatCount(bucket.dropped)} ${lastBatch}${thin}`;
}

function warningClass(bucket: BucketCount): string {
  if (isNeverTrained(bucket)) return 'unused';
  return isThin(bucket) ? 'thin' : '';
}

function Bar({
  bucket,
  shown,
  kept,
  tallest,
  lastBatch,
}: BarCounts & { tallest: number; lastBatch: LastBatch }) {
  const sides = useSizeWording();
  const name = bucketName(bucket);
  const isActive = useStore(
    ({ query: { focus } }) => focus?.kind === 'bucket' && focus.name === name,
  );
  const toggle = useToggleFocus();
  const { height, width, count, meanLoss, padding, dropped } = bucket;
  const scale = Math.min(
    Math.sqrt(SHAPE_AREA / (height * width)),
    MAX_SHAPE_SIDE / Math.max(height, width),
  );
  const batches = describeBatches(bucket, lastBatch);
  const label = `${sides.long(bucket)}: ${plural(count, 'row')}, ${batches}, mean crop ${formatPercent(meanLoss)}`;
  const countOnTop = kept || (count > 0 ? shown : 0);
  // In two parts, such as "768" and "×1024", so that a narrow bar can break the line.
  const nameParts = sides.short(bucket).split(/(?=×)/);
  return (
    <button
      className={`bucket ${warningClass(bucket)}`}
      aria-label={label}
      title={label}
      aria-pressed={isActive}
      onClick={() => toggle({ kind: 'bucket', name })}
    >
      <span className="bucket-bar">
        <i style={{ height: barSize(shown, tallest) }} />
        <i className="kept" style={{ height: barSize(kept, tallest) }} />
        <b style={{ bottom: barSize(Math.max(shown, kept), tallest) }}>
          {countOnTop > 0 && shortCount(countOnTop)}
        </b>
      </span>
      <span className="bucket-shape">
        <i style={{ width: width * scale, height: height * scale }} />
      </span>
      <span className="bucket-name">
        {nameParts.map((side, i) => (
          <span key={i}>{side}</span>
        ))}
      </span>
      <span className="bucket-padding">
        {padding > 0 && `+${shortCount(padding)}`}
        {dropped > 0 && `−${shortCount(dropped)}`}
      </span>
    </button>
  );
}

export function BucketChart({
  report: { buckets, shown, lastBatch },
  showsKept,
}: {
  report: BucketReport;
  showsKept: boolean;
}) {
  const all = buckets.map((bucket, i) => ({
    bucket,
    shown: shown[i],
    kept: showsKept ? bucket.count : 0,
  }));
  const used = all.filter((bar) => bar.shown + bar.kept > 0);
  const largest = new Set(used.toSorted((a, b) => heightOf(b) - heightOf(a)).slice(0, MAX_BARS));
  const bars = used.filter((bar) => largest.has(bar));
  const { order } = useSizeWording();
  const tallest = Math.max(1, ...bars.map(heightOf));
  const filled = buckets.filter(({ count }) => count > 0);
  const rows = filled.reduce((sum, { count }) => sum + count, 0);
  const total = `${plural(rows, 'row')} in ${plural(filled.length, 'bucket')}`;
  const limit = bars.length < used.length ? `, of which the ${MAX_BARS} largest are shown` : '';
  return (
    <>
      <Legend>{`${total}${limit}, as ${order}. ${LAST_BATCH_WORDING[lastBatch].below}`}</Legend>
      <div className="bucket-chart" role="group" aria-label="Resolution buckets">
        {bars.map((bar, i) => (
          <Bar key={i} {...bar} tallest={tallest} lastBatch={lastBatch} />
        ))}
      </div>
    </>
  );
}

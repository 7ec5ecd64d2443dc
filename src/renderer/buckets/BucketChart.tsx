import type { BucketCount, BucketReport } from '../../shared/api/view.ts';
import { bucketName, padding } from '../../shared/buckets.ts';
import { formatCount, formatPercent, plural } from '../../shared/wording.ts';
import { Legend } from '../features/FeaturesView.tsx';
import { barSize } from '../features/Histogram.tsx';
import { useStore } from '../store/store.ts';
import { useToggleFocus } from './BucketsView.tsx';

/** A bucket is thin when more than this share of what it trains on is padding. */
const THIN_SHARE = 0.25;
const SHAPE_AREA = 130;
const MAX_BARS = 400;
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 2 });

export function isThin(count: number, batchSize: number, worldSize: number): boolean {
  const added = padding(count, batchSize, worldSize);
  return added > (count + added) * THIN_SHARE;
}

function shortCount(count: number): string {
  return count < 1000 ? String(count) : COMPACT.format(count);
}

function Bar({
  bucket,
  shown,
  kept,
  most,
}: {
  bucket: BucketCount;
  shown: number;
  kept: number;
  most: number;
}) {
  const { batchSize, worldSize } = useStore((state) => state.preferences);
  const name = bucketName(bucket);
  const isActive = useStore(
    ({ query: { focus } }) => focus?.kind === 'bucket' && focus.name === name,
  );
  const toggle = useToggleFocus();
  const { height, width, count, meanLoss } = bucket;
  const added = padding(count, batchSize, worldSize);
  const thin = isThin(count, batchSize, worldSize);
  const scale = Math.min(Math.sqrt(SHAPE_AREA / (height * width)), 22 / Math.max(height, width));
  const label = `${height} high × ${width} wide: ${plural(count, 'row')}, ${formatCount(added)} of padding${thin ? ' (thin)' : ''}, mean crop ${formatPercent(meanLoss)}`;
  return (
    <button
      className={thin ? 'bucket thin' : 'bucket'}
      aria-label={label}
      title={label}
      aria-pressed={isActive}
      onClick={() => toggle({ kind: 'bucket', name })}
    >
      <span className="bucket-bar">
        <i style={{ height: barSize(shown, most) }} />
        <i className="kept" style={{ height: barSize(kept, most) }} />
        <b style={{ bottom: barSize(Math.max(shown, kept), most) }}>
          {shortCount(kept || (count > 0 ? shown : 0)).replace(/^0$/, '')}
        </b>
      </span>
      <span className="bucket-shape">
        <i style={{ width: width * scale, height: height * scale }} />
      </span>
      <span className="bucket-name">
        {height}×{width}
      </span>
      <span className="bucket-padding">{added > 0 && `+${added}`}</span>
    </button>
  );
}

export function BucketChart({
  report: { buckets, shown },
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
  const bars = all.filter((bar) => bar.shown + bar.kept > 0).slice(0, MAX_BARS);
  const most = Math.max(1, ...bars.map((bar) => Math.max(bar.shown, bar.kept)));
  const filled = buckets.filter(({ count }) => count > 0);
  const rows = filled.reduce((sum, { count }) => sum + count, 0);
  return (
    <>
      <Legend>{`${plural(rows, 'row')} in ${formatCount(filled.length)} of ${plural(buckets.length, 'bucket')}, as height × width. Padding is below.`}</Legend>
      <div className="bucket-chart" role="group" aria-label="Resolution buckets">
        {bars.map((bar, i) => (
          <Bar key={i} {...bar} most={most} />
        ))}
      </div>
    </>
  );
}

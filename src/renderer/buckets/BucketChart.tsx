import type { BucketCount, BucketReport } from '../../shared/api/view.ts';
import { bucketName } from '../../shared/buckets.ts';
import type { LastBatch } from '../../shared/trainers/trainer.ts';
import { formatCount, formatPercent, plural } from '../../shared/wording.ts';
import { Legend } from '../features/FeaturesView.tsx';
import { barSize } from '../features/Histogram.tsx';
import { useStore } from '../store/store.ts';
import { useToggleFocus } from './focus.ts';
import { isThin, useSides, WASTE } from './wording.ts';

const SHAPE_AREA = 130;
const MAX_BARS = 100;
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 2 });

function shortCount(count: number): string {
  return count < 1000 ? String(count) : COMPACT.format(count);
}

function Bar({
  bucket,
  shown,
  kept,
  most,
  lastBatch,
}: {
  bucket: BucketCount;
  shown: number;
  kept: number;
  most: number;
  lastBatch: LastBatch;
}) {
  const sides = useSides();
  const name = bucketName(bucket);
  const isActive = useStore(
    ({ query: { focus } }) => focus?.kind === 'bucket' && focus.name === name,
  );
  const toggle = useToggleFocus();
  const { height, width, count, meanLoss, padding, dropped, steps } = bucket;
  const thin = isThin(bucket);
  const isUnused = count > 0 && steps === 0;
  const scale = Math.min(Math.sqrt(SHAPE_AREA / (height * width)), 22 / Math.max(height, width));
  const rest = { short: plural(steps, 'step'), padded: `${formatCount(padding)} of padding` }[
    String(lastBatch)
  ];
  const waste = isUnused
    ? 'never trained on'
    : `${rest ?? `${formatCount(dropped)} ${lastBatch}`}${thin ? ' (thin)' : ''}`;
  const label = `${sides.long(bucket)}: ${plural(count, 'row')}, ${waste}, mean crop ${formatPercent(meanLoss)}`;
  return (
    <button
      className={`bucket ${isUnused ? 'unused' : thin ? 'thin' : ''}`}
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
        {sides
          .short(bucket)
          .split(/(?=×)/)
          .map((side, i) => (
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
  const sizeOf = (bar: (typeof all)[number]) => Math.max(bar.shown, bar.kept);
  const largest = new Set(used.toSorted((a, b) => sizeOf(b) - sizeOf(a)).slice(0, MAX_BARS));
  const bars = used.filter((bar) => largest.has(bar));
  const { order } = useSides();
  const most = Math.max(1, ...bars.map((bar) => Math.max(bar.shown, bar.kept)));
  const filled = buckets.filter(({ count }) => count > 0);
  const rows = filled.reduce((sum, { count }) => sum + count, 0);
  return (
    <>
      <Legend>{`${plural(rows, 'row')} in ${plural(filled.length, 'bucket')}${bars.length < used.length ? `, of which the ${MAX_BARS} largest are shown` : ''}, as ${order}. ${WASTE[lastBatch].below}`}</Legend>
      <div className="bucket-chart" role="group" aria-label="Resolution buckets">
        {bars.map((bar, i) => (
          <Bar key={i} {...bar} most={most} lastBatch={lastBatch} />
        ))}
      </div>
    </>
  );
}

import { padding, type BucketSettings } from '../../shared/buckets.ts';
import { formatCount, formatPercent } from '../../shared/wording.ts';
import { TextInput } from '../controls/TextInput.tsx';
import { useCall } from '../engine/queries.ts';
import { getState, useStore, useWorkspace } from '../store/store.ts';
import { isThin } from './BucketChart.tsx';

function describe({ step, ratios }: BucketSettings): string {
  return ratios ? `Ratios ${ratios.join(' ')}` : `Step ${step}`;
}

function apply({ step, ratios }: BucketSettings): void {
  const stepEdits = step === undefined ? [] : [{ path: ['reso_step'], value: BigInt(step) }];
  getState().edit('multireso', [...stepEdits, { path: ['target_ratios'], value: ratios }]);
}

function SizeInput({ label, name }: { label: string; name: 'batchSize' | 'worldSize' }) {
  const value = useStore((state) => state.preferences[name]);
  const change = (text: string) =>
    /^[1-9]\d{0,5}$/.test(text) && getState().prefer({ [name]: Number(text) });
  return (
    <label className="row muted">
      {label}
      <TextInput
        className="figure"
        label={label}
        size={3}
        inputMode="numeric"
        value={String(value)}
        onChange={change}
      />
    </label>
  );
}

export function Candidates() {
  const { batchSize, worldSize } = useStore((state) => state.preferences);
  const { data: candidates = [] } = useCall('candidates', { workspace: useWorkspace().id });
  return (
    <section className="candidates stack">
      <div className="row">
        <h2 className="heading grow">Compare settings</h2>
        <SizeInput label="Batch size" name="batchSize" />
        <SizeInput label="World size" name="worldSize" />
      </div>
      <table className="table">
        <thead>
          <tr>
            <th>Settings</th>
            {['Buckets', 'Mean crop', 'Padding', 'Thin'].map((name) => (
              <th key={name} className="figure">
                {name}
              </th>
            ))}
            <td />
          </tr>
        </thead>
        <tbody>
          {candidates.map(({ settings, stats }, i) => {
            const counts = stats.buckets.map(({ count }) => count).filter(Boolean);
            return (
              <tr key={describe(settings)}>
                <td>{describe(settings)}</td>
                <td className="figure">{formatCount(counts.length)}</td>
                <td className="figure">{formatPercent(stats.meanLoss)}</td>
                <td className="figure">
                  {formatCount(
                    counts.reduce((sum, count) => sum + padding(count, batchSize, worldSize), 0),
                  )}
                </td>
                <td className="figure">
                  {counts.filter((count) => isThin(count, batchSize, worldSize)).length}
                </td>
                <td className="figure">
                  {i === 0 ? (
                    <span className="badge">current</span>
                  ) : (
                    <button
                      className="button small"
                      aria-label={`Apply ${describe(settings)}`}
                      onClick={() => apply(settings)}
                    >
                      Apply
                    </button>
                  )}
                </td>
              </tr>
            );
          })}
        </tbody>
      </table>
      <p className="muted">
        The trainer repeats rows to fill each bucket to batch size × world size. A bucket is thin
        when over a quarter of it is such padding.
      </p>
    </section>
  );
}

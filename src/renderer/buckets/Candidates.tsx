/** The trainer's current settings beside others that it offers. */
import * as z from 'zod';
import type { EpochStats } from '../../shared/api/view.ts';
import type { Settings } from '../../shared/trainers/trainer.ts';
import { formatCount, formatPercent } from '../../shared/wording.ts';
import { useCall } from '../engine/queries.ts';
import { getState, useWorkspace } from '../store/store.ts';
import { changeSettings, trainerOf } from '../store/trainer.ts';
import { isThin, WASTE } from './wording.ts';

const multiresoShape = z.object({
  reso_step: z.number().optional(),
  target_ratios: z.array(z.string()).optional(),
});

/** HunyuanDiT's buckets are set in its multireso config. */
function apply(settings: Settings): void {
  const { name } = trainerOf();
  if (name !== 'hunyuandit') return changeSettings(name, settings);
  const { reso_step: step, target_ratios: ratios } = multiresoShape.parse(settings);
  const stepEdits = step === undefined ? [] : [{ path: ['reso_step'], value: BigInt(step) }];
  getState().edit('multireso', [...stepEdits, { path: ['target_ratios'], value: ratios }]);
}

function columnsFor({ lastBatch }: EpochStats): [string, (stats: EpochStats) => string][] {
  const counted = (
    title: string,
    count: (stats: EpochStats) => number,
  ): [string, (stats: EpochStats) => string] => [title, (stats) => formatCount(count(stats))];
  const thin = counted('Thin', ({ buckets }) => buckets.filter(isThin).length);
  const unused = counted('Never trained', ({ neverTrained }) => neverTrained);
  return [
    counted('Buckets', ({ buckets }) => buckets.length),
    counted('Steps', ({ steps }) => steps),
    ['Mean crop', ({ meanLoss }) => formatPercent(meanLoss)],
    counted('Upscaled', ({ upscaled }) => upscaled),
    counted(WASTE[lastBatch].column, WASTE[lastBatch].count),
    ...{ short: [], padded: [thin], skipped: [unused], lost: [unused] }[lastBatch],
  ];
}

/** While it `waits`, the engine is left to work out the buckets themselves. */
export function Candidates({ waits }: { waits: boolean }) {
  const { data: candidates } = useCall('alternatives', { workspace: useWorkspace().id }, !waits);
  if (!candidates) return null;
  const [{ stats: current }] = candidates;
  const columns = columnsFor(current);
  return (
    <section className="candidates stack">
      <h2 className="heading">Compare settings</h2>
      <table className="table" aria-label="Compare settings">
        <thead>
          <tr>
            <th>Settings</th>
            {columns.map(([title]) => (
              <th key={title} className="figure">
                {title}
              </th>
            ))}
            <td />
          </tr>
        </thead>
        <tbody>
          {candidates.map(({ title, settings, stats }, i) => (
            <tr key={title}>
              <td>{title}</td>
              {columns.map(([name, figureOf]) => (
                <td key={name} className="figure">
                  {figureOf(stats)}
                </td>
              ))}
              <td className="figure">
                {i === 0 ? (
                  <span className="badge">current</span>
                ) : (
                  <button
                    className="button small"
                    aria-label={`Apply ${title}`}
                    onClick={() => apply(settings)}
                  >
                    Apply
                  </button>
                )}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      <p className="muted">{WASTE[current.lastBatch].explained}</p>
    </section>
  );
}

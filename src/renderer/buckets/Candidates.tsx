/** A table that compares the trainer's current settings with others that it offers. */
import * as z from 'zod';
import type { EpochStats } from '../../shared/api/view.ts';
import type { TrainerSettingValues } from '../../shared/trainers/trainer.ts';
import { formatCount, formatPercent } from '../../shared/wording.ts';
import { useCall } from '../engine/queries.ts';
import { getState, useWorkspace } from '../store/store.ts';
import { changeSettings, trainerOf } from '../store/trainer.ts';
import { isThin, LAST_BATCH_WORDING } from './wording.ts';

const multiresoShape = z.object({
  reso_step: z.number().optional(),
  target_ratios: z.array(z.string()).optional(),
});

/**
 * Applies a candidate. HunyuanDiT's buckets are set in its multireso config, and not in the
 * project.
 */
function apply(settings: TrainerSettingValues): void {
  const { name } = trainerOf();
  if (name !== 'hunyuandit') return changeSettings(name, settings);
  const { reso_step: step, target_ratios: ratios } = multiresoShape.parse(settings);
  const stepEdits = step === undefined ? [] : [{ path: ['reso_step'], value: BigInt(step) }];
  getState().edit('multireso', [...stepEdits, { path: ['target_ratios'], value: ratios }]);
}

interface StatsColumn {
  title: string;
  format(stats: EpochStats): string;
}

function countColumn(title: string, count: (stats: EpochStats) => number): StatsColumn {
  return { title, format: (stats) => formatCount(count(stats)) };
}

function columnsFor({ lastBatch }: EpochStats): StatsColumn[] {
  const columns: StatsColumn[] = [
    countColumn('Buckets', ({ buckets }) => buckets.length),
    countColumn('Steps', ({ steps }) => steps),
    { title: 'Mean crop', format: ({ meanLoss }) => formatPercent(meanLoss) },
    countColumn('Upscaled', ({ upscaled }) => upscaled),
    countColumn(LAST_BATCH_WORDING[lastBatch].column, LAST_BATCH_WORDING[lastBatch].count),
  ];
  if (lastBatch === 'padded')
    columns.push(countColumn('Thin', ({ buckets }) => buckets.filter(isThin).length));
  if (lastBatch === 'skipped' || lastBatch === 'lost')
    columns.push(countColumn('Never trained', ({ neverTrained }) => neverTrained));
  return columns;
}

/**
 * While `isPaused`, no candidates are asked for, so that the engine can work out the chart first.
 */
export function Candidates({ isPaused }: { isPaused: boolean }) {
  const { data: candidates } = useCall('alternatives', { workspace: useWorkspace().id }, !isPaused);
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
            {columns.map(({ title }) => (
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
              {columns.map((column) => (
                <td key={column.title} className="figure">
                  {column.format(stats)}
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
      <p className="muted">{LAST_BATCH_WORDING[current.lastBatch].explained}</p>
    </section>
  );
}

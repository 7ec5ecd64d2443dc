/** What an epoch comes to. Each figure shows its rows when it is clicked. */
import type { BucketReport, Focus } from '../../shared/api/view.ts';
import { formatCount, formatPercent, plural } from '../../shared/wording.ts';
import { useStore } from '../store/store.ts';
import { useTrainer } from '../store/trainer.ts';
import { useToggleFocus } from './focus.ts';
import { WASTE } from './wording.ts';

interface Figure {
  focus: Focus;
  value: string;
  name: string;
  isShown?: boolean;
  isGrave?: boolean;
}

function figuresOf(report: BucketReport, hasMinSize: boolean): Figure[] {
  const { meanLoss, upscaled, tooSmall, noSize, neverTrained, lastBatch } = report;
  const waste = WASTE[lastBatch];
  const counted = (focus: Focus, count: number, name: string, isShown = count > 0) => {
    return { focus, value: formatCount(count), name, isShown };
  };
  const dropsRows = lastBatch === 'skipped' || lastBatch === 'lost';
  return [
    {
      focus: { kind: 'worst-crops' },
      value: formatPercent(meanLoss),
      name: 'mean crop, worst first',
    },
    counted({ kind: 'upscaled' }, upscaled, 'will be upscaled', true),
    counted({ kind: 'uneven' }, waste.count(report), waste.figure, true),
    {
      ...counted(
        { kind: 'never-trained' },
        neverTrained,
        'never trained on',
        dropsRows || neverTrained > 0,
      ),
      isGrave: neverTrained > 0,
    },
    counted(
      { kind: 'too-small' },
      tooSmall,
      hasMinSize ? 'under min_size' : 'too small for a bucket',
    ),
    counted({ kind: 'no-size' }, noSize, 'without a size'),
  ];
}

export function Figures({ report }: { report: BucketReport }) {
  const active = useStore((state) => state.query.focus?.kind);
  const toggle = useToggleFocus();
  const figures = figuresOf(report, useTrainer().name === 'hunyuandit');
  const { steps, samples, isEstimate } = report;
  return (
    <div className="bucket-figures">
      <output
        aria-label="Epoch"
        title={isEstimate ? 'The trainer picks a resolution at random' : undefined}
      >
        <strong>{`${isEstimate ? '≈' : ''}${plural(steps, 'step')}`}</strong>{' '}
        <span className="muted">{plural(samples, 'sample')} an epoch</span>
      </output>
      {figures
        .filter(({ focus, isShown = true }) => isShown || active === focus.kind)
        .map(({ focus, value, name, isGrave }) => (
          <button
            key={focus.kind}
            className={isGrave ? 'grave' : undefined}
            aria-pressed={active === focus.kind}
            onClick={() => toggle(focus)}
          >
            <strong>{value}</strong> <span className="muted">{name}</span>
          </button>
        ))}
    </div>
  );
}

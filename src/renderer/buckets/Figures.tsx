/** The numbers that sum up an epoch. A click on one shows the rows behind it. */
import type { BucketReport, ViewFocus } from '../../shared/api/view.ts';
import { formatCount, formatPercent, plural } from '../../shared/wording.ts';
import { useStore } from '../store/store.ts';
import { useTrainer } from '../store/trainer.ts';
import { useToggleFocus } from './focus.ts';
import { LAST_BATCH_WORDING } from './wording.ts';

interface Figure {
  focus: ViewFocus;
  value: string;
  name: string;
  /** A hidden figure is still shown while its focus is set, so that it can be cleared. */
  isHidden?: boolean;
  isGrave?: boolean;
}

function figuresOf(report: BucketReport, hasMinSize: boolean): Figure[] {
  const { meanLoss, upscaled, tooSmall, noSize, neverTrained, lastBatch } = report;
  const wording = LAST_BATCH_WORDING[lastBatch];
  const dropsRows = lastBatch === 'skipped' || lastBatch === 'lost';
  return [
    {
      focus: { kind: 'worst-crops' },
      value: formatPercent(meanLoss),
      name: 'mean crop, worst first',
    },
    { focus: { kind: 'upscaled' }, value: formatCount(upscaled), name: 'will be upscaled' },
    {
      focus: { kind: 'uneven' },
      value: formatCount(wording.count(report)),
      name: wording.figure(wording.count(report)),
    },
    {
      focus: { kind: 'never-trained' },
      value: formatCount(neverTrained),
      name: 'never trained on',
      isHidden: !dropsRows && neverTrained === 0,
      isGrave: neverTrained > 0,
    },
    {
      focus: { kind: 'too-small' },
      value: formatCount(tooSmall),
      name: hasMinSize ? 'under min_size' : 'too small for a bucket',
      isHidden: tooSmall === 0,
    },
    {
      focus: { kind: 'no-size' },
      value: formatCount(noSize),
      name: 'without a size',
      isHidden: noSize === 0,
    },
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
        .filter(({ focus, isHidden }) => !isHidden || active === focus.kind)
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

/** What one check found: its threshold, its rows a page at a time, and the button that mends it. */
import { ChevronLeft, ChevronRight, CircleCheck, Maximize2 } from 'lucide-react';
import { useState } from 'react';
import {
  CHECKS,
  type CheckName,
  type FindingCount,
  type FindingRow,
} from '../../shared/api/quality.ts';
import { numberOfRow } from '../../shared/api/view.ts';
import { mediaKind } from '../../shared/features.ts';
import { formatCount } from '../../shared/wording.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { Failure, Loading, Placeholder } from '../controls/Placeholder.tsx';
import { useCall } from '../engine/queries.ts';
import { Media } from '../media/Media.tsx';
import { setState, useStore, useWorkspace } from '../store/store.ts';
import { accept } from './accept.ts';

const PAGE_SIZE = 48;

const DROP_THESE = { button: 'Drop these', hint: 'Worst first. Tick any that should stay.' };
const REMEDIES: Partial<Record<CheckName, { button: string; hint: string }>> = {
  'exact-duplicates': { button: 'Keep one of each', hint: 'The first row of each file is kept.' },
  'near-duplicates': { button: 'Drop the other copies', hint: 'The best copy is preselected.' },
  lookalikes: { button: 'Drop the other copies', hint: 'Tick every picture that should stay.' },
  outliers: {
    button: 'Drop these',
    hint: 'The least like any others first. Tick any that should stay.',
  },
  leaks: { button: 'Drop from train', hint: 'The held-out copies stay.' },
  imbalance: { button: 'Repeat these', hint: 'Small classes are listed up to 10 times.' },
};

interface CardProps {
  sample: FindingRow;
  column: number;
  choice?: { type: 'radio' | 'checkbox'; name: string; checked: boolean; onChange(): void };
}

function Card({ sample, column, choice }: CardProps) {
  const { id, bytes, note, split, isDropped } = sample;
  const number = numberOfRow(sample);
  const { id: workspace, fields, splits } = useWorkspace();
  const kind = column < 0 ? undefined : mediaKind(fields[column].feature);
  const caption = [isDropped && 'dropped', splits.length > 1 && split, note]
    .filter(Boolean)
    .join(' · ');
  return (
    <li className={isDropped ? 'sample dropped' : 'sample'} data-kept={choice?.checked}>
      {kind && bytes > 0 && (
        <div className={`sample-media ${kind}`}>
          <Media media={{ workspace, id, column, item: 0, kind, bytes }} alt={`Row ${number}`} />
        </div>
      )}
      <p className="clip muted" title={caption}>
        {caption}
      </p>
      <div className="row tight">
        {choice ? (
          <label className="check grow">
            <input {...choice} aria-label={`Keep row ${number}`} /> Keep
          </label>
        ) : (
          <span className="grow muted">Row {formatCount(number)}</span>
        )}
        <IconButton
          label={`Details of row ${number}`}
          icon={Maximize2}
          onClick={() => setState({ current: { id, position: -1 }, dialog: 'detail' })}
        />
      </div>
    </li>
  );
}

interface Props extends FindingCount {
  threshold?: number;
  onThreshold(value: number): void;
}

export function FindingPane({ check, isGrouped, threshold, onThreshold }: Props) {
  const { id: workspace, index } = useWorkspace();
  const fail = useStore((state) => state.fail);
  const [offset, setOffset] = useState(0);
  const [keep, setKeep] = useState<number[]>([]);
  const { data: page, error } = useCall('finding', {
    workspace,
    check,
    threshold,
    offset,
    limit: PAGE_SIZE,
  });
  const { title, scale } = CHECKS[check];
  const { button, hint } = REMEDIES[check] ?? DROP_THESE;

  /** A model may take two different pictures for copies, so several of a group can stay. */
  function tickFor(id: number, group: number[]): CardProps['choice'] {
    const ticked = group.filter((each) => keep.includes(each));
    const kept = ticked.length > 0 ? ticked : [group[0]];
    const checked = kept.includes(id);
    const next = checked ? kept.filter((each) => each !== id) : [...kept, id];
    const onChange = () => setKeep([...keep.filter((each) => !group.includes(each)), ...next]);
    return { type: 'checkbox', name: `keep-${group[0]}`, checked, onChange };
  }

  /** The row's control for keeping it. Of copies one stays, and of other findings any number. */
  function choiceFor(id: number, group: number[]): CardProps['choice'] {
    if (check === 'leaks' || check === 'exact-duplicates' || check === 'imbalance')
      return undefined;
    if (check === 'lookalikes') return tickFor(id, group);
    const checked = isGrouped
      ? id === (group.find((each) => keep.includes(each)) ?? group[0])
      : keep.includes(id);
    const onChange = () =>
      setKeep([...keep.filter((each) => !group.includes(each)), ...(checked ? [] : [id])]);
    return { type: isGrouped ? 'radio' : 'checkbox', name: `keep-${group[0]}`, checked, onChange };
  }

  function cards(samples: FindingRow[]) {
    const group = samples.map(({ id }) => id);
    return samples.map((sample) => (
      <Card
        key={sample.id}
        sample={sample}
        column={page?.column ?? -1}
        choice={choiceFor(sample.id, group)}
      />
    ));
  }

  function content() {
    if (error) return <Failure message={error.message} />;
    if (!page) return <Loading />;
    if (page.count === 0) return <Placeholder icon={CircleCheck} title="None found" />;
    return (
      <>
        <div className="scroll" key={offset}>
          {isGrouped ? (
            page.groups.map(({ samples, more }) => (
              <ul key={samples[0].id} className="samples copies" aria-label="Copies">
                {cards(samples)}
                {more > 0 && <li className="muted">and {formatCount(more)} more</li>}
              </ul>
            ))
          ) : (
            <ul className="samples">{page.groups.flatMap(({ samples }) => cards(samples))}</ul>
          )}
        </div>
        <footer className="row tight">
          <span className="muted grow clip" title={hint}>
            {hint}
          </span>
          <span className="figure muted">
            {formatCount(offset + 1)}–{formatCount(offset + page.groups.length)} of{' '}
            {formatCount(page.count)}
          </span>
          <IconButton
            label="Previous page"
            icon={ChevronLeft}
            disabled={offset === 0}
            onClick={() => setOffset(offset - PAGE_SIZE)}
          />
          <IconButton
            label="Next page"
            icon={ChevronRight}
            disabled={offset + PAGE_SIZE >= page.count}
            onClick={() => setOffset(offset + PAGE_SIZE)}
          />
        </footer>
      </>
    );
  }

  return (
    <section className="fill finding" aria-label={title}>
      <header className="stack">
        <div className="row">
          <h2 className="grow clip">{title}</h2>
          {!index && (
            <button
              className="button primary"
              disabled={!page?.count}
              onClick={() => void accept({ workspace, check, threshold, keep }).catch(fail)}
            >
              {button}
            </button>
          )}
        </div>
        {scale && (
          <label className="row">
            <span className="muted">
              {scale.label} {scale.flags}
            </span>
            <input
              type="range"
              className="grow"
              aria-label="Threshold"
              min={scale.range[0]}
              max={scale.range[1]}
              step={scale.range[2]}
              value={threshold ?? scale.threshold}
              onChange={({ target }) => {
                setOffset(0);
                onThreshold(target.valueAsNumber);
              }}
            />
            <span className="figure">{threshold ?? scale.threshold}</span>
          </label>
        )}
      </header>
      {content()}
    </section>
  );
}

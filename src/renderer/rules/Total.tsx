/** The foot of the side pane: how many rows are kept, and the button that exports them. */
import { formatCount, formatDuration } from '../../shared/wording.ts';
import { runCommand } from '../shell/commands.ts';
import { useOutline } from '../shell/use-outline.ts';
import { useStore, type StoreState } from '../store/store.ts';

/** What follows the count. `isStale` means that the config has had an error since it was made. */
function remarkOn(
  funnel: StoreState['funnel'],
  { isStale, isReading }: { isStale: boolean; isReading: boolean },
): string {
  if (isStale) return funnel ? 'before the error' : 'The config has an error';
  if (!funnel) return 'Counting…';
  if (isReading) return 'so far';
  const { kept, indices, heldOut = 0 } = funnel;
  const remarks = [
    heldOut > 0 && `${formatCount(heldOut)} held out`,
    indices !== kept &&
      `${formatCount(indices - heldOut)} ${heldOut > 0 ? 'to train ' : ''}with repeats`,
  ];
  return remarks.filter(Boolean).join(', ');
}

export function Total() {
  const isReading = useStore((state) => !!state.workspace?.project?.unread);
  const funnel = useStore((state) => state.funnel);
  const isStale = useStore((state) => state.evaluation?.failure !== undefined);
  const seconds = useOutline()?.keptSeconds;
  const remarks = [
    seconds !== undefined && formatDuration(seconds),
    remarkOn(funnel, { isStale, isReading }),
  ];
  const canExport = !isStale && funnel?.kept !== 0;
  return (
    <div className="total row">
      <output className="grow" aria-label="Rows kept">
        {funnel && (
          <strong className={isStale ? 'muted' : undefined}>{formatCount(funnel.kept)} kept</strong>
        )}{' '}
        <span className="muted">{remarks.filter(Boolean).join(', ')}</span>
      </output>
      <button
        className={canExport ? 'button primary' : 'button'}
        onClick={() => runCommand('export')}
      >
        Export…
      </button>
    </div>
  );
}

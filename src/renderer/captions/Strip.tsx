/** The rows around the current one, which stays in the middle. */
import { useState } from 'react';
import { firstMediaKind } from '../../shared/features.ts';
import { useSize } from '../controls/hooks.ts';
import { nameOf } from '../detail/summary.ts';
import { captionColumnOf } from '../edits/actions.ts';
import { mediaOf } from '../media/addresses.ts';
import { Media } from '../media/Media.tsx';
import { storedText, useDraft } from '../store/drafts.ts';
import { useStore, useWorkspace } from '../store/store.ts';
import { useWalk, walkBy } from './walk.ts';

const PICTURE_HEIGHT = 68;
const LINE_HEIGHT = 44;
/** No more than this many are at hand on either side. */
const MOST_TO_A_SIDE = 8;

function Neighbour({ id, step, height }: { id: number; step: number; height: number }) {
  const { id: workspace, fields } = useWorkspace();
  const column = useStore(captionColumnOf);
  const dated = useWalk(({ rows }) => rows.get(id));
  const place = { id, column, asCaption: true };
  const draft = useDraft(place, dated);
  const row = dated?.row;
  const text = draft?.text ?? (row && storedText(fields, row, place));
  const picture = row && mediaOf(workspace, fields, row).find(({ kind }) => kind === 'image');
  const isBlank = text?.trim() === '';
  return (
    <div
      id={`neighbour-${id}`}
      className={row?.copies === 0 ? 'neighbour dropped' : 'neighbour'}
      role="option"
      aria-selected={step === 0}
      aria-label={row ? nameOf(fields, row) : 'Loading'}
      title={text}
      style={{ height, top: `calc(50% + ${(step - 0.5) * height}px)` }}
      onClick={() => walkBy(step)}
    >
      {picture ? (
        <div className="neighbour-picture">
          <Media media={picture} alt="" />
          {isBlank && <i title="No caption" />}
        </div>
      ) : (
        <p className={isBlank ? 'no-caption' : undefined}>{isBlank ? 'No caption' : text}</p>
      )}
    </div>
  );
}

export function Strip() {
  const { ids, at } = useWalk();
  const hasPictures = firstMediaKind(useWorkspace().fields) === 'image';
  const [element, setElement] = useState<HTMLElement | null>(null);
  const height = hasPictures ? PICTURE_HEIGHT : LINE_HEIGHT;
  const toASide = Math.min(MOST_TO_A_SIDE, Math.ceil(useSize(element).height / height / 2));
  const from = Math.max(0, at - toASide);
  return (
    <div
      ref={setElement}
      className={hasPictures ? 'strip' : 'strip lines'}
      role="listbox"
      aria-label="Neighbours"
      aria-activedescendant={`neighbour-${ids[at]}`}
      tabIndex={0}
      onWheel={({ deltaY }) => Math.abs(deltaY) >= 20 && walkBy(Math.sign(deltaY))}
    >
      {ids.slice(from, at + toASide + 1).map((id, i) => (
        <Neighbour key={id} id={id} step={from + i - at} height={height} />
      ))}
    </div>
  );
}

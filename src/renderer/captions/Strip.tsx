/** The rows around the current one, which stays in the middle once there are enough above it. */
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
/** The strip fades out over this much of each end. */
const FADE = 12;
/** No more than this many are at hand on either side. */
const MOST_TO_A_SIDE = 16;

interface Props {
  id: number;
  /** How far it is from the current row. */
  step: number;
  top: number;
  height: number;
}

function Neighbour({ id, step, top, height }: Props) {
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
      style={{ height, top }}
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
  const room = useSize(element).height;
  const currentTop = Math.min((room - height) / 2, FADE + at * height);
  const fitting = (pixels: number) => Math.min(MOST_TO_A_SIDE, Math.ceil(pixels / height));
  const from = Math.max(0, at - fitting(currentTop));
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
      {ids.slice(from, at + fitting(room - currentTop) + 1).map((id, i) => {
        const step = from + i - at;
        const top = currentTop + step * height;
        return <Neighbour key={id} id={id} step={step} top={top} height={height} />;
      })}
    </div>
  );
}

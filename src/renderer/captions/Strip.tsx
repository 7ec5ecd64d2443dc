/** The rows around the current one, which stays in the middle once there are enough above it. */
import { useState } from 'react';
import { firstMediaKind } from '../../shared/features.ts';
import { useSize } from '../controls/hooks.ts';
import { rowName } from '../detail/summary.ts';
import { captionColumnOf } from '../edits/actions.ts';
import { mediaOf } from '../media/addresses.ts';
import { Media } from '../media/Media.tsx';
import { storedText, useDraft } from '../store/drafts.ts';
import { useStore, useWorkspace } from '../store/store.ts';
import { useWalk, walkBy } from './walk.ts';

const PICTURE_HEIGHT = 68;
const LINE_HEIGHT = 44;
/** The strip fades out over this much of each end. */
const FADE_HEIGHT = 12;
/** The walk has fetched no more rows than this behind the cursor. */
const MAX_EACH_SIDE = 16;
/** A smaller turn of the wheel, in pixels, does not move to another row. */
const MIN_WHEEL_DELTA = 20;

interface Props {
  id: number;
  /** How many rows it is after the current one. Negative for those before. */
  distance: number;
  top: number;
  height: number;
}

function Neighbour({ id, distance, top, height }: Props) {
  const { id: workspace, fields } = useWorkspace();
  const column = useStore(captionColumnOf);
  const fetched = useWalk(({ rows }) => rows.get(id));
  const place = { id, column, asCaption: true };
  const draft = useDraft(place, fetched);
  const row = fetched?.row;
  const text = draft?.text ?? (row && storedText(fields, row, place));
  const picture = row && mediaOf(workspace, fields, row).find(({ kind }) => kind === 'image');
  const isBlank = text?.trim() === '';
  return (
    <div
      id={`neighbour-${id}`}
      className={row?.copies === 0 ? 'neighbour dropped' : 'neighbour'}
      role="option"
      aria-selected={distance === 0}
      aria-label={row ? rowName(fields, row) : 'Loading'}
      title={text}
      style={{ height, top }}
      onClick={() => walkBy(distance)}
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
  const { ids, cursor } = useWalk();
  const hasPictures = firstMediaKind(useWorkspace().fields) === 'image';
  const [element, setElement] = useState<HTMLElement | null>(null);
  const height = hasPictures ? PICTURE_HEIGHT : LINE_HEIGHT;
  const room = useSize(element).height;
  const currentTop = Math.min((room - height) / 2, FADE_HEIGHT + cursor * height);
  const rowsFitting = (pixels: number) => Math.min(MAX_EACH_SIDE, Math.ceil(pixels / height));
  const from = Math.max(0, cursor - rowsFitting(currentTop));
  return (
    <div
      ref={setElement}
      className={hasPictures ? 'strip' : 'strip lines'}
      role="listbox"
      aria-label="Neighbours"
      aria-activedescendant={`neighbour-${ids[cursor]}`}
      tabIndex={0}
      onWheel={({ deltaY }) => Math.abs(deltaY) >= MIN_WHEEL_DELTA && walkBy(Math.sign(deltaY))}
    >
      {ids.slice(from, cursor + rowsFitting(room - currentTop) + 1).map((id, i) => {
        const distance = from + i - cursor;
        const top = currentTop + distance * height;
        return <Neighbour key={id} id={id} distance={distance} top={top} height={height} />;
      })}
    </div>
  );
}

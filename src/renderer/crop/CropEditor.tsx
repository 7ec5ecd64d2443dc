/**
 * Edits a row's crop in the details: its picture with a frame to move, by the pointer or by keys.
 */
import { useEffect, useEffectEvent } from 'react';
import {
  EVERYTHING,
  type BucketCount,
  type TrainerCrop,
  type RowDetail,
} from '../../shared/api/view.ts';
import { bucketName, type Size } from '../../shared/buckets.ts';
import { useSizeWording } from '../buckets/wording.ts';
import { Select } from '../controls/Choice.tsx';
import { ImageViewer } from '../detail/ImageViewer.tsx';
import { useViewerChoices } from '../detail/viewer-choices.ts';
import { useCall } from '../engine/queries.ts';
import type { RowMedia } from '../media/addresses.ts';
import { cursorPosition } from '../scrolling/selection.ts';
import { getState, setState, useWorkspace } from '../store/store.ts';
import { CropFrame } from './CropFrame.tsx';
import { inShape, moved, resized, scaled } from './frame.ts';
import { useFrame } from './use-frame.ts';
import './crop.css';

const FREE = 'free';
const MAX_SHAPES = 48;
/** An arrow moves the frame by this share of the picture, and with Shift by five times that. */
const NUDGE = 0.02;
const SCALE_FACTOR = 1.05;
const ARROWS: Record<string, [number, number] | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** The row's own bucket and the fullest others, one for each shape, from the widest to the tallest. */
function shapesAmong(buckets: BucketCount[], own: Size): Size[] {
  const fullest = buckets.toSorted((a, b) => b.count - a.count).slice(0, MAX_SHAPES);
  const byRatio = new Map(
    [...fullest.reverse(), own].map((size) => [size.width / size.height, size]),
  );
  return [...byRatio].sort(([a], [b]) => b - a).map(([, size]) => size);
}

function KeyHints() {
  const keys = [
    ['← ↑ ↓ →', 'move'],
    ['− +', 'size'],
    ['[ ]', 'shape'],
    ['Enter', 'next'],
    ['Shift Enter', 'back'],
    ['Backspace', 'reset'],
  ];
  return (
    <p className="crop-keys row wrap muted">
      {keys.map(([key, action]) => (
        <span key={key}>
          {key.split(' ').map((each) => (
            <kbd key={each}>{each}</kbd>
          ))}{' '}
          {action}
        </span>
      ))}
    </p>
  );
}

export function CropEditor({
  row,
  crop,
  media,
}: {
  row: RowDetail;
  crop: TrainerCrop;
  media: RowMedia;
}) {
  const { whole, bucket } = crop;
  const { frame, isChanged, change, save, reset } = useFrame(row.id, crop);
  const isFree = useViewerChoices((state) => state.isCropFree);
  const { data: report } = useCall('buckets', { workspace: useWorkspace().id, query: EVERYTHING });
  const shapes = shapesAmong(report?.buckets ?? [], bucket);
  const sides = useSizeWording();
  const distanceTo = (size: Size) =>
    Math.abs(Math.log((size.width * frame.height) / (size.height * frame.width)));
  // The shape that is nearest to the frame's.
  const [shape] = shapes.toSorted((a, b) => distanceTo(a) - distanceTo(b));
  const fixedShape = isFree ? undefined : shape;

  /** Gives the frame a bucket's shape, or with undefined lets it take any. */
  function snapTo(size: Size | undefined) {
    useViewerChoices.setState({ isCropFree: !size });
    if (size) change((now) => inShape(now, size, whole));
  }

  /** Moves the frame in a direction, or with Alt only its bottom right corner. */
  function nudge([x, y]: [number, number], { shiftKey, altKey }: KeyboardEvent) {
    const share = NUDGE * (shiftKey ? 5 : 1);
    const dx = x * share * whole.width;
    const dy = y * share * whole.height;
    if (altKey) change((now) => resized(now, { x: 1, y: 1 }, [dx, dy], whole, fixedShape));
    else change((now) => moved(now, dx, dy, whole));
  }

  /** Returns true if the key was one that changes the frame. */
  function handleKey(event: KeyboardEvent): boolean {
    const { key } = event;
    const direction = ARROWS[key];
    if (direction) nudge(direction, event);
    else if (key === '-') change((now) => scaled(now, 1 / SCALE_FACTOR, whole));
    else if (key === '+' || key === '=') change((now) => scaled(now, SCALE_FACTOR, whole));
    else if (key === '[') snapTo(shapes[shapes.indexOf(shape) - 1] ?? shape);
    else if (key === ']') snapTo(shapes[shapes.indexOf(shape) + 1] ?? shape);
    else if (key === 'Backspace') reset();
    else return false;
    return true;
  }

  const onKeyDown = useEffectEvent((event: KeyboardEvent) => {
    const { target, ctrlKey, metaKey, altKey } = event;
    // A shortcut, such as undo, must find the frame saved. Ctrl with Alt is not a shortcut: it is
    // AltGr, which types brackets on many keyboards.
    if (metaKey || (ctrlKey && !altKey)) return save();
    if (target instanceof Element && target.matches('input, select, textarea')) return;
    const { current } = getState();
    // The next row may be chosen already, while this one still shows.
    const isCurrent = current?.id === row.id && cursorPosition() === current.position;
    if (isCurrent && handleKey(event)) event.preventDefault();
  });
  useEffect(() => {
    const listen = (event: KeyboardEvent) => onKeyDown(event);
    document.addEventListener('keydown', listen);
    return () => document.removeEventListener('keydown', listen);
  }, []);

  const overlay = (
    <CropFrame
      frame={frame}
      whole={whole}
      shape={fixedShape}
      onDrag={(dragged) => change(() => dragged, { isDragging: true })}
      onDrop={save}
    />
  );
  return (
    <>
      <ImageViewer media={media} row={row} overlay={overlay}>
        <output className="muted figure" aria-label="Crop size">
          {Math.round(frame.width)} × {Math.round(frame.height)} px
        </output>
        <Select
          label="Crop shape"
          value={isFree ? FREE : bucketName(shape)}
          options={[
            [FREE, 'Any shape'],
            ...shapes.map((size) => [bucketName(size), `Bucket ${sides.short(size)}`] as const),
          ]}
          onChange={(name) => snapTo(shapes.find((size) => bucketName(size) === name))}
        />
        <button type="button" className="button" disabled={!isChanged} onClick={reset}>
          Reset
        </button>
        <button
          type="button"
          className="button primary"
          onClick={() => setState({ isCropping: false })}
        >
          Done
        </button>
      </ImageViewer>
      <KeyHints />
    </>
  );
}

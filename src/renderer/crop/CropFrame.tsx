import { useRef, type PointerEvent } from 'react';
import type { Size } from '../../shared/buckets.ts';
import type { Region } from '../../shared/crops.ts';
import { placeOver } from '../media/Media.tsx';
import { moved, resized, type FrameCorner } from './frame.ts';

const CORNERS: [string, FrameCorner][] = [
  ['top-left', { x: -1, y: -1 }],
  ['top-right', { x: 1, y: -1 }],
  ['bottom-left', { x: -1, y: 1 }],
  ['bottom-right', { x: 1, y: 1 }],
];

interface Props {
  frame: Region;
  whole: Size;
  /** The shape that the frame must keep. Undefined if it may take any. */
  shape?: Size;
  onDrag(frame: Region): void;
  onDrop(): void;
}

/** The frame that lies over a picture. It is dragged by its middle, or by a corner to resize it. */
export function CropFrame({ frame, whole, shape, onDrag, onDrop }: Props) {
  const element = useRef<HTMLDivElement>(null);
  const dragStart = useRef<{ frame: Region; x: number; y: number; corner?: FrameCorner }>(
    undefined,
  );

  function startDrag(event: PointerEvent, corner?: FrameCorner) {
    if (event.button !== 0) return;
    event.stopPropagation();
    element.current?.setPointerCapture(event.pointerId);
    dragStart.current = { frame, corner, x: event.clientX, y: event.clientY };
  }
  function drag(event: PointerEvent) {
    const shown = element.current?.parentElement?.getBoundingClientRect();
    if (!dragStart.current || !shown) return;
    // Otherwise a zoomed picture would be dragged along.
    event.stopPropagation();
    const { frame: start, corner, x, y } = dragStart.current;
    const dx = ((event.clientX - x) * whole.width) / shown.width;
    const dy = ((event.clientY - y) * whole.height) / shown.height;
    onDrag(corner ? resized(start, corner, [dx, dy], whole, shape) : moved(start, dx, dy, whole));
  }
  function endDrag() {
    dragStart.current = undefined;
    onDrop();
  }
  return (
    <div
      ref={element}
      className="crop-frame"
      role="group"
      aria-label="Crop frame"
      tabIndex={0}
      style={placeOver(frame, whole)}
      onPointerDown={startDrag}
      onPointerMove={drag}
      onLostPointerCapture={endDrag}
    >
      {CORNERS.map(([name, corner]) => (
        <i key={name} className={name} onPointerDown={(event) => startDrag(event, corner)} />
      ))}
    </div>
  );
}

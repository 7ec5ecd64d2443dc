/** The scrolling grid of tiles. It draws only the lines on screen, and one more at each end. */
import { useEffectEvent, useLayoutEffect, useRef, useState, type KeyboardEvent } from 'react';
import { clamp } from '../../shared/crops.ts';
import { mediaKind } from '../../shared/features.ts';
import { useSize } from '../controls/hooks.ts';
import { mediaOf } from '../media/addresses.ts';
import { PositionBar } from '../scrolling/PositionBar.tsx';
import { handleRowKey } from '../scrolling/row-keys.ts';
import { cursorPosition, moveTo, moveCursorBy } from '../scrolling/selection.ts';
import { usePages } from '../scrolling/use-pages.ts';
import { isWindowed, windowLength, windowStart } from '../scrolling/window.ts';
import { useStore, useWorkspace } from '../store/store.ts';
import type { AnsweredQuery } from '../store/view.ts';
import { GAP, layOut, positionAfter } from './layout.ts';
import { RowMenu } from './RowMenu.tsx';
import { Tile } from './Tile.tsx';
import './gallery.css';

/** Returns the whole numbers from `start` up to, but not including, `end`. */
function range(start: number, end: number): number[] {
  return Array.from({ length: Math.max(0, end - start) }, (_, i) => start + i);
}

export function Gallery({ settled }: { settled: AnsweredQuery }) {
  const { id: workspace, fields } = useWorkspace();
  const { tileSize, captions } = useStore((state) => state.preferences);
  const jump = useStore((state) => state.jump);
  const current = useStore((state) => state.current?.position);
  const [element, setElement] = useState<HTMLDivElement | null>(null);
  const { width, height } = useSize(element);
  // The window's first line, and the line at the top of the screen, which may be a fraction.
  const [{ start, top }, setPlace] = useState({ start: 0, top: 0 });
  // The position of the top left tile, which stays on screen when the tiles are laid out anew.
  const firstShown = useRef(0);

  const isAudio = fields.map(({ feature }) => mediaKind(feature)).find(Boolean) === 'audio';
  const layout = layOut(width, settled.count, { tileSize, isAudio, hasCaptions: captions });
  const { columns, lines } = layout;
  const linesInView = height / lines.height;
  const firstLine = Math.max(0, Math.min(lines.count - 1, Math.floor(top)) - 1);
  const endLine = width > 0 ? Math.min(lines.count, Math.ceil(top + linesInView) + 1) : 0;
  const rowAt = usePages(settled, firstLine * columns, Math.max(firstLine, endLine) * columns);

  function scrollTo(line: number) {
    const lastTop = lines.count - linesInView + GAP / lines.height;
    const clamped = clamp(line, 0, lastTop);
    const nextStart = windowStart(lines, start, clamped);
    element?.scrollTo({ top: (clamped - nextStart) * lines.height });
    setPlace({ start: nextStart, top: clamped });
  }

  function onScroll(scrollTop: number) {
    const line = start + scrollTop / lines.height;
    firstShown.current = Math.round(line) * columns;
    if (windowStart(lines, start, line) === start) setPlace({ start, top: line });
    else scrollTo(line);
  }

  const reveal = useEffectEvent((position: number) => {
    const line = Math.floor(position / columns);
    const isFar = Math.abs(line - top) > linesInView * 2;
    if (line < top || isFar) scrollTo(line);
    else if (line + 1 > top + linesInView) scrollTo(line + 1 - linesInView + GAP / lines.height);
  });
  const keepPlace = useEffectEvent(() => scrollTo(Math.floor(firstShown.current / columns)));
  useLayoutEffect(() => keepPlace(), [columns, lines.height]);
  useLayoutEffect(() => {
    if (jump && height > 0) reveal(jump.position);
  }, [jump, height]);

  /** Returns false if the key is not one that moves the cursor. */
  function moveCursor({ key, shiftKey }: KeyboardEvent): boolean {
    const from = cursorPosition();
    const to = positionAfter(key, from ?? 0, columns, Math.floor(linesInView));
    if (to === undefined) return false;
    const idAt = (position: number) => rowAt(position)?.id;
    const goTo = (position: number) => void moveTo(position, { shiftKey }, idAt(position));
    const isHomeOrEnd = !Number.isFinite(to);
    if (isHomeOrEnd) goTo(to);
    else if (from === undefined) goTo(Math.ceil(top) * columns);
    else if (shiftKey) goTo(to);
    else moveCursorBy(to - from, idAt);
    return true;
  }

  function onKeyDown(event: KeyboardEvent) {
    const position = cursorPosition();
    const row = position === undefined ? undefined : rowAt(position);
    if (moveCursor(event) || handleRowKey(event, row && mediaOf(workspace, fields, row)[0]))
      event.preventDefault();
  }

  const positionsIn = (line: number) =>
    range(line * columns, Math.min((line + 1) * columns, settled.count));
  const isCursorShown =
    current !== undefined && current >= firstLine * columns && current < endLine * columns;
  return (
    <div className="scrolled">
      <RowMenu>
        <div
          ref={setElement}
          className={isWindowed(lines) ? 'gallery windowed' : 'gallery'}
          role="grid"
          aria-label="Gallery"
          aria-multiselectable
          aria-rowcount={lines.count}
          aria-activedescendant={isCursorShown ? `tile-${current}` : undefined}
          tabIndex={0}
          onScroll={(event) => onScroll(event.currentTarget.scrollTop)}
          onKeyDown={onKeyDown}
        >
          <div role="rowgroup" style={{ height: windowLength(lines) * lines.height + GAP }}>
            {range(firstLine, endLine).map((line) => (
              <div
                key={line}
                role="row"
                aria-rowindex={line + 1}
                style={{ top: (line - start) * lines.height + GAP }}
              >
                {positionsIn(line).map((position, column) => (
                  <Tile
                    key={column}
                    position={position}
                    row={rowAt(position)}
                    width={layout.tileWidth}
                    mediaHeight={layout.mediaHeight}
                  />
                ))}
              </div>
            ))}
          </div>
        </div>
      </RowMenu>
      {isWindowed(lines) && (
        <PositionBar line={Math.round(top)} count={lines.count} onChange={scrollTo} />
      )}
    </div>
  );
}

import { useState, type MouseEvent } from 'react';
import type { ShownCell } from '../../shared/api/view.ts';
import { formatNumber } from '../../shared/wording.ts';
import { paint } from './colours.ts';

/** A canvas cannot be larger; longer axes are sampled. */
const MAX_SIDE = 4096;

/** Every matrix of an array, in order. A vector is a matrix of one row. */
function matricesOf(array: ShownCell[]): number[][][] {
  const inner = array.filter((item) => Array.isArray(item));
  const numbers = (row: ShownCell[]) =>
    row
      .filter((item) => typeof item !== 'object' || item === null)
      .map((item) => Number(item ?? NaN));
  if (inner.length === 0) return [[numbers(array)]];
  return inner[0].some(Array.isArray) ? inner.flatMap(matricesOf) : [inner.map(numbers)];
}

/**
 * Draws an array of numbers in colour. One of more than two dimensions is shown a slice at a time.
 */
export function HeatMap({ array }: { array: ShownCell[] }) {
  const [slice, setSlice] = useState(0);
  const [pointed, setPointed] = useState('');
  const matrices = matricesOf(array);
  const matrix = matrices[Math.min(slice, matrices.length - 1)];
  const rows = matrix.length;
  const columns = matrix[0].length;
  if (columns === 0) return <span className="muted">empty</span>;
  const finite = matrices.flat(2).filter(Number.isFinite);
  const min = finite.reduce((a, b) => Math.min(a, b), Infinity);
  const max = finite.reduce((a, b) => Math.max(a, b), -Infinity);

  function draw(canvas: HTMLCanvasElement | null) {
    const width = Math.min(MAX_SIDE, columns);
    const height = Math.min(MAX_SIDE, rows);
    const valueAt = (x: number, y: number) =>
      matrix[Math.floor((y * rows) / height)][Math.floor((x * columns) / width)];
    if (canvas) paint(canvas, width, height, (x, y) => (valueAt(x, y) - min) / (max - min || 1));
  }
  function onPoint({
    nativeEvent: { offsetX, offsetY },
    currentTarget: { clientWidth, clientHeight },
  }: MouseEvent) {
    const y = Math.floor((offsetY / clientHeight) * rows);
    const x = Math.floor((offsetX / clientWidth) * columns);
    setPointed(`[${y}, ${x}] = ${matrix[y]?.[x] ?? ''}`);
  }

  const summary = `${rows} × ${columns}, from ${formatNumber(min)} to ${formatNumber(max)}`;
  const caption =
    matrices.length > 1 ? `Slice ${slice + 1} of ${matrices.length}: ${summary}` : summary;
  return (
    <figure className="heat-map stack">
      <canvas
        ref={draw}
        role="img"
        aria-label={`Heat map, ${summary}`}
        style={{ height: Math.min(160, 24 * rows) }}
        onMouseMove={onPoint}
        onMouseLeave={() => setPointed('')}
      />
      {matrices.length > 1 && (
        <input
          type="range"
          aria-label="Slice"
          min={0}
          max={matrices.length - 1}
          value={slice}
          onChange={(event) => setSlice(event.target.valueAsNumber)}
        />
      )}
      <figcaption className="muted">{pointed || caption}</figcaption>
    </figure>
  );
}

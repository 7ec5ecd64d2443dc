import FFT from 'fft.js';
import { paint } from './colours.ts';

const MAX_COLUMNS = 1200;
const COLUMNS_PER_WINDOW = 16;
/** Sound this far below the loudest gets the darkest colour. */
const RANGE_DECIBELS = 80;
/** Keeps the logarithm of silence finite. */
const MIN_POWER = 1e-12;
/** Each column is the spectrum of about this much sound, which is short enough to follow speech. */
const WINDOW_SECONDS = 0.032;

/** Draws a clip's spectrogram. Time runs to the right, and frequency upward to half of `rate`. */
export function drawSpectrogram(
  canvas: HTMLCanvasElement,
  samples: Float32Array,
  rate: number,
): void {
  const size = 2 ** Math.round(Math.log2(rate * WINDOW_SECONDS));
  const columns = Math.max(
    1,
    Math.min(MAX_COLUMNS, Math.floor((samples.length * COLUMNS_PER_WINDOW) / size)),
  );
  const bins = size / 2;
  const fft = new FFT(size);
  const frame = new Float64Array(size);
  const spectrum = new Float64Array(size * 2);
  const hann = frame.map((_, i) => Math.sin((Math.PI * i) / size) ** 2);
  const levels = new Float32Array(columns * bins);
  for (let x = 0; x < columns; x++) {
    const start = Math.floor(((x + 0.5) * samples.length) / columns) - bins;
    for (let i = 0; i < size; i++) frame[i] = (samples[start + i] ?? 0) * hann[i];
    fft.realTransform(spectrum, frame);
    for (let bin = 0; bin < bins; bin++) {
      const power = spectrum[2 * bin] ** 2 + spectrum[2 * bin + 1] ** 2;
      levels[x * bins + bin] = 10 * Math.log10(power + MIN_POWER);
    }
  }
  const loudest = levels.reduce((a, b) => Math.max(a, b), 0);
  paint(
    canvas,
    columns,
    bins,
    (x, y) => 1 + (levels[x * bins + bins - 1 - y] - loudest) / RANGE_DECIBELS,
  );
}

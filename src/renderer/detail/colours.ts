/**
 * The colours of heat maps and spectrograms, from dark to light. Lightness rises evenly, so that
 * the scale reads in either theme, and without colour vision.
 */
const RAMP = [
  [20, 16, 48],
  [72, 44, 140],
  [170, 62, 140],
  [242, 128, 86],
  [252, 238, 170],
];

/** Fills a canvas with the colour of each value from 0 to 1. NaN is left transparent. */
export function paint(
  canvas: HTMLCanvasElement,
  width: number,
  height: number,
  valueAt: (x: number, y: number) => number,
): void {
  const image = new ImageData(width, height);
  for (let at = 0; at < width * height; at++) {
    const value = valueAt(at % width, Math.floor(at / width));
    const scaled = Math.max(0, Math.min(1, value)) * (RAMP.length - 1);
    if (Number.isNaN(scaled)) continue;
    const stop = Math.min(RAMP.length - 2, Math.floor(scaled));
    for (let channel = 0; channel < 3; channel++) {
      image.data[at * 4 + channel] =
        RAMP[stop][channel] + (RAMP[stop + 1][channel] - RAMP[stop][channel]) * (scaled - stop);
    }
    image.data[at * 4 + 3] = 255;
  }
  canvas.width = width;
  canvas.height = height;
  canvas.getContext('2d')?.putImageData(image, 0, 0);
}

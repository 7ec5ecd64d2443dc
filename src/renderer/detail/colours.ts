/** Dark to light, with lightness rising evenly, so that it reads in either theme and without colour. */
const RAMP = [
  [20, 16, 48],
  [72, 44, 140],
  [170, 62, 140],
  [242, 128, 86],
  [252, 238, 170],
];

/** Paints values from 0 to 1, row by row. Anything else is left clear. */
export function paint(
  canvas: HTMLCanvasElement,
  width: number,
  height: number,
  valueAt: (x: number, y: number) => number,
): void {
  const image = new ImageData(width, height);
  for (let at = 0; at < width * height; at++) {
    const scaled =
      Math.max(0, Math.min(1, valueAt(at % width, Math.floor(at / width)))) * (RAMP.length - 1);
    if (Number.isNaN(scaled)) continue;
    const step = Math.min(RAMP.length - 2, Math.floor(scaled));
    for (let channel = 0; channel < 3; channel++) {
      image.data[at * 4 + channel] =
        RAMP[step][channel] + (RAMP[step + 1][channel] - RAMP[step][channel]) * (scaled - step);
    }
    image.data[at * 4 + 3] = 255;
  }
  Object.assign(canvas, { width, height }).getContext('2d')?.putImageData(image, 0, 0);
}

/** Colours a mask picture, so that it can be seen over a photo. */

const MAX_SIDE = 2048;
/**
 * Grey values that all stay under this are taken for class numbers. By convention, such a picture
 * may also hold 255, for pixels to ignore.
 */
const MAX_CLASSES = 160;
const COLOURS = [
  [255, 45, 120],
  [0, 200, 255],
  [255, 210, 63],
  [80, 230, 110],
  [170, 110, 255],
  [255, 130, 40],
];

/**
 * Recolours RGBA pixels in place, according to what the mask picture holds:
 * - colours: they stay, and black becomes transparent;
 * - class numbers: each gets a colour, and 0 becomes transparent;
 * - only black, with transparency: it gets one colour, and keeps its alpha;
 * - other greys, such as 0 and 255: it gets one colour, as opaque as the grey was light.
 */
export function colourMaskPicture(pixels: Uint8ClampedArray): void {
  const isUsed = new Uint8Array(256);
  let isGrey = true;
  for (let at = 0; at < pixels.length; at += 4) {
    isGrey &&= pixels[at] === pixels[at + 1] && pixels[at] === pixels[at + 2];
    isUsed[pixels[at]] = 1;
  }
  const hasClasses =
    isUsed.subarray(1, MAX_CLASSES).includes(1) && !isUsed.subarray(MAX_CLASSES, 255).includes(1);
  const isByAlpha =
    isGrey &&
    !isUsed.subarray(1).includes(1) &&
    pixels.some((value, at) => at % 4 === 3 && value < 255);
  for (let at = 0; at < pixels.length; at += 4) {
    const value = pixels[at];
    if (!isGrey) {
      if (value + pixels[at + 1] + pixels[at + 2] === 0) pixels[at + 3] = 0;
      continue;
    }
    const colour = hasClasses && value > 0 ? (value - 1) % COLOURS.length : 0;
    pixels.set(COLOURS[colour], at);
    if (!isByAlpha) pixels[at + 3] *= hasClasses ? Math.min(1, value) : value / 255;
  }
}

export function drawMaskPicture(image: HTMLImageElement, canvas: HTMLCanvasElement): void {
  const scale = Math.min(1, MAX_SIDE / Math.max(image.naturalWidth, image.naturalHeight));
  canvas.width = Math.ceil(image.naturalWidth * scale);
  canvas.height = Math.ceil(image.naturalHeight * scale);
  const context = canvas.getContext('2d', { willReadFrequently: true });
  if (!context) return;
  // Blending the numbers of two classes would give a third.
  context.imageSmoothingEnabled = false;
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
  const drawn = context.getImageData(0, 0, canvas.width, canvas.height);
  colourMaskPicture(drawn.data);
  context.putImageData(drawn, 0, 0);
}

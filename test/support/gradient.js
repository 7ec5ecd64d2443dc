import sharp from 'sharp';

/** Each pixel's red is its column and its green its row, so a cut shows where it was made. */
export function gradient(width, height) {
  const pixels = Buffer.from(
    Array.from({ length: width * height }, (_, i) => [i % width, Math.floor(i / width), 7]).flat(),
  );
  return sharp(pixels, { raw: { width, height, channels: 3 } });
}

/** Paints the sample's landscapes: a sky, a sun, and four ridges that darken towards the viewer. */

type Colour = readonly [red: number, green: number, blue: number];

interface Sky {
  name: string;
  top: Colour;
  horizon: Colour;
  /** The colour of the nearest ridge. */
  land: Colour;
}

const SKIES: Sky[] = [
  { name: 'at dawn', top: [92, 104, 176], horizon: [255, 196, 160], land: [52, 42, 84] },
  { name: 'at noon', top: [58, 140, 222], horizon: [204, 234, 248], land: [28, 92, 72] },
  { name: 'at dusk', top: [64, 36, 100], horizon: [250, 124, 72], land: [36, 18, 46] },
  { name: 'at night', top: [8, 14, 44], horizon: [58, 84, 140], land: [6, 10, 24] },
  { name: 'in the mist', top: [150, 180, 190], horizon: [226, 232, 222], land: [40, 72, 74] },
];
/** `waves` is the radians that a ridge advances over the picture's height. `jaggedness` is 0 to 1. */
const LANDS = [
  { name: 'rolling hills', waves: 4, jaggedness: 0 },
  { name: 'jagged mountains', waves: 9, jaggedness: 1 },
  { name: 'wide dunes', waves: 2, jaggedness: 0.5 },
];
/** `x` is a share of the picture's width. */
const SUN_PLACES = [
  { name: 'from the left', x: 0.22 },
  { name: 'from above', x: 0.5 },
  { name: 'from the right', x: 0.78 },
];
const SUN: Colour = [255, 244, 214];
const RIDGES = 4;

/** The first 45 numbers each give another scene. */
function sceneOf(number: number) {
  const round = Math.floor(number / (SKIES.length * LANDS.length));
  return {
    sky: SKIES[number % SKIES.length],
    land: LANDS[number % LANDS.length],
    sunPlace: SUN_PLACES[(number + round) % SUN_PLACES.length],
  };
}

export function describeScene(number: number): string {
  const { sky, land, sunPlace } = sceneOf(number);
  return `${land.name} ${sky.name} lit ${sunPlace.name}`;
}

/** `under` with `over` laid on it. An opacity outside 0 to 1 counts as the nearer of the two. */
function blend(under: Colour, over: Colour, opacity: number): Colour {
  if (opacity <= 0) return under;
  if (opacity >= 1) return over;
  const channel = (i: number) => under[i] + (over[i] - under[i]) * opacity;
  return [channel(0), channel(1), channel(2)];
}

/** Where a ridge's outline is at `x`, from the top. Both are in picture heights. */
function outlineOf(number: number, ridge: number, x: number): number {
  const { waves, jaggedness } = sceneOf(number).land;
  const phase = x * waves + number * 1.7 + ridge * 2.3;
  const smooth = Math.sin(phase);
  const zigzag = 0.7 * Math.asin(smooth);
  const wave = smooth * (1 - jaggedness) + zigzag * jaggedness;
  const ripple = Math.sin(phase * 2.7 + ridge);
  return 0.5 + ridge * 0.12 + 0.05 * wave + 0.02 * ripple;
}

/** Returns RGB pixels. Each edge is blended over one pixel, so that it shows no steps. */
export function paintScene(number: number, width: number, height: number): Buffer {
  const { sky, sunPlace } = sceneOf(number);
  // Its height varies too, or scenes that differ only in their ridges would pass for near duplicates.
  const depth = 0.12 + 0.035 * (Math.floor(number / SKIES.length) % 9);
  const sun = { x: sunPlace.x * width, y: depth * height, radius: 0.08 * Math.min(width, height) };
  const skyRows = Array.from({ length: height }, (_, y) =>
    blend(sky.top, sky.horizon, y / height / 0.6),
  );
  const ridgeColours = Array.from({ length: RIDGES }, (_, ridge) =>
    blend(sky.horizon, sky.land, (ridge + 1.4) / (RIDGES + 0.4)),
  );
  const pixels = Buffer.alloc(width * height * 3);
  for (let x = 0; x < width; x++) {
    const outlines = ridgeColours.map((_, ridge) => height * outlineOf(number, ridge, x / height));
    for (let y = 0; y < height; y++) {
      const fromSun = Math.sqrt((x - sun.x) ** 2 + (y - sun.y) ** 2);
      let colour = blend(skyRows[y], SUN, sun.radius - fromSun);
      for (let ridge = 0; ridge < RIDGES; ridge++)
        colour = blend(colour, ridgeColours[ridge], y - outlines[ridge]);
      for (let channel = 0; channel < 3; channel++)
        pixels[(y * width + x) * 3 + channel] = colour[channel];
    }
  }
  return pixels;
}

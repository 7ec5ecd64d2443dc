/** Changes a sampling rate with a Kaiser-windowed sinc filter. */

/** How far the filter reaches to each side. */
const ZERO_CROSSINGS = 32;
/** This gives about 90 dB of stop-band attenuation. */
const KAISER_BETA = 9;
/** With the filter's transition, this puts the stop band at the lower Nyquist frequency. */
const CUTOFF = 0.91;
const POINTS_PER_CROSSING = 512;

/** The modified Bessel function of order 0, which shapes the Kaiser window. */
function besselI0(x: number): number {
  let sum = 1;
  let term = 1;
  for (let k = 1; term > 1e-12 * sum; k++) {
    term *= (x / (2 * k)) ** 2;
    sum += term;
  }
  return sum;
}

/** Returns one half of the filter, which is symmetric, at evenly spaced points. */
function sampleFilter(): Float64Array {
  return new Float64Array(ZERO_CROSSINGS * POINTS_PER_CROSSING + 2).map((_, i) => {
    const x = i / POINTS_PER_CROSSING;
    if (x >= ZERO_CROSSINGS) return 0;
    const window =
      besselI0(KAISER_BETA * Math.sqrt(1 - (x / ZERO_CROSSINGS) ** 2)) / besselI0(KAISER_BETA);
    return i === 0 ? 1 : (window * Math.sin(Math.PI * x)) / (Math.PI * x);
  });
}

let cachedFilter: Float64Array | undefined;

/** Returns one channel at another rate. `from` and `to` are in hertz. */
export function resample(samples: Float32Array, from: number, to: number): Float32Array {
  if (from === to) return samples;
  cachedFilter ??= sampleFilter();
  const filter = cachedFilter;
  const scale = CUTOFF * Math.min(1, to / from);
  const reach = ZERO_CROSSINGS / scale;
  const output = new Float32Array(Math.ceil((samples.length * to) / from));
  for (let n = 0; n < output.length; n++) {
    const centre = (n * from) / to;
    const last = Math.min(samples.length - 1, Math.floor(centre + reach));
    let sum = 0;
    for (let i = Math.max(0, Math.ceil(centre - reach)); i <= last; i++) {
      const place = Math.abs(i - centre) * scale * POINTS_PER_CROSSING;
      const point = place | 0;
      sum += samples[i] * (filter[point] + (filter[point + 1] - filter[point]) * (place - point));
    }
    output[n] = sum * scale;
  }
  return output;
}

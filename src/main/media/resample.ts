/** Changes a sampling rate with a Kaiser-windowed sinc filter. */

const ZERO_CROSSINGS = 32;
/** About 90 dB of stop-band attenuation. */
const KAISER_BETA = 9;
/** With the filter's transition, this puts the stop band at the lower Nyquist frequency. */
const CUTOFF = 0.91;
const STEPS_PER_CROSSING = 512;

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-12 * sum; k++) sum += term *= (x / (2 * k)) ** 2;
  return sum;
}

function filterTable(): Float64Array {
  return new Float64Array(ZERO_CROSSINGS * STEPS_PER_CROSSING + 2).map((_, i) => {
    const x = i / STEPS_PER_CROSSING;
    if (x >= ZERO_CROSSINGS) return 0;
    const window =
      besselI0(KAISER_BETA * Math.sqrt(1 - (x / ZERO_CROSSINGS) ** 2)) / besselI0(KAISER_BETA);
    return i === 0 ? 1 : (window * Math.sin(Math.PI * x)) / (Math.PI * x);
  });
}

let filter: Float64Array | undefined;

export function resample(samples: Float32Array, from: number, to: number): Float32Array {
  if (from === to) return samples;
  const table = (filter ??= filterTable());
  const scale = CUTOFF * Math.min(1, to / from);
  const reach = ZERO_CROSSINGS / scale;
  const output = new Float32Array(Math.ceil((samples.length * to) / from));
  for (let n = 0; n < output.length; n++) {
    const centre = (n * from) / to;
    const last = Math.min(samples.length - 1, Math.floor(centre + reach));
    let sum = 0;
    for (let i = Math.max(0, Math.ceil(centre - reach)); i <= last; i++) {
      const place = Math.abs(i - centre) * scale * STEPS_PER_CROSSING;
      const step = place | 0;
      sum += samples[i] * (table[step] + (table[step + 1] - table[step]) * (place - step));
    }
    output[n] = sum * scale;
  }
  return output;
}

/** Finds the silence at the two ends of a recording. */

const FRAME_SECONDS = 0.02;
/** A frame is silent if it is 40 dB below the loudest, which is this share of its energy. */
const SILENT_SHARE = 1e-4;
/** So much is kept at each end, since a word starts and dies away softly. */
const MARGIN_SECONDS = 0.05;

/** Returns the range of samples to keep. A recording that is silent throughout is kept whole. */
export function audibleRange(
  channels: Float32Array[],
  samplingRate: number,
): [start: number, end: number] {
  const { length } = channels[0];
  const frame = Math.max(1, Math.round(FRAME_SECONDS * samplingRate));
  const energies = new Float64Array(Math.ceil(length / frame));
  for (const samples of channels) {
    // A constant offset, which cheap recorders add, is no sound.
    const offset = samples.reduce((sum, sample) => sum + sample, 0) / length;
    for (let i = 0; i < length; i++) energies[Math.floor(i / frame)] += (samples[i] - offset) ** 2;
  }
  const loudest = energies.reduce((max, energy) => Math.max(max, energy), 0);
  const threshold = loudest * SILENT_SHARE;
  const first = energies.findIndex((energy) => energy > threshold);
  if (first < 0) return [0, length];
  const last = energies.findLastIndex((energy) => energy > threshold);
  const margin = Math.round(MARGIN_SECONDS * samplingRate);
  return [Math.max(0, first * frame - margin), Math.min(length, (last + 1) * frame + margin)];
}

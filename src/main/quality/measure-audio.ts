import { decodeAudio } from '../media/decode-audio.ts';
import { packMeasurements, STATUS } from './measurements.ts';

const FULL_SCALE = 0.99;
/** Two samples that differ by less than this are at one level. */
const FLAT_DIFFERENCE = 1e-3;
/** Stands for digital silence, whose loudness would be minus infinity. */
const FLOOR_DB = -120;

/**
 * Decodes a sound, and returns its record of measurements. `loudness` is in dB below full scale,
 * and `clipped` is a percentage of the samples.
 */
export async function measureAudio(bytes: Buffer): Promise<Buffer> {
  const { channels, samplingRate } = await decodeAudio(bytes);
  let energy = 0;
  let clipped = 0;
  for (const samples of channels) {
    for (let i = 0; i < samples.length; i++) {
      energy += samples[i] ** 2;
      // A peak may touch full scale. Clipping stays there.
      if (
        Math.abs(samples[i]) >= FULL_SCALE &&
        Math.abs(samples[i] - samples[i - 1]) < FLAT_DIFFERENCE
      )
        clipped++;
    }
  }
  const count = Math.max(1, channels.length * channels[0].length);
  return packMeasurements({
    status: STATUS.measured,
    loudness: Math.max(FLOOR_DB, 10 * Math.log10(energy / count)),
    clipped: (clipped / count) * 100,
    seconds: channels[0].length / samplingRate,
    rate: samplingRate,
  });
}

/** The task that turns, resizes or resamples one file. */
import { InputError } from '../../../shared/errors.ts';
import type { StepOf } from '../../../shared/recipe.ts';
import { asBuffer } from '../../formats/bytes.ts';
import { readAudioHeader } from '../../media/audio-header.ts';
import { decodeAudio } from '../../media/decode-audio.ts';
import { resample } from '../../media/resample.ts';
import { openImage, render } from '../../media/sharp.ts';
import { encodeWav } from '../../media/wav.ts';
import { defineTask } from '../../workers/task.ts';

export type MediaStep = StepOf<'upright' | 'resize' | 'resample'>;

const QUALITY = 95;

/** JPEG and WebP stay what they are, and the rest becomes PNG. Resizing also turns upright. */
async function convertImage(bytes: Buffer, side: number): Promise<Buffer | undefined> {
  const { image, header } = await openImage(bytes, 'error');
  const needsResize = Math.max(header.width, header.height) > side;
  if (!needsResize && (header.orientation === 1 || side < Infinity)) return undefined;
  image.autoOrient();
  if (needsResize) image.resize(side, side, { fit: 'inside' });
  if (header.format === 'jpeg') image.jpeg({ quality: QUALITY, chromaSubsampling: '4:4:4' });
  else if (header.format === 'webp') image.webp({ quality: QUALITY });
  else image.png();
  return (await render(image)).data;
}

async function convertAudio(bytes: Buffer, rate: number): Promise<Buffer | undefined> {
  if ((await readAudioHeader(bytes))?.samplingRate === rate) return undefined;
  const { channels, samplingRate } = await decodeAudio(bytes);
  return encodeWav(
    channels.map((samples) => resample(samples, samplingRate, rate)),
    rate,
  );
}

/** A file that needs no change gives no bytes, so that it is not encoded a second time. */
export const convertFiles = defineTask(
  'convert/files',
  async ({ step, files }: { step: MediaStep; files: Uint8Array[] }) => {
    const results: { bytes?: Uint8Array; failure?: string }[] = [];
    for (const file of files.map(asBuffer)) {
      try {
        const bytes = await (step.step === 'resample'
          ? convertAudio(file, step.rate)
          : convertImage(file, step.step === 'resize' ? step.max_side : Infinity));
        results.push({ bytes });
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        results.push({ failure: error.message });
      }
    }
    return results;
  },
);

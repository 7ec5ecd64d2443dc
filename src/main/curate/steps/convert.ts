/** The task that turns, resizes or resamples the media of one row. */
import { InputError } from '../../../shared/errors.ts';
import type { StepOf } from '../../../shared/recipe.ts';
import { asBuffer } from '../../formats/bytes.ts';
import { readAudioHeader } from '../../media/audio-header.ts';
import { decodeAudio } from '../../media/decode-audio.ts';
import { resample } from '../../media/resample.ts';
import { encodeWav } from '../../media/wav.ts';
import { defineTask } from '../../workers/task.ts';
import {
  convertPictures,
  type ConvertedFile,
  type PictureChange,
  type RowPicture,
} from './convert-pictures.ts';

/** A step that rewrites media files, and so cannot be a view of its input. */
export type MediaStep = StepOf<'upright' | 'resize' | 'resample'>;

interface RowInput {
  step: MediaStep;
  files: (Omit<RowPicture, 'bytes'> & { bytes: Uint8Array })[];
}

/** A row changes whole or not at all, so that its parts stay in step. */
type RowResult = { files: ConvertedFile[]; change?: PictureChange } | { failure: string };

async function convertSound(bytes: Buffer, rate: number): Promise<ConvertedFile> {
  if ((await readAudioHeader(bytes))?.samplingRate === rate) return {};
  const { channels, samplingRate } = await decodeAudio(bytes);
  const resampled = channels.map((samples) => resample(samples, samplingRate, rate));
  return { bytes: encodeWav(resampled, rate) };
}

async function convert({ step, files: given }: RowInput): Promise<RowResult> {
  const files = given.map((file) => ({ ...file, bytes: asBuffer(file.bytes) }));
  if (step.step !== 'resample') {
    const maxSide = step.step === 'resize' ? step.max_side : Infinity;
    return convertPictures(files, { maxSide, guessesMasks: step.masks === undefined });
  }
  const sounds: ConvertedFile[] = [];
  for (const { bytes } of files) sounds.push(await convertSound(bytes, step.rate));
  return { files: sounds };
}

export const convertRow = defineTask('convert/row', (input: RowInput) =>
  convert(input).catch((error: unknown): RowResult => {
    if (error instanceof InputError) return { failure: error.message };
    throw error;
  }),
);

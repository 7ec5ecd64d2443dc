/** The task that makes clips for a speech trainer out of one recording. */
import type { SpeechOptions } from '../../../shared/api/export.ts';
import { InputError } from '../../../shared/errors.ts';
import { asBuffer, memorySource } from '../../formats/bytes.ts';
import { readAudioHeader } from '../../media/audio-header.ts';
import { decodeAudio, type DecodedAudio } from '../../media/decode-audio.ts';
import { resample } from '../../media/resample.ts';
import { audibleRange } from '../../media/silence.ts';
import { encodeWav, readWavLayout } from '../../media/wav.ts';
import { defineTask } from '../../workers/task.ts';

/** A part of a recording, in seconds. */
export type AudioSegment = [start: number, end: number];

/** One recording, and the clips to make of it. */
interface ClipsInput extends SpeechOptions {
  bytes: Uint8Array;
  /** One for each clip. Undefined stands for the whole recording. */
  segments: (AudioSegment | undefined)[];
  /** True if the clips must be WAVs of 16 bits. Otherwise a FLAC, or any WAV, may stay as it is. */
  needsPlainWav: boolean;
}

/** One audio file of the export. */
export interface SpeechClip {
  /** Absent where the clip is the recording itself, unchanged. */
  bytes?: Uint8Array;
  extension: string;
  duration: number;
  samplingRate: number;
  /** True if its segment is not within the recording, which is then taken whole. */
  isOutside?: boolean;
}

/** Times in a table are rounded, and lossy codecs pad. */
const SLACK_SECONDS = 0.1;

/** True for a WAV of 16-bit PCM whose header gives the true size of its data. */
function isPlainWav(bytes: Buffer): boolean {
  const layout = readWavLayout(memorySource(bytes));
  const isPcm = bytes.toString('latin1', 12, 16) === 'fmt ' && bytes.readUInt16LE(20) === 1;
  const isSized =
    !!layout && bytes.readUInt32LE(layout.dataStart - 4) === layout.dataEnd - layout.dataStart;
  return isPcm && isSized && layout.frameBytes === 2 * layout.channels;
}

function mixToMono(channels: Float32Array[]): Float32Array {
  return channels[0].map(
    (_, i) => channels.reduce((sum, own) => sum + own[i], 0) / channels.length,
  );
}

/** Cuts, mixes, trims and resamples a recording, and encodes it as a WAV. */
function encodeClip(
  sound: DecodedAudio,
  segment: AudioSegment | undefined,
  options: SpeechOptions,
): SpeechClip {
  const { samplingRate: from } = sound;
  const cut = (channels: Float32Array[], [start, end]: number[]) =>
    channels.map((samples) => samples.subarray(start, end));
  let { channels } = sound;
  if (segment)
    channels = cut(
      channels,
      segment.map((seconds) => Math.round(seconds * from)),
    );
  if (options.mono && channels.length > 1) channels = [mixToMono(channels)];
  if (options.trimSilence) channels = cut(channels, audibleRange(channels, from));
  const samplingRate = options.samplingRate ?? from;
  channels = channels.map((samples) => resample(samples, from, samplingRate));
  const duration = channels[0].length / samplingRate;
  return { bytes: encodeWav(channels, samplingRate), extension: 'wav', duration, samplingRate };
}

async function clipsOf({ segments, needsPlainWav, ...input }: ClipsInput): Promise<SpeechClip[]> {
  const bytes = asBuffer(input.bytes);
  const header = await readAudioHeader(bytes);
  if (!header) throw new InputError('Not audio');
  const { format, duration, samplingRate, channels } = header;
  const hasUsableFormat = needsPlainWav
    ? format === 'wav' && isPlainWav(bytes)
    : format === 'wav' || format === 'flac';
  const isAsWanted =
    (input.samplingRate ?? samplingRate) === samplingRate && !(input.mono && channels > 1);
  let sound: DecodedAudio | undefined;
  const clips: SpeechClip[] = [];
  for (const given of segments) {
    const [start, end] = given ?? [0, duration];
    // Many corpora give the times that a clip had in the recording that it was cut from.
    const isWhole = Math.abs(end - start - duration) <= SLACK_SECONDS;
    const isWithin =
      start >= 0 && start < Math.min(end, duration) && end <= duration + SLACK_SECONDS;
    const isOutside = !isWhole && !isWithin;
    const segment = isWhole || isOutside ? undefined : given;
    if (hasUsableFormat && isAsWanted && !segment && !input.trimSilence) {
      clips.push({ extension: format, duration, samplingRate, isOutside });
    } else {
      sound ??= await decodeAudio(bytes);
      clips.push({ ...encodeClip(sound, segment, input), isOutside });
    }
  }
  return clips;
}

/** Returns a clip for each segment, or else the reason why the recording cannot be used. */
export const makeClips = defineTask('clips/make', (input: ClipsInput) =>
  clipsOf(input).catch((error: unknown) => {
    if (error instanceof InputError) return error.message;
    throw error;
  }),
);

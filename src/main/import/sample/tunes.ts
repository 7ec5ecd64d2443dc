/** The sample of sounds: short tunes. One is silent, one is clipped, and one has no transcript. */
import { join } from 'node:path';
import { encodeWav } from '../../media/wav.ts';
import { writeWhole } from '../../system/output.ts';

type Note = [name: string, hertz: number];

const NOTES: Note[] = Object.entries({
  C: 261.63,
  D: 293.66,
  E: 329.63,
  F: 349.23,
  G: 392,
  A: 440,
});
const TUNES = 12;
const RATE = 16_000;
const SAMPLES_PER_NOTE = RATE * 0.4;
/** By the tune's number. Every other has a gain of 1. */
const FAULTY_GAINS: Record<number, number> = { 4: 0, 9: 6 };
const TUNE_WITHOUT_TRANSCRIPT = 2;

function tuneOf(number: number): Note[] {
  const length = 2 + (number % 4);
  const interval = 1 + (number % 3);
  return Array.from({ length }, (_, i) => NOTES[(number + i * interval) % NOTES.length]);
}

/** Each note is plucked: it rises in 5 ms, and then fades. */
function play(tune: Note[], gain: number): Float32Array {
  return Float32Array.from({ length: tune.length * SAMPLES_PER_NOTE }, (_, at) => {
    const [, hertz] = tune[Math.floor(at / SAMPLES_PER_NOTE)];
    const seconds = (at % SAMPLES_PER_NOTE) / RATE;
    const phase = 2 * Math.PI * hertz * seconds;
    const envelope = Math.min(1, seconds * 200) * Math.exp(-seconds * 9);
    const level = gain * envelope * (0.5 * Math.sin(phase) + 0.2 * Math.sin(2 * phase));
    return Math.max(-1, Math.min(1, level));
  });
}

/** Writes the sounds, and returns the lines of their `metadata.csv`. */
export function writeTunes(folder: string): string[] {
  const lines = ['file_name,transcription'];
  for (let number = 0; number < TUNES; number++) {
    const tune = tuneOf(number);
    const name = `tune-${String(number).padStart(2, '0')}.wav`;
    writeWhole(join(folder, name), encodeWav([play(tune, FAULTY_GAINS[number] ?? 1)], RATE));
    const transcript = `the notes ${tune.map(([note]) => note).join(' ')}`;
    lines.push(`${name},${number === TUNE_WITHOUT_TRANSCRIPT ? '' : transcript}`);
  }
  return lines;
}

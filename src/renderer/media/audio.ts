/** One player for the whole window, and the browser's decoder for drawing sound. */
import { create } from 'zustand';
import { isAbort } from '../../shared/errors.ts';
import { getState, useStore } from '../store/store.ts';
import { fetchMedia } from './loader.ts';

/** A larger file is not drawn. Decoding takes about ten times its compressed size in memory. */
export const MAX_DRAWN_BYTES = 30e6;

const player = document.body.appendChild(new Audio());

/** The player's state. `played` is the share of the clip, from 0 to 1, behind the playhead. */
export const usePlayer = create<{ url?: string; isPlaying: boolean; played: number }>(() => ({
  isPlaying: false,
  played: 0,
}));

function publishState(): void {
  usePlayer.setState({
    isPlaying: !player.paused,
    played: player.ended ? 0 : player.currentTime / player.duration || 0,
  });
}

function publishEveryFrame(): void {
  publishState();
  if (!player.paused) requestAnimationFrame(publishEveryFrame);
}

player.addEventListener('play', publishEveryFrame);
for (const type of ['pause', 'seeked']) player.addEventListener(type, publishState);
useStore.subscribe((state, before) => {
  if (state.workspace?.id !== before.workspace?.id) player.pause();
});

function load(url: string): void {
  if (usePlayer.getState().url === url) return;
  player.src = url;
  usePlayer.setState({ url, played: 0 });
}

export function togglePlay(url: string): void {
  load(url);
  if (!player.paused) return player.pause();
  player.play().catch((error: unknown) => {
    if (!isAbort(error)) getState().fail('This audio cannot be played here.');
  });
}

export function pause(): void {
  player.pause();
}

export function playFromStart(url: string): void {
  pause();
  seek(url, 0);
  togglePlay(url);
}

export function seek(url: string, seconds: number): void {
  load(url);
  player.currentTime = seconds;
}

/** Fetches and decodes a clip, with its channels averaged into one, at `rate` samples a second. */
export async function decodeSamples(
  url: string,
  rate: number,
  signal: AbortSignal,
): Promise<Float32Array> {
  const bytes = await fetchMedia(url, signal);
  const audio = await new OfflineAudioContext(1, 1, rate).decodeAudioData(bytes);
  const mixed = audio.getChannelData(0);
  for (let channel = 1; channel < audio.numberOfChannels; channel++) {
    const samples = audio.getChannelData(channel);
    // `mixed` is the running mean of the channels so far.
    for (let i = 0; i < samples.length; i++) mixed[i] += (samples[i] - mixed[i]) / (channel + 1);
  }
  return mixed;
}

/** The loudest sample of each of `count` equal stretches. */
export function peaksOf(samples: Float32Array, count: number): Float32Array {
  const peaks = new Float32Array(count);
  for (let i = 0; i < samples.length; i++) {
    const at = Math.floor((i * count) / samples.length);
    peaks[at] = Math.max(peaks[at], Math.abs(samples[i]));
  }
  return peaks;
}

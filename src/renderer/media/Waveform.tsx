import { Pause, Play } from 'lucide-react';
import { useRef } from 'react';
import { clamp } from '../../shared/crops.ts';
import { decodeSamples, MAX_DRAWN_BYTES, peaksOf, togglePlay, usePlayer } from './audio.ts';
import { loaderOf } from './loader.ts';

const TILE_BARS = 40;
const TILE_SAMPLING_RATE = 8000;
const WAVEFORMS_KEPT = 2000;
/** Silence is drawn this high, as a share of the loudest bar, so that it shows as a line. */
const MIN_BAR_HEIGHT = 0.012;

const usePeaks = loaderOf({
  load: async (url: string, signal) =>
    peaksOf(await decodeSamples(url, TILE_SAMPLING_RATE, signal), TILE_BARS),
  batchSize: 1,
  maxCached: WAVEFORMS_KEPT,
});

/**
 * Draws peaks as bars. They are coloured up to the playhead while `url` is the clip in the player.
 */
export function Bars({ peaks, url }: { peaks: Float32Array; url: string }) {
  const played = usePlayer((state) =>
    state.url === url ? Math.round(state.played * peaks.length) : 0,
  );
  const path = (from: number, to: number) =>
    Array.from(peaks.subarray(from, to), (peak, i) => {
      const height = clamp(peak, MIN_BAR_HEIGHT, 1);
      return `M${from + i + 0.5} ${-height}V${height}`;
    }).join('');
  return (
    <svg
      className="bars"
      viewBox={`0 -1 ${peaks.length} 2`}
      preserveAspectRatio="none"
      role="img"
      aria-label="Waveform"
    >
      <path className="played" d={path(0, played)} />
      <path d={path(played, peaks.length)} />
    </svg>
  );
}

export function PlayButton({ url, tabIndex }: { url: string; tabIndex?: number }) {
  const isPlaying = usePlayer((state) => state.isPlaying && state.url === url);
  return (
    <button
      type="button"
      className="play"
      aria-label={isPlaying ? 'Pause' : 'Play'}
      tabIndex={tabIndex}
      onClick={() => togglePlay(url)}
      onDoubleClick={(event) => event.stopPropagation()}
    >
      {isPlaying ? <Pause /> : <Play />}
    </button>
  );
}

/** The small waveform of a tile or a cell. `bytes` is the size of the file. */
export function Waveform({ url, bytes = 0 }: { url: string; bytes?: number }) {
  const element = useRef<HTMLDivElement>(null);
  const isTooLong = bytes > MAX_DRAWN_BYTES;
  // Nothing is loaded for a clip that is too long, since its element is not given to the ref.
  const loaded = usePeaks(url, element);
  return (
    <div className="waveform" ref={isTooLong ? undefined : element}>
      {loaded && 'value' in loaded && <Bars peaks={loaded.value} url={url} />}
      {(isTooLong || (loaded && 'failure' in loaded)) && (
        <span className="muted">{isTooLong ? 'Too long to draw' : 'Does not decode'}</span>
      )}
    </div>
  );
}

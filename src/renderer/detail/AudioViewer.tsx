import { useQuery } from '@tanstack/react-query';
import { useCallback, useMemo } from 'react';
import { clamp } from '../../shared/crops.ts';
import { formatDuration } from '../../shared/wording.ts';
import { Notice } from '../controls/Notice.tsx';
import { mediaUrl, type RowMedia } from '../media/addresses.ts';
import { decodeSamples, MAX_DRAWN_BYTES, peaksOf, seek, usePlayer } from '../media/audio.ts';
import { Bars, PlayButton } from '../media/Waveform.tsx';
import { drawSpectrogram } from './spectrogram.ts';

const BAR_COUNT = 300;
/** A clip is decoded at its own sampling rate within these limits, in hertz. */
const MIN_RATE = 8000;
const MAX_RATE = 48_000;
const RATE_IF_UNKNOWN = 22_050;

function ClipDrawing({ url, samples, rate }: { url: string; samples: Float32Array; rate: number }) {
  const played = usePlayer((state) => (state.url === url ? state.played : 0));
  const peaks = useMemo(() => peaksOf(samples, BAR_COUNT), [samples]);
  const draw = useCallback(
    (canvas: HTMLCanvasElement | null) => void (canvas && drawSpectrogram(canvas, samples, rate)),
    [samples, rate],
  );
  const duration = samples.length / rate;
  const highestKilohertz = rate / 2 / 1000;
  return (
    <>
      <div className="audio-stage">
        <Bars peaks={peaks} url={url} />
        <div className="spectrogram">
          <canvas ref={draw} role="img" aria-label="Spectrogram" />
          <span>{highestKilohertz} kHz</span>
        </div>
        <div className="playhead" style={{ left: `${played * 100}%` }} />
        <input
          type="range"
          aria-label="Position in the clip"
          min={0}
          max={duration}
          step={duration / 1000}
          value={played * duration}
          onChange={(event) => seek(url, event.target.valueAsNumber)}
        />
      </div>
      <div className="row">
        <PlayButton url={url} />
        <span className="figure muted">
          {formatDuration(played * duration)} of {formatDuration(duration)}
        </span>
      </div>
    </>
  );
}

/** A clip's waveform and spectrogram, with a playhead to drag. */
export function AudioViewer({
  media,
  rate: statedRate,
  transcript,
}: {
  media: RowMedia;
  rate: number;
  transcript?: string;
}) {
  const url = mediaUrl(media);
  const rate = clamp(statedRate || RATE_IF_UNKNOWN, MIN_RATE, MAX_RATE);
  const isTooLong = media.bytes > MAX_DRAWN_BYTES;
  const { data: samples, error } = useQuery({
    queryKey: ['samples', url, rate],
    queryFn: ({ signal }) => decodeSamples(url, rate, signal),
    enabled: !isTooLong,
  });
  return (
    <>
      {samples && <ClipDrawing url={url} samples={samples} rate={rate} />}
      {(isTooLong || error) && (
        <div className="row">
          <PlayButton url={url} />
          <Notice tone="note">
            {isTooLong
              ? 'This clip is too long to draw, but it plays.'
              : 'This clip does not decode.'}
          </Notice>
        </div>
      )}
      {transcript && <p className="transcript">{transcript}</p>}
    </>
  );
}

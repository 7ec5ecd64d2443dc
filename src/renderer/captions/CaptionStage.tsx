/** The middle of Captions: the current row's picture, large, or its clip. */
import { useEffect, useEffectEvent, useRef, useState } from 'react';
import { AudioViewer } from '../detail/AudioViewer.tsx';
import { rowName, cellNamed } from '../detail/summary.ts';
import { mediaOf, mediaUrl, thumbnailOf, type RowMedia } from '../media/addresses.ts';
import { pause, playFromStart } from '../media/audio.ts';
import { PictureFallback } from '../media/Picture.tsx';
import { useLargePicture, useThumbnail } from '../media/thumbnails.ts';
import { setState, useStore, useWorkspace } from '../store/store.ts';
import { useWalk } from './walk.ts';

/** The rows whose pictures are kept ready, by distance from the current one, likeliest first. */
const PRELOADED = [0, 1, 2, -1];

/** The strip's thumbnail stands in until the large one has come. */
function LargePicture({ media, alt, isShown }: { media: RowMedia; alt: string; isShown: boolean }) {
  const element = useRef<HTMLDivElement>(null);
  const isTallScreen = innerHeight * devicePixelRatio > 1400;
  const side = isTallScreen ? 2048 : 1024;
  const small = useThumbnail(thumbnailOf(media), element);
  const large = useLargePicture({ ...thumbnailOf(media), side }, element);
  const loaded = large ?? small;
  const [aspect, setAspect] = useState(1);
  return (
    <div
      ref={element}
      className="large-picture"
      data-shown={isShown}
      aria-hidden={!isShown}
      aria-busy={!large}
    >
      {loaded && 'failure' in loaded && <PictureFallback reason={loaded.failure} />}
      {loaded && 'value' in loaded && (
        <img
          className={loaded.value.isOpaque ? undefined : 'checker'}
          style={{ width: `min(100cqw, ${aspect * 100}cqh)` }}
          src={loaded.value.source}
          alt={alt}
          draggable={false}
          onLoad={({ currentTarget: image }) => setAspect(image.naturalWidth / image.naturalHeight)}
        />
      )}
    </div>
  );
}

function Clip({ media, rate }: { media: RowMedia; rate: number }) {
  const url = mediaUrl(media);
  const playsAtOnce = useStore((state) => state.preferences.playsAtOnce);
  const start = useEffectEvent(() => playsAtOnce && playFromStart(url));
  useEffect(() => {
    start();
    return pause;
  }, [url]);
  return (
    <div className="stage">
      <AudioViewer media={media} rate={rate} />
    </div>
  );
}

export function CaptionStage() {
  const { id: workspace, fields } = useWorkspace();
  const { ids, cursor, rows } = useWalk();
  const nearby = PRELOADED.flatMap((distance) => {
    const row = rows.get(ids[cursor + distance])?.row;
    const media = row && mediaOf(workspace, fields, row).at(0);
    return row && media ? { row, media, isShown: distance === 0 } : [];
  });
  const current = nearby.find(({ isShown }) => isShown);
  if (current?.media.kind === 'audio')
    return (
      <Clip media={current.media} rate={Number(cellNamed(fields, current.row, 'sampling_rate'))} />
    );
  return (
    <div
      className={current?.row.copies === 0 ? 'caption-stage dropped' : 'caption-stage'}
      onDoubleClick={() => setState({ dialog: 'detail' })}
    >
      {!current && rows.has(ids[cursor]) && <PictureFallback reason="No media" />}
      {nearby
        .filter(({ media }) => media.kind === 'image')
        .map(({ row, media, isShown }) => (
          <LargePicture key={row.id} media={media} alt={rowName(fields, row)} isShown={isShown} />
        ))}
    </div>
  );
}

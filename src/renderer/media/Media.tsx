import type { CSSProperties } from 'react';
import type { TrainerCrop } from '../../shared/api/view.ts';
import type { Size } from '../../shared/buckets.ts';
import type { Region } from '../../shared/crops.ts';
import { mediaUrl, thumbnailOf, type RowMedia } from './addresses.ts';
import { Picture } from './Picture.tsx';
import { PlayButton, Waveform } from './Waveform.tsx';

/** Returns the style that places an element over a region of a picture whose size is `whole`. */
export function placeOver(region: Region, whole: Size): CSSProperties {
  const percent = (length: number, side: number) => `${(length / side) * 100}%`;
  return {
    left: percent(region.left, whole.width),
    top: percent(region.top, whole.height),
    width: percent(region.width, whole.width),
    height: percent(region.height, whole.height),
  };
}

/** Shades what is cut away from a picture. */
export function CropOverlay({ crop: { kept, whole } }: { crop: TrainerCrop }) {
  return <div className="crop" style={placeOver(kept, whole)} />;
}

interface Props {
  media: RowMedia;
  alt: string;
  side?: 256 | 512;
  crop?: TrainerCrop;
}

/** A thumbnail, or a waveform that plays. It fills its parent, which for a picture is square. */
export function Media({ media, alt, side, crop }: Props) {
  if (media.kind === 'image') {
    return (
      <Picture
        address={thumbnailOf(media, side)}
        alt={alt}
        overlay={crop && <CropOverlay crop={crop} />}
      />
    );
  }
  return (
    <div className="sound">
      <PlayButton url={mediaUrl(media)} tabIndex={-1} />
      <Waveform url={mediaUrl(media)} bytes={media.bytes} />
    </div>
  );
}

import type { Crop } from '../../shared/api/view.ts';
import { mediaUrl, thumbnailOf, type RowMedia } from './addresses.ts';
import { Picture } from './Picture.tsx';
import { PlayButton, Waveform } from './Waveform.tsx';

/** Shades what the trainer cuts away from a picture whose width over height is `aspect`. */
export function CropOverlay({ crop: { bucket }, aspect }: { crop: Crop; aspect: number }) {
  const stretch = bucket.width / bucket.height / aspect;
  const margin = (kept: number) => `${(1 - Math.min(1, kept)) * 50}%`;
  return <div className="crop" style={{ inset: `${margin(1 / stretch)} ${margin(stretch)}` }} />;
}

interface Props {
  media: RowMedia;
  alt: string;
  side?: 256 | 512;
  crop?: Crop;
}

/** A thumbnail, or a waveform that plays. It fills its parent, which for a picture is square. */
export function Media({ media, alt, side, crop }: Props) {
  if (media.kind === 'image') {
    return (
      <Picture
        address={thumbnailOf(media, side)}
        alt={alt}
        overlay={crop && ((aspect) => <CropOverlay crop={crop} aspect={aspect} />)}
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

/** A row's picture with another of its pictures laid over it. */
import { useEffect, useRef, useState } from 'react';
import type { RowDetail } from '../../shared/api/view.ts';
import { plainOptions, Select } from '../controls/Choice.tsx';
import { convertedUrl, mediaUrl, type RowMedia } from '../media/addresses.ts';
import { ImageViewer } from './ImageViewer.tsx';
import { drawMaskPicture } from './mask-colours.ts';

/** Draws a mask picture in colour where it is set, and lets the picture below through elsewhere. */
function MaskPicture({ media, opacity }: { media: RowMedia; opacity: number }) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const original = mediaUrl(media);
  const converted = convertedUrl(media);
  useEffect(() => {
    const image = new Image();
    image.onload = () => canvas.current && drawMaskPicture(image, canvas.current);
    image.onerror = () => {
      image.onerror = null;
      image.src = converted;
    };
    image.src = original;
    return () => {
      image.onload = null;
      image.onerror = null;
    };
  }, [original, converted]);
  return (
    <canvas ref={canvas} className="laid-over" role="img" aria-label="Mask" style={{ opacity }} />
  );
}

interface Props {
  row: RowDetail;
  pictures: RowMedia[];
  nameOf(media: RowMedia): string;
}

export function Overlay({ row, pictures: [base, ...others], nameOf }: Props) {
  const [wanted, setWanted] = useState('');
  const [opacity, setOpacity] = useState(0.5);
  const isMaskPicture = (media: RowMedia) =>
    /mask|matte|seg|label|annotation|alpha|^gt$/i.test(nameOf(media));
  const top =
    others.find((media) => nameOf(media) === wanted) ?? others.find(isMaskPicture) ?? others[0];
  const key = `${row.id} ${nameOf(top)}`;
  const overlay = isMaskPicture(top) ? (
    <MaskPicture key={key} media={top} opacity={opacity} />
  ) : (
    <img
      key={key}
      className="laid-over"
      src={convertedUrl(top)}
      alt={nameOf(top)}
      draggable={false}
      style={{ opacity }}
    />
  );
  return (
    <ImageViewer key={row.id} media={base} row={row} overlay={overlay}>
      {others.length > 1 && (
        <Select
          label="Picture on top"
          value={nameOf(top)}
          options={plainOptions(others.map(nameOf))}
          onChange={setWanted}
        />
      )}
      <label className="row muted">
        Opacity
        <input
          type="range"
          min={0}
          max={1}
          step={0.05}
          value={opacity}
          onChange={(event) => setOpacity(event.target.valueAsNumber)}
        />
      </label>
    </ImageViewer>
  );
}

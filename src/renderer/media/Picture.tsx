import { ImageOff } from 'lucide-react';
import { useRef, useState, type ReactNode } from 'react';
import type { CallInputs } from '../../shared/api/calls.ts';
import { useThumbnail } from './thumbnails.ts';
import './media.css';

/** Matches the folders of a path at the start of a reason. A tile has no room for them. */
const LEADING_FOLDERS = /^([A-Za-z]:)?[\\/].*[\\/]/;

/** Stands where a picture cannot be shown, and says why. */
export function PictureFallback({ reason }: { reason: string }) {
  return (
    <div className="unshown" role="img" aria-label={reason} title={reason}>
      <ImageOff />
      <span>{reason.replace(LEADING_FOLDERS, '')}</span>
    </div>
  );
}

/** A thumbnail, fitted into its parent. `overlay` is laid exactly over it. */
export function Picture({
  address,
  alt,
  overlay,
}: {
  address: CallInputs['thumbnail'];
  alt: string;
  overlay?: ReactNode;
}) {
  const element = useRef<HTMLDivElement>(null);
  const [aspect, setAspect] = useState<number>();
  const loaded = useThumbnail(address, element);
  const size = aspect && {
    width: `${Math.min(1, aspect) * 100}%`,
    height: `${Math.min(1, 1 / aspect) * 100}%`,
  };
  return (
    <div className="picture" ref={element}>
      {loaded && 'failure' in loaded && <PictureFallback reason={loaded.failure} />}
      {loaded && 'value' in loaded && (
        <div
          className={size && !loaded.value.isOpaque ? 'frame checker' : 'frame'}
          style={size || undefined}
        >
          <img
            src={loaded.value.source}
            alt={alt}
            draggable={false}
            onLoad={({ currentTarget: image }) =>
              setAspect(image.naturalWidth / image.naturalHeight)
            }
          />
          {aspect && overlay}
        </div>
      )}
    </div>
  );
}

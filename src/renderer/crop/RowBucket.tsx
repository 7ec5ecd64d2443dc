/**
 * Says which bucket the open row's picture goes into and what that crops, with a button to edit the
 * crop.
 */
import { Crop as CropIcon } from 'lucide-react';
import type { TrainerCrop, RowDetail } from '../../shared/api/view.ts';
import { MIN_SHOWN_LOSS } from '../../shared/crops.ts';
import { formatPercent } from '../../shared/wording.ts';
import { useSizeWording } from '../buckets/wording.ts';
import { Notice } from '../controls/Notice.tsx';
import { call } from '../engine/call.ts';
import { changeProject } from '../store/project.ts';
import { setState, useStore } from '../store/store.ts';

function BucketNote({ crop: { bucket, loss, own, upscale } }: { crop: TrainerCrop }) {
  const isCropping = useStore((state) => state.isCropping);
  const sides = useSizeWording();
  const ownCrop = own ? `You crop it to ${own.width} × ${own.height}. ` : '';
  const lost = loss < MIN_SHOWN_LOSS ? 'nothing' : formatPercent(loss);
  const enlarged = upscale ? ` and enlarges it ${upscale.toFixed(2)} times` : '';
  return (
    <div className="row detail-bucket">
      <output className="muted grow" aria-label="Bucket">
        {`${ownCrop}Its bucket is ${sides.long(bucket)}, which crops ${lost}${enlarged}.`}
      </output>
      {!isCropping && (
        <button
          type="button"
          className="button"
          title="Move the crop (C)"
          onClick={() => setState({ isCropping: true })}
        >
          <CropIcon /> Crop
        </button>
      )}
    </div>
  );
}

export function RowBucket({ row: { id, crop, isCropped } }: { row: RowDetail }) {
  if (crop) return <BucketNote crop={crop} />;
  if (!isCropped) return null;
  const reset = () =>
    changeProject('Cropping', (workspace, options) => call('crop', { workspace, id }, options));
  return (
    <Notice tone="warning">
      <span className="row">
        <span className="grow">As you crop it, it has no bucket.</span>
        <button type="button" className="button small" onClick={() => void reset()}>
          Reset the crop
        </button>
      </span>
    </Notice>
  );
}

import { Scan, ZoomIn, ZoomOut } from 'lucide-react';
import { useMemo, useState, type PointerEvent, type ReactNode } from 'react';
import { numberOfRow, type RowDetail } from '../../shared/api/view.ts';
import type { BoxFormat } from '../../shared/boxes.ts';
import { haveOneShape } from '../../shared/crops.ts';
import { mediaKind } from '../../shared/features.ts';
import { decodesUpright } from '../../shared/orientation.ts';
import { Check, Select } from '../controls/Choice.tsx';
import { useSize } from '../controls/hooks.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { convertedUrl, mediaUrl, thumbnailOf, type RowMedia } from '../media/addresses.ts';
import { CropOverlay } from '../media/Media.tsx';
import { Unshown } from '../media/Picture.tsx';
import { useThumbnail } from '../media/thumbnails.ts';
import { useStore, useWorkspace } from '../store/store.ts';
import { findBoxes, placeBoxes } from './boxes.ts';
import { useViewerChoices } from './viewer-choices.ts';

const BOX_FORMATS = [
  ['xywh', 'Boxes: x, y, width, height'],
  ['xyxy', 'Boxes: two corners'],
  ['centre', 'Boxes: centre and size'],
] as const;
const FITTED = { zoom: 1, x: 0, y: 0 };
const MAX_ZOOM = 64;

interface Props {
  media: RowMedia;
  row: RowDetail;
  /** Laid exactly over the picture. */
  overlay?: ReactNode;
  /** Without its line of tools. */
  isBare?: boolean;
  /** Further tools. */
  children?: ReactNode;
}

export function ImageViewer({ media, row, overlay, isBare, children }: Props) {
  const { fields, isUpright } = useWorkspace();
  const firstColumn = fields.findIndex(({ feature }) => mediaKind(feature) === 'image');
  const picture = media.column === firstColumn && media.item === 0 ? row.picture : undefined;
  // A browser applies the orientation of an AVIF always, and of the rest only surely in a JPEG.
  const orientation =
    picture && (isUpright || decodesUpright(picture.format)) ? picture.orientation : 1;
  const isTurnedByEngine = orientation > 1 && picture?.format !== 'jpeg';
  const [element, setElement] = useState<HTMLElement | null>(null);
  const stage = useSize(element);
  // The thumbnail says whether the picture can be shown at all, before the browser takes on its bytes.
  const thumbnail = useThumbnail(
    thumbnailOf(media),
    useMemo(() => ({ current: element }), [element]),
  );
  const [url, setUrl] = useState(isTurnedByEngine ? convertedUrl(media) : mediaUrl(media));
  const [size, setSize] = useState<{ width: number; height: number }>();
  const [view, setView] = useState(FITTED);
  const { boxFormat: format, showsCrop } = useViewerChoices();
  const isCropping = useStore((state) => state.isCropping);
  const crop = isCropping || !(showsCrop || row.isCropped) ? undefined : row.crop;
  const boxes = isBare && media.column !== firstColumn ? [] : findBoxes(fields, row.cells);
  const scale = size
    ? Math.min(stage.width / size.width, stage.height / size.height) * view.zoom
    : 0;

  /** Keeps the point at `x`, `y` from the stage's centre where it is. */
  function zoomBy(factor: number, x = 0, y = 0) {
    const zoom = Math.max(1, Math.min(MAX_ZOOM, view.zoom * factor));
    const change = zoom / view.zoom;
    setView(
      zoom === 1 ? FITTED : { zoom, x: x + (view.x - x) * change, y: y + (view.y - y) * change },
    );
  }
  function drag({ buttons, movementX, movementY }: PointerEvent) {
    if (buttons === 1 && view.zoom > 1)
      setView({ ...view, x: view.x + movementX, y: view.y + movementY });
  }

  return (
    <>
      <div
        ref={setElement}
        className="image-stage"
        onPointerMove={drag}
        onDoubleClick={() => zoomBy(view.zoom > 1 ? 0 : 3)}
        onWheel={({ deltaY, clientX, clientY, currentTarget }) => {
          const { left, top, width, height } = currentTarget.getBoundingClientRect();
          zoomBy(2 ** (-deltaY / 300), clientX - left - width / 2, clientY - top - height / 2);
        }}
      >
        {thumbnail && 'failure' in thumbnail && <Unshown reason={thumbnail.failure} />}
        {thumbnail && 'value' in thumbnail && (
          <div
            className="frame checker"
            style={{
              width: (size?.width ?? 0) * scale,
              height: (size?.height ?? 0) * scale,
              translate: `${view.x}px ${view.y}px`,
            }}
          >
            <img
              src={url}
              alt={`Row ${numberOfRow(row)}`}
              draggable={false}
              style={{
                imageRendering: scale > 3 ? 'pixelated' : undefined,
                imageOrientation: isUpright ? 'from-image' : 'none',
              }}
              onLoad={({ currentTarget: image }) =>
                setSize({ width: image.naturalWidth, height: image.naturalHeight })
              }
              onError={() => setUrl(convertedUrl(media))}
            />
            {size && overlay}
            {size && crop && haveOneShape(size, crop.whole) && <CropOverlay crop={crop} />}
            {size &&
              placeBoxes(boxes, format, picture ?? size, orientation).map(
                ({ category, ...place }, i) => (
                  <div
                    key={i}
                    className="box"
                    style={Object.fromEntries(
                      Object.entries(place).map(([side, share]) => [side, `${share * 100}%`]),
                    )}
                  >
                    {category && <span>{category}</span>}
                  </div>
                ),
              )}
          </div>
        )}
      </div>
      <div className="row wrap" hidden={isBare}>
        <IconButton label="Zoom out" icon={ZoomOut} onClick={() => zoomBy(1 / 1.5)} />
        <output className="muted figure" aria-label="Zoom">
          {Math.round(scale * 100)}%
        </output>
        <IconButton label="Zoom in" icon={ZoomIn} onClick={() => zoomBy(1.5)} />
        <IconButton label="Fit" icon={Scan} onClick={() => setView(FITTED)} />
        <span className="grow" />
        {children}
        {row.crop && !row.isCropped && !isCropping && (
          <Check
            label="Show the trainer’s crop"
            checked={showsCrop}
            onChange={(showsCrop) => useViewerChoices.setState({ showsCrop })}
          />
        )}
        {boxes.length > 0 && (
          <Select<BoxFormat>
            label="Box format"
            value={format}
            options={BOX_FORMATS}
            onChange={(boxFormat) => useViewerChoices.setState({ boxFormat })}
          />
        )}
      </div>
    </>
  );
}

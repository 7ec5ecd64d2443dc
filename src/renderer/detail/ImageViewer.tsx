/** A picture to zoom and pan, with its bounding boxes and its crop. */
import { Scan, ZoomIn, ZoomOut } from 'lucide-react';
import { useMemo, useState, type PointerEvent, type ReactNode, type WheelEvent } from 'react';
import { numberOfRow, type RowDetail } from '../../shared/api/view.ts';
import type { BoxFormat } from '../../shared/boxes.ts';
import { clamp, haveSameShape } from '../../shared/crops.ts';
import { mediaKind } from '../../shared/features.ts';
import { decodesUpright } from '../../shared/orientation.ts';
import { Checkbox, Select } from '../controls/Choice.tsx';
import { useSize } from '../controls/hooks.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { convertedUrl, mediaUrl, thumbnailOf, type RowMedia } from '../media/addresses.ts';
import { CropOverlay, placeOver } from '../media/Media.tsx';
import { PictureFallback } from '../media/Picture.tsx';
import { useThumbnail } from '../media/thumbnails.ts';
import { useStore, useWorkspace } from '../store/store.ts';
import { findBoxes, placeBoxes, type PlacedBox } from './boxes.ts';
import { useViewerChoices } from './viewer-choices.ts';

const BOX_FORMATS = [
  ['xywh', 'Boxes: x, y, width, height'],
  ['xyxy', 'Boxes: two corners'],
  ['centre', 'Boxes: centre and size'],
] as const;
const FITTED = { zoom: 1, x: 0, y: 0 };
const MAX_ZOOM = 64;
const BUTTON_ZOOM = 1.5;
const DOUBLE_CLICK_ZOOM = 3;
const WHEEL_PIXELS_TO_DOUBLE = 300;
/** Beyond this scale, pixels are drawn as squares and not blurred. */
const PIXELATED_SCALE = 3;

interface Props {
  media: RowMedia;
  row: RowDetail;
  /** Laid exactly over the picture. */
  overlay?: ReactNode;
  /** Hides the line of tools, for pictures that stand side by side. */
  isBare?: boolean;
  /** Further tools. */
  children?: ReactNode;
}

function Boxes({ boxes }: { boxes: PlacedBox[] }) {
  return boxes.map(({ category, ...region }, i) => (
    <div key={i} className="box" style={placeOver(region, { width: 1, height: 1 })}>
      {category && <span>{category}</span>}
    </div>
  ));
}

export function ImageViewer({ media, row, overlay, isBare, children }: Props) {
  const { fields, isUpright } = useWorkspace();
  const firstColumn = fields.findIndex(({ feature }) => mediaKind(feature) === 'image');
  const picture = media.column === firstColumn && media.item === 0 ? row.picture : undefined;
  // A browser always applies an AVIF's orientation. Of the other formats, it can be relied on to
  // turn only a JPEG, so the engine turns the rest.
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
  const [viewport, setViewport] = useState(FITTED);
  const { boxFormat: format, showsCrop } = useViewerChoices();
  const isCropping = useStore((state) => state.isCropping);
  const isCropShown = !isCropping && (showsCrop || row.isCropped);
  const crop = isCropShown ? row.crop : undefined;
  const boxes = isBare && media.column !== firstColumn ? [] : findBoxes(fields, row.cells);
  const scale = size
    ? Math.min(stage.width / size.width, stage.height / size.height) * viewport.zoom
    : 0;

  /** Keeps the point at `x`, `y` from the stage's centre where it is. */
  function zoomBy(factor: number, x = 0, y = 0) {
    const zoom = clamp(viewport.zoom * factor, 1, MAX_ZOOM);
    const change = zoom / viewport.zoom;
    setViewport(
      zoom === 1
        ? FITTED
        : { zoom, x: x + (viewport.x - x) * change, y: y + (viewport.y - y) * change },
    );
  }
  function zoomAtPointer({ deltaY, clientX, clientY, currentTarget }: WheelEvent) {
    const { left, top, width, height } = currentTarget.getBoundingClientRect();
    const factor = 2 ** (-deltaY / WHEEL_PIXELS_TO_DOUBLE);
    zoomBy(factor, clientX - left - width / 2, clientY - top - height / 2);
  }
  function drag({ buttons, movementX, movementY }: PointerEvent) {
    if (buttons === 1 && viewport.zoom > 1)
      setViewport({ ...viewport, x: viewport.x + movementX, y: viewport.y + movementY });
  }

  return (
    <>
      <div
        ref={setElement}
        className="image-stage"
        onPointerMove={drag}
        onDoubleClick={() => (viewport.zoom > 1 ? setViewport(FITTED) : zoomBy(DOUBLE_CLICK_ZOOM))}
        onWheel={zoomAtPointer}
      >
        {thumbnail && 'failure' in thumbnail && <PictureFallback reason={thumbnail.failure} />}
        {thumbnail && 'value' in thumbnail && (
          <div
            className="frame checker"
            style={{
              width: (size?.width ?? 0) * scale,
              height: (size?.height ?? 0) * scale,
              translate: `${viewport.x}px ${viewport.y}px`,
            }}
          >
            <img
              src={url}
              alt={`Row ${numberOfRow(row)}`}
              draggable={false}
              style={{
                imageRendering: scale > PIXELATED_SCALE ? 'pixelated' : undefined,
                imageOrientation: isUpright ? 'from-image' : 'none',
              }}
              onLoad={({ currentTarget: image }) =>
                setSize({ width: image.naturalWidth, height: image.naturalHeight })
              }
              onError={() => setUrl(convertedUrl(media))}
            />
            {size && overlay}
            {size && crop && haveSameShape(size, crop.whole) && <CropOverlay crop={crop} />}
            {size && <Boxes boxes={placeBoxes(boxes, format, picture ?? size, orientation)} />}
          </div>
        )}
      </div>
      <div className="row wrap" hidden={isBare}>
        <IconButton label="Zoom out" icon={ZoomOut} onClick={() => zoomBy(1 / BUTTON_ZOOM)} />
        <output className="muted figure" aria-label="Zoom">
          {Math.round(scale * 100)}%
        </output>
        <IconButton label="Zoom in" icon={ZoomIn} onClick={() => zoomBy(BUTTON_ZOOM)} />
        <IconButton label="Fit" icon={Scan} onClick={() => setViewport(FITTED)} />
        <span className="grow" />
        {children}
        {row.crop && !row.isCropped && !isCropping && (
          <Checkbox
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

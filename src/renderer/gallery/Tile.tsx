import { memo } from 'react';
import { numberOfRow } from '../../shared/api/view.ts';
import { MIN_SHOWN_LOSS } from '../../shared/crops.ts';
import { columnIndex } from '../../shared/features.ts';
import { formatCount, formatPercent } from '../../shared/wording.ts';
import { RowCaption } from '../detail/RowCaption.tsx';
import { sizeOrDuration } from '../detail/summary.ts';
import { mediaOf, sideForTile } from '../media/addresses.ts';
import { Media } from '../media/Media.tsx';
import { PictureFallback } from '../media/Picture.tsx';
import { selectAt } from '../scrolling/selection.ts';
import type { PageRow } from '../scrolling/use-pages.ts';
import { setState, useStore, useWorkspace } from '../store/store.ts';

/** A row's further pictures are shown small, in a corner. */
const MAX_INSETS = 2;
/** A smaller factor would be shown as 1.0×. */
const MIN_SHOWN_UPSCALE = 1.05;
/** A tile must be wider than this, in pixels, to have room for each. */
const WIDTH_FOR_INSETS = 100;
const WIDTH_FOR_SIZE = 190;

interface Props {
  position: number;
  /** Undefined while the row is being fetched. */
  row?: PageRow;
  width: number;
  mediaHeight: number;
}

/** The small labels in a tile's top corner. */
function Badges({ row }: { row: PageRow }) {
  const { copies = 1, crop, isCropped, similarity, cells } = row;
  const { fields, isUpright } = useWorkspace();
  const orientation = cells[columnIndex(fields, 'orientation')];
  const orientationNote = isUpright
    ? 'Shown upright, as the export for the trainer gives it'
    : 'Shown as stored: the trainer ignores EXIF rotation';
  return (
    <div className="tile-marks">
      {similarity !== undefined && <span title="Similarity">{similarity.toFixed(2)}</span>}
      {copies === 0 && <span>dropped</span>}
      {copies > 1 && <span className="repeated">×{formatCount(copies)}</span>}
      {Number(orientation) > 1 && <span title={orientationNote}>EXIF turned</span>}
      {isCropped && <span title="It has a crop of your own">cropped</span>}
      {crop && crop.loss >= MIN_SHOWN_LOSS && (
        <span title="Lost to the trainer’s crop">−{formatPercent(crop.loss)}</span>
      )}
      {crop?.upscale && crop.upscale >= MIN_SHOWN_UPSCALE && (
        <span title="Upscaled">↑{crop.upscale.toFixed(1)}×</span>
      )}
    </div>
  );
}

function TileMedia({ row, width }: { row: PageRow; width: number }) {
  const { id: workspace, fields } = useWorkspace();
  const [media, ...others] = mediaOf(workspace, fields, row);
  const otherPictures = others.filter(({ kind }) => kind === 'image');
  const insets = width > WIDTH_FOR_INSETS ? otherPictures.slice(0, MAX_INSETS) : [];
  return (
    <>
      {media ? (
        <Media
          key={media.id}
          media={media}
          alt={`Row ${numberOfRow(row)}`}
          side={sideForTile(width)}
          crop={row.crop}
        />
      ) : (
        <PictureFallback reason="No media" />
      )}
      {insets.length > 0 && (
        <div className="tile-insets">
          {insets.map((each) => (
            <div key={`${each.id} ${each.column} ${each.item}`} title={fields[each.column].name}>
              <Media media={each} alt={`${fields[each.column].name} of row ${numberOfRow(row)}`} />
            </div>
          ))}
        </div>
      )}
      <Badges row={row} />
    </>
  );
}

export const Tile = memo(function Tile({ position, row, width, mediaHeight }: Props) {
  const { fields } = useWorkspace();
  const hasCaption = useStore((state) => state.preferences.captions);
  const isSelected = useStore(
    ({ selection }) => selection === 'all' || selection.has(row?.id ?? -1),
  );
  /** A right click on a selected row keeps the rest of the selection. */
  function selectForMenu() {
    if (row && isSelected) setState({ current: { id: row.id, position } });
    else void selectAt(position, {}, row?.id);
  }
  return (
    <div
      id={`tile-${position}`}
      className={row?.copies === 0 ? 'tile dropped' : 'tile'}
      role="gridcell"
      aria-selected={isSelected}
      aria-busy={!row}
      style={{ width }}
      onClick={(event) => void selectAt(position, event, row?.id)}
      onContextMenu={selectForMenu}
      onDoubleClick={() => setState({ dialog: 'detail' })}
    >
      <div className="tile-media" style={{ height: mediaHeight }}>
        {row && <TileMedia row={row} width={width} />}
      </div>
      {hasCaption && row && (
        <div className="tile-caption row">
          <RowCaption row={row} />
          {width > WIDTH_FOR_SIZE && (
            <span className="muted figure">{sizeOrDuration(fields, row)}</span>
          )}
        </div>
      )}
    </div>
  );
});

/**
 * The layer of crops: cut pictures, and the mask pictures, boxes, sizes and MD5s that go with them.
 */
import { haveSameShape, regionIn, type UserCrop } from '../../shared/crops.ts';
import { InputError } from '../../shared/errors.ts';
import {
  CONVERTED_MD5,
  isNumeric,
  isText,
  mediaKind,
  TEXT,
  valueFeature,
} from '../../shared/features.ts';
import { turnSize } from '../../shared/orientation.ts';
import { UNBLENDED_NAME } from '../../shared/picture-roles.ts';
import { pictureColumns } from '../../shared/trainers/columns.ts';
import type { ByteSource } from '../formats/bytes.ts';
import { firstBytes, isBytes, type Cell } from '../formats/cell.ts';
import { partOf, type CropLayer } from '../formats/shard.ts';
import { castCell } from '../formats/to-cell.ts';
import type { ImageHeader } from '../media/image-header.ts';
import { BoundedCache, getOrCompute } from '../system/bounded-cache.ts';
import { md5 } from '../system/fingerprint.ts';
import { columnNamed, nullColumn, type ShardColumn } from './column.ts';
import { columnsWithBoxes, cropBoxes } from './crop-boxes.ts';
import { cutPicture, requireImageHeader, companionOrientation } from './cut-pictures.ts';
import { shardName } from './shard-name.ts';

const SIZE_NAMES = ['width', 'height', 'orientation'];
/** How many cut rows are kept, since each column of a batch asks for the same rows in turn. */
const REMEMBERED_ROWS = 4096;

/** The columns that a crop changes, by what they hold. */
interface AffectedColumns {
  /** The columns of which one holds a row's main picture. */
  mainPictures: ShardColumn[];
  /** Those, and every other column of pictures. */
  pictures: ShardColumn[];
  boxes: ShardColumn[];
  sizes: ShardColumn[];
  /** The columns of MD5s. The first takes the cut picture's MD5, and a second is cleared. */
  digests: ShardColumn[];
}

function findAffected(columns: ShardColumn[], { keepsMd5 }: CropLayer): AffectedColumns {
  const fields = columns.map(({ field }) => field);
  const mainPictures = pictureColumns(fields).map((at) => columns[at]);
  const others = columns.filter(
    (column) => mediaKind(column.field.feature) === 'image' && !mainPictures.includes(column),
  );
  const boxFields = columnsWithBoxes(fields);
  const named = (names: string[]) =>
    names
      .flatMap((name) => columnNamed(columns, name) ?? [])
      .filter(({ field: { feature } }) => isNumeric(feature) || isText(feature));
  return {
    mainPictures,
    pictures: [...mainPictures, ...others],
    boxes: columns.filter(({ field }) => boxFields.includes(field)),
    sizes: named(SIZE_NAMES),
    digests: named(keepsMd5 ? [CONVERTED_MD5] : ['md5', CONVERTED_MD5]),
  };
}

/**
 * Cuts the pictures in a cell of the column `name`. A mask picture is always cut, and another
 * picture only if it has the same shape as the `main` one.
 */
async function cutCell(cell: Cell, name: string, main: ImageHeader, crop: UserCrop): Promise<Cell> {
  if (Array.isArray(cell)) return Promise.all(cell.map((item) => cutCell(item, name, main, crop)));
  if (!isBytes(cell) || cell.size === 0) return cell;
  const header = requireImageHeader(cell);
  const orientation = companionOrientation(header, main);
  const isMask = UNBLENDED_NAME.test(name);
  const hasSameShape = haveSameShape(
    turnSize(header, orientation),
    turnSize(main, main.orientation),
  );
  return isMask || hasSameShape ? cutPicture(cell, crop, { orientation, isMask }) : cell;
}

/** Returns the new cell of each affected column of one row, or none if the row has no picture. */
async function cutRow(affected: AffectedColumns, before: Map<ShardColumn, Cell>, crop: UserCrop) {
  const after = new Map<ShardColumn, Cell>();
  const mainColumn = affected.mainPictures.find((column) => firstBytes(before.get(column))?.size);
  const picture = mainColumn && firstBytes(before.get(mainColumn));
  if (!picture) return after;
  const header = requireImageHeader(picture);
  for (const column of affected.pictures) {
    // The main picture is never taken for a mask picture, whatever its column is called.
    const name = column === mainColumn ? '' : column.field.name;
    after.set(column, await cutCell(before.get(column) ?? null, name, header, crop));
  }
  const region = regionIn(crop, turnSize(header, header.orientation));
  const boxes = cropBoxes(
    affected.boxes.map(({ field }) => field),
    affected.boxes.map((column) => before.get(column) ?? null),
    { picture: header, region, format: crop.boxes ?? 'xywh' },
  );
  affected.boxes.forEach((column, i) => after.set(column, boxes[i]));
  const sizes: Record<string, number> = {
    width: region.width,
    height: region.height,
    orientation: 1,
  };
  for (const column of affected.sizes) {
    const { name, feature } = column.field;
    after.set(column, castCell(sizes[name], valueFeature('int32'), feature));
  }
  const [digest, staleDigest] = affected.digests;
  if (digest) after.set(digest, md5(firstBytes(after.get(mainColumn))?.read() ?? ''));
  if (staleDigest) after.set(staleDigest, null);
  return after;
}

/**
 * Stands for a picture that cannot be cut, and throws when it is read. Throwing sooner would fail a
 * whole range of rows, though this row may be one that was dropped.
 */
function failingSource(cell: Cell | undefined, error: InputError): ByteSource {
  return {
    size: firstBytes(cell)?.size ?? 1,
    read() {
      throw error;
    },
  };
}

/** Lays a layer of crops over a shard's columns. `file` names the shard in errors. */
export function croppedColumns(
  original: ShardColumn[],
  layer: CropLayer,
  file: string,
): ShardColumn[] {
  const lacksDigest = layer.keepsMd5 && !columnNamed(original, CONVERTED_MD5);
  const added = lacksDigest ? [nullColumn({ name: CONVERTED_MD5, feature: TEXT })] : [];
  const columns = [...original, ...added];
  const affected = findAffected(columns, layer);
  const { pictures, boxes, sizes, digests } = affected;
  const changing = new Set([...pictures, ...boxes, ...sizes, ...digests]);
  const cutRows = new BoundedCache<Promise<Map<ShardColumn, Cell>>>(REMEMBERED_ROWS);

  /** Cuts the row at this position in the layer. */
  async function cutAt(at: number): Promise<Map<ShardColumn, Cell>> {
    const row = layer.rows[at];
    const before = new Map<ShardColumn, Cell>();
    for (const column of [...pictures, ...boxes])
      before.set(column, (await column.cells(row, row + 1))[0]);
    try {
      return await cutRow(affected, before, layer.crops[at]);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const [name] = (await columnNamed(columns, 'file_name')?.cells(row, row + 1)) ?? [];
      const subject = typeof name === 'string' ? name : `${shardName({ file })}, row ${row},`;
      const reason = error.message.replace(/\.$/, '');
      const failure = new InputError(
        `${subject} cannot be cropped. ${reason}. Reset its crop, or exclude it.`,
      );
      return new Map(
        affected.mainPictures.map((column) => [column, failingSource(before.get(column), failure)]),
      );
    }
  }

  /** The position in the layer of the first cropped row from `row` on. */
  const firstCropFrom = (row: number) => partOf(layer.rows, row - 1);
  const hasCrops = (from: number, to: number) => layer.rows[firstCropFrom(from)] < to;

  function cropped(column: ShardColumn): ShardColumn {
    return {
      field: column.field,
      async cells(from, to) {
        const cells = [...(await column.cells(from, to))];
        for (let at = firstCropFrom(from); layer.rows[at] < to; at++) {
          const changed = await getOrCompute(cutRows, String(at), () => cutAt(at));
          const cell = changed.get(column);
          if (cell !== undefined) cells[layer.rows[at] - from] = cell;
        }
        return cells;
      },
      fixed: (from, to) => (hasCrops(from, to) ? undefined : column.fixed?.(from, to)),
      text: (from, to) => (hasCrops(from, to) ? undefined : column.text?.(from, to)),
    };
  }
  return columns.map((column) => (changing.has(column) ? cropped(column) : column));
}

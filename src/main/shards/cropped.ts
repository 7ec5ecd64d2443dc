/** The layer of crops: cut pictures, and the masks, boxes, sizes and MD5s that go with them. */
import { haveOneShape, regionIn, type OwnCrop } from '../../shared/crops.ts';
import { InputError } from '../../shared/errors.ts';
import { CONVERTED_MD5, isNumeric, isText, mediaKind, TEXT, value } from '../../shared/features.ts';
import { turnSize } from '../../shared/orientation.ts';
import { UNBLENDED_NAME } from '../../shared/picture-roles.ts';
import { pictureColumns } from '../../shared/trainers/columns.ts';
import type { ByteSource } from '../formats/bytes.ts';
import { firstBytes, isBytes, type Cell } from '../formats/cell.ts';
import { partOf, type CropLayer } from '../formats/shard.ts';
import { castCell } from '../formats/to-cell.ts';
import type { ImageHeader } from '../media/image-header.ts';
import { BoundedCache, remember } from '../system/bounded-cache.ts';
import { md5 } from '../system/fingerprint.ts';
import { columnNamed, nullColumn, type Column } from './column.ts';
import { columnsWithBoxes, cropBoxes } from './crop-boxes.ts';
import { cutPicture, headerOf, orientationBeside } from './cut-pictures.ts';

const SIZE_NAMES = ['width', 'height', 'orientation'];
/** Each column of a batch asks for the same rows in turn. */
const REMEMBERED_ROWS = 4096;

/** The columns that a crop changes, by what they hold. */
interface Affected {
  own: Column[];
  pictures: Column[];
  boxes: Column[];
  sizes: Column[];
  /** The first takes the cut picture's MD5. */
  digests: Column[];
}

function affectedIn(columns: Column[], { keepsMd5 }: CropLayer): Affected {
  const fields = columns.map(({ field }) => field);
  const own = pictureColumns(fields).map((at) => columns[at]);
  const others = columns.filter(
    (column) => mediaKind(column.field.feature) === 'image' && !own.includes(column),
  );
  const boxFields = columnsWithBoxes(fields);
  const named = (names: string[]) =>
    names
      .flatMap((name) => columnNamed(columns, name) ?? [])
      .filter(({ field: { feature } }) => isNumeric(feature) || isText(feature));
  return {
    own,
    pictures: [...own, ...others],
    boxes: columns.filter(({ field }) => boxFields.includes(field)),
    sizes: named(SIZE_NAMES),
    digests: named(keepsMd5 ? [CONVERTED_MD5] : ['md5', CONVERTED_MD5]),
  };
}

/** A mask always follows, and another picture if it has the same shape. */
async function cutCell(cell: Cell, name: string, main: ImageHeader, crop: OwnCrop): Promise<Cell> {
  if (Array.isArray(cell)) return Promise.all(cell.map((item) => cutCell(item, name, main, crop)));
  if (!isBytes(cell) || cell.size === 0) return cell;
  const header = headerOf(cell);
  const orientation = orientationBeside(header, main);
  const isMask = UNBLENDED_NAME.test(name);
  const fits = haveOneShape(turnSize(header, orientation), turnSize(main, main.orientation));
  return isMask || fits ? cutPicture(cell, crop, { orientation, isMask }) : cell;
}

async function cutRow(affected: Affected, before: Map<Column, Cell>, crop: OwnCrop) {
  const after = new Map<Column, Cell>();
  const holder = affected.own.find((column) => firstBytes(before.get(column))?.size);
  const picture = holder && firstBytes(before.get(holder));
  if (!picture) return after;
  const header = headerOf(picture);
  for (const column of affected.pictures) {
    const name = column === holder ? '' : column.field.name;
    after.set(column, await cutCell(before.get(column) ?? null, name, header, crop));
  }
  const region = regionIn(crop, turnSize(header, header.orientation));
  const boxes = cropBoxes(
    affected.boxes.map(({ field }) => field),
    affected.boxes.map((column) => before.get(column) ?? null),
    { picture: header, region, format: crop.boxes ?? 'xywh' },
  );
  affected.boxes.forEach((column, i) => after.set(column, boxes[i]));
  const numbers = [region.width, region.height, 1];
  for (const column of affected.sizes) {
    const { name, feature } = column.field;
    after.set(column, castCell(numbers[SIZE_NAMES.indexOf(name)], value('int32'), feature));
  }
  const [first, second] = affected.digests;
  if (first) after.set(first, md5(firstBytes(after.get(holder))?.read() ?? ''));
  if (second) after.set(second, null);
  return after;
}

/** Rows are read in ranges, which may hold dropped ones. So a failure waits until the picture is read. */
function failing(cell: Cell | undefined, error: InputError): ByteSource {
  return {
    size: firstBytes(cell)?.size ?? 1,
    read() {
      throw error;
    },
  };
}

export function croppedColumns(given: Column[], layer: CropLayer, file: string): Column[] {
  const lacksDigest = layer.keepsMd5 && !columnNamed(given, CONVERTED_MD5);
  const added = lacksDigest ? [nullColumn({ name: CONVERTED_MD5, feature: TEXT })] : [];
  const columns = [...given, ...added];
  const affected = affectedIn(columns, layer);
  const { pictures, boxes, sizes, digests } = affected;
  const changing = new Set([...pictures, ...boxes, ...sizes, ...digests]);
  const done = new BoundedCache<Promise<Map<Column, Cell>>>(REMEMBERED_ROWS);

  async function cutAt(at: number): Promise<Map<Column, Cell>> {
    const row = layer.rows[at];
    const before = new Map<Column, Cell>();
    for (const column of [...pictures, ...boxes])
      before.set(column, (await column.cells(row, row + 1))[0]);
    try {
      return await cutRow(affected, before, layer.crops[at]);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const [name] = (await columnNamed(columns, 'file_name')?.cells(row, row + 1)) ?? [];
      const failure = new InputError(
        `${typeof name === 'string' ? name : `${file}, row ${row},`} cannot be cropped. ${error.message.replace(/\.$/, '')}. Reset its crop, or exclude it.`,
      );
      return new Map(affected.own.map((column) => [column, failing(before.get(column), failure)]));
    }
  }

  function cropped(column: Column): Column {
    const hasCrops = (from: number, to: number) => layer.rows[partOf(layer.rows, from - 1)] < to;
    return {
      field: column.field,
      async cells(from, to) {
        const cells = [...(await column.cells(from, to))];
        for (let at = partOf(layer.rows, from - 1); layer.rows[at] < to; at++) {
          const cell = (await remember(done, String(at), () => cutAt(at))).get(column);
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

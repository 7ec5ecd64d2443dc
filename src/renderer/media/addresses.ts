/** Finds the pictures and sounds in a row, and says where to fetch them. */
import type { ShownCell } from '../../shared/api/view.ts';
import { mediaKind, type Field, type MediaKind } from '../../shared/features.ts';

/** Names one picture or sound: its row's id, its column, and its place if the cell is a list. */
interface MediaAddress {
  workspace: string;
  id: number;
  column: number;
  item: number;
}

export function mediaUrl({ workspace, id, column, item }: MediaAddress): string {
  return `api/media/${workspace}/${id}/${column}/${item}`;
}

/** Returns the input of the call that makes a thumbnail, whose longer side is `side` pixels. */
export function thumbnailOf({ workspace, id, column, item }: MediaAddress, side: 256 | 512 = 256) {
  return { workspace, id, column, item, side };
}

/** Returns the URL of a converted copy, for a picture in a format that the browser cannot show. */
export function convertedUrl(address: MediaAddress): string {
  return `${mediaUrl(address).replace('media', 'thumbnail')}?side=4096`;
}

function byteCount(cell: ShownCell | undefined): number | undefined {
  return typeof cell === 'object' && cell !== null && 'bytes' in cell ? cell.bytes : undefined;
}

/** One picture or sound of a row, with the size of its file. */
export interface RowMedia extends MediaAddress {
  kind: MediaKind;
  bytes: number;
}

/** Every piece of media in a row, column by column. */
export function mediaOf(
  workspace: string,
  fields: Field[],
  { id, cells }: { id: number; cells: ShownCell[] },
): RowMedia[] {
  return fields.flatMap(({ feature }, column) => {
    const kind = mediaKind(feature);
    const cell = cells[column];
    const items = Array.isArray(cell) ? cell : [cell];
    return items.flatMap((each, item) => {
      const bytes = byteCount(each);
      return kind && bytes ? [{ workspace, id, column, item, kind, bytes }] : [];
    });
  });
}

/** Returns the size of thumbnail that suits a tile of this width on this screen. */
export function sideForTile(width: number): 256 | 512 {
  return width * devicePixelRatio > 280 ? 512 : 256;
}

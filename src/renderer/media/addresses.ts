import type { Shown } from '../../shared/api/view.ts';
import { mediaKind, type Field, type MediaKind } from '../../shared/features.ts';

export interface MediaAddress {
  workspace: string;
  id: number;
  column: number;
  item: number;
}

export function mediaUrl({ workspace, id, column, item }: MediaAddress): string {
  return `api/media/${workspace}/${id}/${column}/${item}`;
}

export function thumbnailOf({ workspace, id, column, item }: MediaAddress, side: 256 | 512 = 256) {
  return { workspace, id, column, item, side };
}

/** Stands in for a picture in a format that the browser cannot show. */
export function convertedUrl(address: MediaAddress): string {
  return `${mediaUrl(address).replace('media', 'thumbnail')}?side=4096`;
}

export function byteCount(cell: Shown | undefined): number | undefined {
  return typeof cell === 'object' && cell !== null && 'bytes' in cell ? cell.bytes : undefined;
}

export interface RowMedia extends MediaAddress {
  kind: MediaKind;
  bytes: number;
}

/** Every piece of media in a row, column by column. */
export function mediaOf(
  workspace: string,
  fields: Field[],
  { id, cells }: { id: number; cells: Shown[] },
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

export function sideForTile(width: number): 256 | 512 {
  return width * devicePixelRatio > 280 ? 512 : 256;
}

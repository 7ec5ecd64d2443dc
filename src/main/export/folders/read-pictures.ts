/** Reads what an export in folders needs of each row: its name, its caption and its pictures. */
import { basename } from 'node:path';
import { columnIndex, CONVERTED_MD5, mediaKind, TEXT } from '../../../shared/features.ts';
import { trainerCaptionColumns, pictureColumns } from '../../../shared/trainers/columns.ts';
import type { ByteSource } from '../../formats/bytes.ts';
import { firstBytes, pictureIn, type Cell } from '../../formats/cell.ts';
import { readScattered } from '../../formats/columns.ts';
import { castCell } from '../../formats/to-cell.ts';
import type { ChosenColumns } from '../../indexing/trainer-columns.ts';
import type { AssembledShard } from '../../project/assembly.ts';
import { openShard } from '../../shards/open-shard.ts';
import { BoundedCache } from '../../system/bounded-cache.ts';
import { md5 } from '../../system/fingerprint.ts';
import { shardForTrainer } from '../index/kept.ts';

/** What an export in folders needs of one row. */
export interface RowPictures {
  row: number;
  /** Its file's path within its source, or else its shard's name and its number. */
  name: string;
  caption: string;
  picture?: ByteSource;
  /** Its picture, if any, in each of the partner columns that were asked for. */
  partners: (ByteSource | undefined)[];
  /** The picture's MD5, where a column has it. */
  md5?: string;
}

const BATCH_ROWS = 256;
const digests = new BoundedCache<string>(1_000_000);

/** Returns a picture's MD5, which is remembered for as long as its file is unchanged. */
export function digestOf(picture: ByteSource): string {
  const { identity } = picture;
  if (!identity) return md5(picture.read());
  return digests.get(identity) ?? digests.set(identity, md5(picture.read()));
}

function textIn(cell: Cell): string | undefined {
  return typeof cell === 'string' && cell ? cell : undefined;
}

/** Reads `rows` of a shard, in their order. `partners` are the names of columns. */
export async function* readPictures(
  assembled: AssembledShard,
  rows: Uint32Array,
  chosen: ChosenColumns,
  partners: string[],
): AsyncGenerator<RowPictures> {
  const shard = await openShard(shardForTrainer(assembled));
  const { fields } = shard;
  const pictures = pictureColumns(fields, chosen.pictureColumn);
  const captions = trainerCaptionColumns(fields, chosen.captionColumn);
  const named = ['file_name', 'md5', CONVERTED_MD5, ...partners];
  const columns = [...named.map((name) => columnIndex(fields, name)), ...captions, ...pictures];
  // An MD5 that a table gives may be out of date. One that Quiver has made is of the row's first media.
  const hasOwnMd5 =
    assembled.source.listing?.described &&
    pictures[0] === fields.findIndex(({ feature }) => mediaKind(feature));
  const { listing, path } = assembled.source;
  const shardName = basename(listing ? path : shard.file).split('.')[0];
  for (let from = 0; from < rows.length; from += BATCH_ROWS) {
    const batch = rows.subarray(from, from + BATCH_ROWS);
    for (const [i, cells] of (await readScattered(shard, batch, columns)).entries()) {
      const [name, digest, converted, ...others] = cells.splice(0, named.length);
      const texts = cells.splice(0, captions.length);
      const at = texts.findIndex((text) => text !== null);
      const caption = at < 0 ? '' : castCell(texts[at], fields[captions[at]].feature, TEXT);
      const picture = pictureIn(cells);
      yield {
        row: batch[i],
        name: textIn(name) ?? (picture?.path || `${shardName}-${batch[i]}`),
        caption: String(caption ?? ''),
        picture,
        partners: others.map(firstBytes).map((file) => (file?.size ? file : undefined)),
        md5: hasOwnMd5 ? (textIn(converted) ?? textIn(digest)) : undefined,
      };
    }
  }
}

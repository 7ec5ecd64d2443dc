/**
 * What the text formats share: each piece of media is written as a file of its own, which its cell
 * names.
 */
import { InputError } from '../../../shared/errors.ts';
import {
  containsFeature,
  describeFeature,
  isBinary,
  mediaKind,
  type Field,
} from '../../../shared/features.ts';
import type { Json, JsonObject } from '../../../shared/json.ts';
import type { ByteSource } from '../../formats/bytes.ts';
import { cellToJson } from '../../formats/cell-json.ts';
import type { Cell } from '../../formats/cell.ts';

/**
 * Refuses columns with binary data, or with media other than pictures, audio and plain lists of
 * them.
 */
export function checkLoose(fields: Field[]): void {
  const isUnfit = ({ feature }: Field) => {
    const inner = feature.kind === 'list' ? feature.item : feature;
    const isMedia = inner.kind === 'image' || inner.kind === 'audio';
    return !isMedia && containsFeature(inner, (each) => isBinary(each) || !!mediaKind(each));
  };
  const unfit = fields.find(isUnfit);
  if (!unfit) return;
  throw new InputError(
    `This format cannot hold the column ${unfit.name}, which is ${describeFeature(unfit.feature)}. Use parquet or hf-disk.`,
  );
}

/**
 * Turns a row into JSON. `store` is given each piece of media, with how many the row had before it,
 * and returns the text that names it.
 */
export function rowToJson(
  row: Cell[],
  fields: Field[],
  store: (media: ByteSource, count: number) => string,
): JsonObject {
  let count = 0;
  function convert(media: ByteSource): Json {
    if (media.size === 0) return null;
    const name = store(media, count);
    count++;
    return name;
  }
  return new Map(
    fields.map(({ name, feature }, i) => [name, cellToJson(row[i], feature, convert)]),
  );
}

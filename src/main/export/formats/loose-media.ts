/** For formats that are text, with each piece of media a file that a cell names. */
import { InputError } from '../../../shared/errors.ts';
import {
  contains,
  describeFeature,
  isBinary,
  mediaKind,
  type Field,
} from '../../../shared/features.ts';
import type { Json, JsonObject } from '../../../shared/json.ts';
import type { ByteSource } from '../../formats/bytes.ts';
import { cellToJson } from '../../formats/cell-json.ts';
import type { Cell } from '../../formats/cell.ts';

export function checkLoose(fields: Field[]): void {
  const isDeep = ({ feature }: Field) => {
    const inner = feature.kind === 'list' ? feature.item : feature;
    const isMedia = inner.kind === 'image' || inner.kind === 'audio';
    return !isMedia && contains(inner, (each) => isBinary(each) || !!mediaKind(each));
  };
  const unfit = fields.find(isDeep);
  if (!unfit) return;
  throw new InputError(
    `This format cannot hold the column ${unfit.name}, which is ${describeFeature(unfit.feature)}. Use parquet or hf-disk.`,
  );
}

/** `store` is told how much media the row had before, and returns the text that names this piece. */
export function rowToJson(
  row: Cell[],
  fields: Field[],
  store: (media: ByteSource, count: number) => string,
): JsonObject {
  let count = 0;
  const convert = (media: ByteSource): Json => (media.size > 0 ? store(media, count++) : null);
  return new Map(
    fields.map(({ name, feature }, i) => [name, cellToJson(row[i], feature, convert)]),
  );
}

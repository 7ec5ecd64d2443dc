/**
 * Brings the MD5 and the measurements of a row up to date after its picture or sound has changed.
 */
import { CONVERTED_MD5, type Field, type MediaKind } from '../../shared/features.ts';
import type { Cell } from '../formats/cell.ts';
import { md5 } from '../system/fingerprint.ts';
import { addedFields } from './columns.ts';
import { measureMedia } from './load-row.ts';

/**
 * Returns the columns that describe a row's first media, each with its value for the new `bytes`.
 */
export async function describeChangedMedia(
  bytes: Buffer | undefined,
  kind: MediaKind,
): Promise<(Field & { cell: Cell })[]> {
  const [, digest, ...measures] = addedFields(kind);
  const measured = bytes && (await measureMedia(bytes, kind));
  return [
    { ...digest, cell: bytes ? md5(bytes) : null },
    { ...digest, name: CONVERTED_MD5, cell: null },
    ...measures.map((field, i) => ({ ...field, cell: measured?.[i] ?? null })),
  ];
}

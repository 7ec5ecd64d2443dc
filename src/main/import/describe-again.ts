import { CONVERTED_MD5, type Field, type MediaKind } from '../../shared/features.ts';
import type { Cell } from '../formats/cell.ts';
import { md5 } from '../system/fingerprint.ts';
import { addedFields } from './columns.ts';
import { measureMedia } from './load-row.ts';

/** The columns that describe a row's first media, with their values once that is `bytes`. */
export async function describeAgain(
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

/** Brings `md5` and the sizes up to date in a row whose media a caller's function has replaced. */
import { columnIndex, mediaKind, type Field } from '../../shared/features.ts';
import { looseValue, plainValue } from '../dataset/values.ts';
import { toLoose, type LooseValue } from '../formats/to-cell.ts';
import { addedFields } from '../import/columns.ts';
import { describeChangedMedia } from '../import/describe-changed-media.ts';
import type { Example, Row } from '../public.d.ts';
import { withErrorPlace } from '../system/failure.ts';
import { md5 } from '../system/fingerprint.ts';

type RowUpdater = (row: Example) => Promise<Example>;

function firstFile(value: LooseValue): Buffer | undefined {
  if (Array.isArray(value)) return firstFile(value[0] ?? null);
  return typeof value === 'object' && value !== null && 'read' in value ? value.read() : undefined;
}

function digestOf(file: Buffer | undefined): string {
  return file ? md5(file) : '';
}

/**
 * Notes the media of `rows`, and returns a function that updates each row of the result. Call it
 * before the caller's function sees the rows, since that may change them in place. A value that the
 * function itself has set is left alone.
 */
export function watchMedia(rows: Row[], fields: Field[], declared: Field[]): RowUpdater {
  const media = fields.find(({ feature }) => mediaKind(feature));
  const kind = media && mediaKind(media.feature);
  // The first added field is the file's name, which does not follow from its contents.
  const describingFields = kind ? addedFields(kind).slice(1) : [];
  if (!media || !kind || describingFields.every(({ name }) => columnIndex(fields, name) < 0))
    return async (row) => row;
  const feature = declared.find(({ name }) => name === media.name)?.feature;
  const before = rows.map((row) => ({
    row: { ...row },
    digest: digestOf(firstFile(looseValue(row[media.name]))),
  }));

  return async (row) => {
    const value = row[media.name];
    const file = firstFile(
      withErrorPlace(`column ${media.name}`, () => looseValue(value, feature)),
    );
    const digest = digestOf(file);
    const isUnchanged = before.some((each) => each.digest === digest && each.row.md5 === row.md5);
    // A column that is gone, or holds something else now, is no longer the row's media.
    if (isUnchanged || (!file && value !== null)) return row;
    const updated = { ...row };
    for (const { name, feature: cellFeature, cell } of await describeChangedMedia(file, kind)) {
      const isStale = name in row && before.some((each) => each.row[name] === row[name]);
      if (isStale) updated[name] = plainValue(toLoose(cell, cellFeature));
    }
    return updated;
  };
}

/**
 * A WebDataset that Quiver exported: each `.json` is a whole row, and names its media by extension.
 */
import { mediaKind } from '../../shared/features.ts';
import { memberAt, parseJson, type Json } from '../../shared/json.ts';
import { readRef, type FileRef } from '../formats/file-ref.ts';
import { toCell } from '../formats/to-cell.ts';
import { toListed, type ListedCell } from '../shards/listing.ts';
import { withErrorPlace } from '../system/failure.ts';
import {
  groupIntoSplits,
  listedRow,
  type ImportContext,
  type Listing,
  type RowsToPack,
} from './listing.ts';
import { assignSplits } from './splits.ts';
import { samplesOf } from './webdataset.ts';

export async function planOwnWebDataset(
  files: FileRef[],
  { record, splitting, options, problems }: ImportContext,
): Promise<Listing> {
  const fields = record?.fields ?? [];
  const rows: [string, RowsToPack][] = [];
  for (const { archive, key, members } of samplesOf(files)) {
    const ref = members.get('json');
    if (!ref) {
      problems.push({
        reason: 'no-row',
        file: `${archive}/${key}`,
        message: 'it has no .json beside it',
      });
      continue;
    }
    const text = (await readRef(ref)).toString();
    const link = (value: Json): ListedCell =>
      Array.isArray(value) ? value.map(link) : (members.get(String(value)) ?? null);
    const cells = withErrorPlace(ref.name, () => {
      const json = parseJson(text);
      return fields.map(({ name, feature }) => {
        const value = memberAt(json, name) ?? null;
        return mediaKind(feature) ? link(value) : toListed(toCell(value, feature));
      });
    });
    rows.push([ref.name, listedRow(cells)]);
  }
  const names = rows.map(([name]) => name);
  return {
    fields,
    splits: groupIntoSplits(rows, splitting ?? assignSplits(names, options.splits)),
  };
}

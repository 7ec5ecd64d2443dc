/** Writes down an edit with all that its rows can be known by later. */
import { mediaKind, TEXT } from '../../shared/features.ts';
import { firstBytes, type Cell } from '../formats/cell.ts';
import { openShard } from '../shards/open-shard.ts';
import { readBatch } from '../shards/read-rows.ts';
import { refKey } from '../shards/refs.ts';
import { md5 } from '../system/fingerprint.ts';
import type { AssembledShard } from './assembly.ts';
import { READ_FROM, type EditedRow, type EditGroup } from './history.ts';
import { textOfCell } from './place-edits.ts';
import type { Resolver } from './resolver.ts';

function textIn(cell: Cell): string | undefined {
  return typeof cell === 'string' ? cell : undefined;
}

/** A row, its new text, and what its source says, if that has been read already. */
export type RowChange = [row: number, to: string | null, was?: string | null];

/**
 * Returns the group of edits to add to the history. `changes` must be in rising order of rows. A
 * null `column` stands for the rows' split.
 */
export async function recordEdits(
  resolver: Resolver,
  shard: AssembledShard,
  column: string | null,
  changes: RowChange[],
): Promise<EditGroup> {
  const { source, info, splits } = shard;
  const unedited = { ...info, layers: info.layers?.filter(({ kind }) => kind !== 'edits') };
  const textField = (name: string) => ({ name, feature: TEXT });
  // A file that has not been read yet has no MD5, so it is hashed here.
  const media = source.listing
    ? source.fields.filter(({ feature }) => mediaKind(feature)).slice(0, 1)
    : [];
  // An empty name keeps the column's place in the batch where it need not be read.
  const needsOldText = changes.some(([, , was]) => was === undefined);
  const columnToRead = needsOldText && column !== null ? column : '';
  const wanted = [textField('file_name'), textField('md5'), textField(columnToRead), ...media];
  const numbers = changes.map(([row]) => row);
  const batch = await readBatch(await openShard(unedited), numbers, wanted);
  const rows = batch.rows.map(([name, digest, oldCell, file], i): EditedRow => {
    const bytes = digest === null && !source.failure ? firstBytes(file) : undefined;
    const inSource =
      column === null ? splits[0].name : textOfCell(oldCell, batch.fields[2].feature);
    const [row, to, was = inSource] = changes[i];
    return {
      row,
      name: textIn(name),
      md5: bytes ? md5(bytes.read()) : textIn(digest),
      was,
      to,
    };
  });
  const renamed = resolver.project.readingOf(source.path).rename?.find(([, to]) => to === column);
  const group = {
    source: resolver.project.locations.require(source.path).id,
    column: renamed?.[0] ?? column,
    shard: await resolver.describeShard(shard),
    rows,
  };
  READ_FROM.set(group, refKey(unedited));
  return group;
}

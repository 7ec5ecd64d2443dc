/** `quiver similar`. Rows are numbered as `quiver rows` prints them. */
import { InputError } from '../../shared/errors.ts';
import { distinctNames, valueFeature } from '../../shared/features.ts';
import { countUpTo } from '../../shared/random.ts';
import { requireVectorColumn } from '../../shared/vectors.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { countRows, pickSplits, type ShardInfo } from '../dataset/dataset.ts';
import { orderOfNumbers } from '../dataset/order.ts';
import { RandomAccess } from '../dataset/random-access.ts';
import { openShard } from '../shards/open-shard.ts';
import { readBatch } from '../shards/read-rows.ts';
import { similaritiesTo } from '../vectors/arithmetic.ts';
import { VectorReader } from '../vectors/read.ts';
import { jsonLineOf, openPath, type ReadingFlags } from './inspect.ts';
import { emit, terminalJob } from './terminal.ts';

interface Flags extends ReadingFlags {
  row: number;
  limit: number;
  split?: string;
  column?: string;
}

/** Lists every row except the `wanted` one. A row that is repeated is listed once. */
function otherRows(shards: ShardInfo[], wanted: { shard: number; row: number }) {
  const seen = new Map(shards.map(({ file, rows }) => [file, new Uint8Array(rows)]));
  seen.get(shards[wanted.shard].file)?.fill(1, wanted.row, wanted.row + 1);
  return shards.flatMap(({ file, rows, selected }, shard) => {
    const isSeen = seen.get(file) ?? new Uint8Array();
    const unseen = [...(selected?.rows ?? countUpTo(rows))].filter((row) => !isSeen[row]);
    for (const row of unseen) isSeen[row] = 1;
    return unseen.map((row) => ({ shard, row }));
  });
}

export async function similarCommand(path: string, flags: Flags): Promise<void> {
  const job = terminalJob();
  const dataset = await openPath(path, flags, job);
  const column = requireVectorColumn(dataset, flags.column);
  const shards = pickSplits(dataset, flags.split).flatMap((split) => split.shards);
  const count = countRows({ shards });
  if (flags.row >= count)
    throw new InputError(
      `There is no row ${formatCount(flags.row)}: ${path} has ${plural(count, 'row')}, counted from 0.`,
    );
  const place = new RandomAccess(shards, []).locate(flags.row);
  const vectors = await new VectorReader().read(shards, column, job);
  const wanted = vectors[place.shard][place.row];
  if (!wanted)
    throw new InputError(
      `Row ${formatCount(flags.row)} has no vector in ${column}. Choose another.`,
    );

  const others = otherRows(shards, place);
  const theirs = others.map(({ shard, row }) => vectors[shard][row]);
  const similarities = await similaritiesTo(wanted, theirs, job);
  const order = (await orderOfNumbers(similarities, true, job)).filter((at) => theirs[at]);
  // The added column is named first, so that it keeps its name if the data has a `similarity` too.
  const added = { name: 'similarity', feature: valueFeature('float64') };
  const names = distinctNames([added, ...dataset.fields]);
  const namesInOrder = [...names.slice(1), names[0]];
  for (const at of order.subarray(0, flags.limit)) {
    const { shard, row } = others[at];
    const batch = await readBatch(await openShard(shards[shard]), [row], dataset.fields);
    const cells = [...batch.rows[0], similarities[at]];
    await emit(`${jsonLineOf(cells, [...batch.fields, added], namesInOrder)}\n`);
    job.signal.throwIfAborted();
  }
}

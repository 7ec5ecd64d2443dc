/**
 * Keeps what was read of columns for charts, counts and sorting. It is kept by shard, so after an
 * edit only the edited shard is read again.
 */
import { SerialQueue } from '../../shared/serial-queue.ts';
import { asBuffer } from '../formats/bytes.ts';
import type { Mask } from '../indexing/mask.ts';
import type { AssembledShard } from '../project/assembly.ts';
import { refForColumns, refKey } from '../shards/refs.ts';
import { BoundedCache } from '../system/bounded-cache.ts';
import { md5 } from '../system/fingerprint.ts';
import type { Job } from '../workers/job.ts';
import { scanShards, type Runner } from '../workers/pool.ts';
import type { Task } from '../workers/task.ts';
import { scanFolders, scanTags, scanValues, type ScannedColumn, type RowFolders } from './scans.ts';
import type { TagCounts } from './tag-counter.ts';

const VALUE_CACHE_BYTES = 512 << 20;
const TAG_CACHE_BYTES = 256 << 20;
const FOLDER_CACHE_BYTES = 128 << 20;
/** Rough sizes in memory: of a cache entry without its data, and of a folder's name. */
const ENTRY_BYTES = 200;
const STRING_BYTES = 60;
/** A row's value takes 8 bytes, and the code of its text 1. */
const BYTES_PER_VALUE = 9;
/** A tag's count takes 4 bytes, and its offset 4. */
const BYTES_PER_TAG = 8;

/** A task that reads one shard, and the cache for its results. */
interface Scan<Input, Output> {
  label: string;
  task: Task<Input, Output>;
  cache: BoundedCache<Output>;
  bytesOf(output: Output): number;
}

export class ColumnCache {
  private readonly columns = new BoundedCache<ScannedColumn>(VALUE_CACHE_BYTES);
  private readonly tagCounts = new BoundedCache<TagCounts>(TAG_CACHE_BYTES);
  private readonly rowFolders = new BoundedCache<RowFolders>(FOLDER_CACHE_BYTES);
  private readonly counting = new SerialQueue();

  constructor(private readonly runner: Runner) {}

  /** Returns an output for each of `wanted`, and runs the task for those that are not cached. */
  private async scan<Input, Output>(
    { label, task, cache, bytesOf }: Scan<Input, Output>,
    wanted: { key: string; input: Input }[],
    job: Job,
  ): Promise<Output[]> {
    const all = wanted.map((each) => ({ ...each, output: cache.get(each.key) }));
    await scanShards(
      this.runner,
      { label, task, shards: all.filter(({ output }) => !output) },
      ({ input }) => input,
      (shard, output) => {
        shard.output = cache.set(shard.key, output, ENTRY_BYTES + bytesOf(output));
      },
      job,
    );
    return all.map(({ output }) => output).filter((output) => output !== undefined);
  }

  /** Returns, for each shard, one column as numbers. */
  values(shards: AssembledShard[], name: string, job: Job): Promise<ScannedColumn[]> {
    const wanted = shards.map(({ shown }) => {
      const shard = refForColumns(shown, [name]);
      return { key: `${refKey(shard)}\0${name}`, input: { shard, name } };
    });
    const bytesOf = ({ values }: ScannedColumn) => values.length * BYTES_PER_VALUE;
    const label = `Reading ${name}`;
    return this.scan({ label, task: scanValues, cache: this.columns, bytesOf }, wanted, job);
  }

  /** Counts, for each shard, the tags of its masked rows in the columns `names`. */
  tags(masks: [AssembledShard, Mask][], names: string[], job: Job): Promise<TagCounts[]> {
    const wanted = masks.map(([{ shown }, rows]) => {
      const shard = refForColumns(shown, names);
      const key = [refKey(shard), ...names, md5(asBuffer(rows))].join('\0');
      return { key, input: { shard, names, rows } };
    });
    const bytesOf = ({ bytes, counts }: TagCounts) => bytes.length + counts.length * BYTES_PER_TAG;
    const label = 'Counting tags';
    const scan = { label, task: scanTags, cache: this.tagCounts, bytesOf };
    // The list of tags and the completion ask at once, and the second then finds the first's counts.
    return this.counting.run(() => this.scan(scan, wanted, job));
  }

  /** Returns, for each shard, the folder of each row's file. */
  folders(shards: AssembledShard[], job: Job): Promise<RowFolders[]> {
    const wanted = shards.map(({ shown }) => {
      const shard = refForColumns(shown, ['file_name']);
      return { key: refKey(shard), input: { ...shard, rows: shown.rows } };
    });
    const bytesOf = ({ names, codes }: RowFolders) =>
      names.length * STRING_BYTES + codes.byteLength;
    const label = 'Counting folders';
    return this.scan({ label, task: scanFolders, cache: this.rowFolders, bytesOf }, wanted, job);
  }
}

/** The columns that have been read for charts, sorting and buckets. An edit costs only its own shard's. */
import type { Size } from '../../shared/buckets.ts';
import type { Sizing } from '../indexing/sizes.ts';
import type { AssembledShard } from '../project/assembly.ts';
import { refForColumns, refKey } from '../shards/refs.ts';
import { BoundedCache } from '../system/bounded-cache.ts';
import { keyOf } from '../system/fingerprint.ts';
import type { Job } from '../workers/job.ts';
import { scanShards, type Runner } from '../workers/pool.ts';
import { scanSizes, scanValues, SIDE_LIMIT, UNKNOWN_SIZE, type ColumnValues } from './scans.ts';

const VALUE_BYTES = 512 << 20;
const ENTRY_BYTES = 200;
export const SIZE_COLUMNS = ['height', 'width', 'orientation', 'md5'];

export interface ShardSizes {
  ids: Uint32Array;
  /** How many rows of the whole shard have each size, once that has been counted. */
  counts?: Map<number, number>;
}

export class ColumnCache {
  private readonly columns = new BoundedCache<ColumnValues>(VALUE_BYTES);
  private readonly distinctSizes: Size[] = [];
  private readonly sizeNumbers = new Map<number, number>();
  private sizeIds = { key: '', byShard: new Map<string, ShardSizes>() };

  constructor(private readonly runner: Runner) {}

  /** Each distinct size. A shard's size ids are its rows' positions here. NaN is unknown. */
  get sizes(): readonly Size[] {
    return this.distinctSizes;
  }

  private sizeNumber(packed: number): number {
    if (!this.sizeNumbers.has(packed)) {
      const isKnown = packed !== UNKNOWN_SIZE;
      const height = isKnown ? Math.floor(packed / SIDE_LIMIT) - 1 : NaN;
      const width = isKnown ? (packed % SIDE_LIMIT) - 1 : NaN;
      this.sizeNumbers.set(packed, this.distinctSizes.push({ height, width }) - 1);
    }
    return this.sizeNumbers.get(packed) ?? 0;
  }

  async sizesOf(
    shards: AssembledShard[],
    sizing: Sizing,
    job: Job,
  ): Promise<(shard: AssembledShard) => ShardSizes> {
    const key = keyOf(sizing);
    if (this.sizeIds.key !== key) this.sizeIds = { key, byShard: new Map() };
    const { byShard } = this.sizeIds;
    const refOfShard = ({ info }: AssembledShard) => refForColumns(info, SIZE_COLUMNS);
    const refs = new Map(shards.map(refOfShard).map((ref) => [refKey(ref), ref]));
    await scanShards(
      this.runner,
      {
        label: 'Reading sizes',
        task: scanSizes,
        shards: [...refs].filter(([own]) => !byShard.has(own)),
      },
      ([, shard]) => ({ shard, sizing }),
      ([own], { ids, sizes }) => {
        const numbers = sizes.map((packed) => this.sizeNumber(packed));
        for (let row = 0; row < ids.length; row++) ids[row] = numbers[ids[row]];
        byShard.set(own, { ids });
      },
      job,
    );
    return (shard) => byShard.get(refKey(refOfShard(shard))) ?? { ids: new Uint32Array() };
  }

  async values(shards: AssembledShard[], name: string, job: Job): Promise<ColumnValues[]> {
    const all = shards.map(({ shown }) => {
      const ref = refForColumns(shown, [name]);
      const key = `${refKey(ref)}\0${name}`;
      return { ref, key, values: this.columns.get(key) };
    });
    await scanShards(
      this.runner,
      { label: `Reading ${name}`, task: scanValues, shards: all.filter(({ values }) => !values) },
      ({ ref }) => ({ shard: ref, name }),
      (shard, found) => {
        shard.values = this.columns.set(shard.key, found, ENTRY_BYTES + found.values.length * 9);
      },
      job,
    );
    return all.flatMap(({ values }) => values ?? []);
  }
}

/** Each row's size, as a number among the distinct sizes. Buckets are then picked once for each size. */
import type { Size } from '../../shared/buckets.ts';
import { regionIn } from '../../shared/crops.ts';
import type { SizingOptions } from '../indexing/sizes.ts';
import type { AssembledShard } from '../project/assembly.ts';
import { refForColumns, refKey } from '../shards/refs.ts';
import { keyOf } from '../system/fingerprint.ts';
import type { Job } from '../workers/job.ts';
import { scanShards, type Runner } from '../workers/pool.ts';
import { packSize, scanFilled, scanSizes, unpackSize } from './scans.ts';

/** The columns on which a row's size depends. */
export const SIZE_COLUMNS = ['height', 'width', 'orientation', 'md5'];

/** The size of each row of a shard, as a position in `SizeCache.sizes`. */
export interface SizeIds {
  /** The sizes that the trainer gets, which are those after the user's crops. */
  ids: Uint32Array;
  uncropped: Uint32Array;
}

/** One shard's size ids as they were read, and after the latest set of crops. */
interface CachedIds {
  uncropped: Uint32Array;
  cropped?: { key: string; ids: Uint32Array };
}

export class SizeCache {
  private readonly distinctSizes: Size[] = [];
  private readonly numbers = new Map<number, number>();
  private readonly known = new Map<string, CachedIds>();
  private readonly filled = new Map<string, Uint8Array>();

  constructor(private readonly runner: Runner) {}

  /** Every size that has been met. The list only ever grows, and NaN is an unknown side. */
  get sizes(): readonly Size[] {
    return this.distinctSizes;
  }

  private numberOf(packed: number): number {
    const known = this.numbers.get(packed);
    if (known !== undefined) return known;
    const number = this.distinctSizes.length;
    this.numbers.set(packed, number);
    this.distinctSizes.push(unpackSize(packed));
    return number;
  }

  private withCrops(known: CachedIds, { crops }: AssembledShard): Uint32Array {
    if (!crops) return known.uncropped;
    if (known.cropped?.key === crops.key) return known.cropped.ids;
    const ids = known.uncropped.slice();
    crops.rows.forEach((row, i) => {
      const whole = this.distinctSizes[ids[row]];
      const crop = crops.crops[i];
      // Columns may lack a size, or give it as stored where the picture is turned.
      const isSwapped = whole.width === crop.of.height && whole.height === crop.of.width;
      const isTrusted = whole.width > 0 && !isSwapped;
      const { height, width } = regionIn(crop, isTrusted ? whole : crop.of);
      ids[row] = this.numberOf(packSize(height, width));
    });
    known.cropped = { key: crops.key, ids };
    return ids;
  }

  /** Reads the sizes that are not cached, and returns a function that gives each shard's. */
  async idsOf(shards: AssembledShard[], sizing: SizingOptions, job: Job) {
    const all = shards.map((shard) => {
      const ref = refForColumns(shard.info, SIZE_COLUMNS);
      return { shard, ref, key: refKey(ref) + keyOf(sizing) };
    });
    const unknown = new Map(
      all.filter(({ key }) => !this.known.has(key)).map(({ key, ref }) => [key, ref]),
    );
    await scanShards(
      this.runner,
      { label: 'Reading sizes', task: scanSizes, shards: [...unknown] },
      ([, shard]) => ({ shard, sizing }),
      ([key], { ids, sizes }) => {
        const numbers = sizes.map((packed) => this.numberOf(packed));
        for (let row = 0; row < ids.length; row++) ids[row] = numbers[ids[row]];
        this.known.set(key, { uncropped: ids });
      },
      job,
    );
    const byFile = new Map<string, SizeIds>();
    for (const { shard, key } of all) {
      const known = this.known.get(key) ?? { uncropped: new Uint32Array() };
      byFile.set(shard.info.file, {
        uncropped: known.uncropped,
        ids: this.withCrops(known, shard),
      });
    }
    const none = new Uint32Array();
    return ({ info }: AssembledShard) => byFile.get(info.file) ?? { ids: none, uncropped: none };
  }

  /**
   * Runs `scanFilled` where its result is not cached, and returns a function that gives each
   * shard's.
   */
  async filledIn(shards: AssembledShard[], columns: string[], job: Job) {
    const refOfShard = ({ info }: AssembledShard) => refForColumns(info, columns);
    const keyOfShard = (shard: AssembledShard) => refKey(refOfShard(shard)) + keyOf(columns);
    const unknown = shards.filter((shard) => !this.filled.has(keyOfShard(shard)));
    await scanShards(
      this.runner,
      { label: 'Reading columns', task: scanFilled, shards: columns.length > 0 ? unknown : [] },
      (shard) => ({ shard: refOfShard(shard), columns }),
      (shard, filled) => this.filled.set(keyOfShard(shard), filled),
      job,
    );
    return (shard: AssembledShard) => this.filled.get(keyOfShard(shard));
  }
}

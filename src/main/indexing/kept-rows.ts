import { countOf, type ShardRows } from '../formats/index/selection.ts';
import { countBits, maskOf, rowsOf, type Mask } from './mask.ts';

/** A shard's kept rows. Counting needs only their mask, so the list is made when it is asked for. */
export class KeptRows {
  readonly count: number;
  /** The number of entries that they make in an index, which counts their repeats. */
  readonly indices: number;

  constructor(
    readonly mask: Mask,
    private listed?: ShardRows,
  ) {
    this.count = listed?.rows.length ?? countBits(mask);
    this.indices = listed ? countOf(listed) : this.count;
  }

  static ofList(list: ShardRows, shardRows: number): KeptRows {
    return new KeptRows(maskOf(list.rows, shardRows), list);
  }

  get list(): ShardRows {
    this.listed ??= { rows: rowsOf(this.mask) };
    return this.listed;
  }
}

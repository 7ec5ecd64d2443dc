/** What a workspace holds at one moment. It never changes, so a call sees one state from start to end. */
import { randomUUID } from 'node:crypto';
import type { RowsInfo } from '../../shared/api/dataset.ts';
import type { DiskChanges } from '../../shared/api/project.ts';
import type { MultiresoConfig } from '../../shared/config/model.ts';
import { InputError } from '../../shared/errors.ts';
import type { Field } from '../../shared/features.ts';
import { addTo } from '../../shared/maps.ts';
import { groupBySplit } from '../../shared/split-names.ts';
import { trainingOf, type Training } from '../../shared/trainers/all.ts';
import { settingsOfBuckets } from '../../shared/trainers/hunyuandit.ts';
import type { TrainerChoice } from '../../shared/trainers/trainer.ts';
import { asBuffer } from '../formats/bytes.ts';
import type { Cell } from '../formats/cell.ts';
import { partOf } from '../formats/shard.ts';
import { countBits, emptyMask, hasBit, or, type Mask } from '../indexing/mask.ts';
import { locateList, type SearchRoots } from '../indexing/plan.ts';
import type { SizingOptions } from '../indexing/sizes.ts';
import {
  maskOfPart,
  partsOfShard,
  type AssembledShard,
  type Assembly,
  type JudgedPart,
  type ShardPart,
  type Resolution,
} from '../project/assembly.ts';
import { openShard } from '../shards/open-shard.ts';
import { readBatch } from '../shards/read-rows.ts';
import { refKey } from '../shards/refs.ts';
import { fingerprint, md5 } from '../system/fingerprint.ts';
import { Epoch } from '../trainers/epoch.ts';
import type { TrainedRows } from '../trainers/epochs.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import type { WorkspaceResources } from './resources.ts';
import type { WindowShard } from './row-ids.ts';

/** How the rows of an index match those of the open data. */
export interface IndexComparison {
  /** By the file of a shard, how often the index lists each of its rows. */
  copies: Map<string, Uint32Array>;
  /** The index's shards that are not the open data's. They are shown only among the differences. */
  foreign: WindowShard[];
}

/** All that a snapshot is made from. */
interface SnapshotState {
  assembly: Assembly;
  /** Absent until the rules have run. */
  resolution?: Resolution;
  /** HunyuanDiT's bucket settings, as they last were without an error. */
  buckets?: MultiresoConfig;
  trainer: TrainerChoice;
  roots: SearchRoots;
  /** Whether pictures are shown, and bucketed, with their EXIF orientation applied. */
  isUpright: boolean;
  showsComputed: boolean;
  /** What has changed on disk, by the path of each source. */
  disk: Map<string, DiskChanges>;
  /** Matches a snapshot's rows with the index under comparison, if there is one. */
  compare(snapshot: Snapshot, job: Job): Promise<IndexComparison> | undefined;
}

/** Some rows of one shard, as `read` gives them. */
interface ShardBatch {
  shard: WindowShard;
  /** The wanted columns, with the types that they have in this shard. */
  fields: Field[];
  rows: { id: number; cells: Cell[] }[];
}

/** How many rows are read at a time. Between batches, other calls get their turn. */
const BATCH_ROWS = 512;

export class Snapshot {
  /** No two snapshots have the same id. */
  readonly id = randomUUID();
  readonly fields: Field[];
  readonly shards: WindowShard[];
  private readonly shardsByFile: Map<string, WindowShard>;
  private readonly partsByFile = new Map<string, JudgedPart[]>();
  private cachedContentKey: string | undefined;
  private cachedEpoch: Epoch | undefined;

  constructor(
    readonly state: Readonly<SnapshotState>,
    readonly resources: Readonly<WorkspaceResources>,
  ) {
    const { assembly, resolution, showsComputed } = state;
    this.fields = showsComputed ? [...assembly.fields, ...assembly.computed] : assembly.fields;
    this.shards = resources.ids.give(assembly.shards);
    this.shardsByFile = new Map(this.shards.map((shard) => [shard.info.file, shard]));
    for (const part of resolution?.parts ?? []) addTo(this.partsByFile, part.shard.info.file, part);
  }

  /**
   * A hash that is the same for two snapshots with the same rows and cells, whatever their rules.
   */
  get contentKey(): string {
    const { vectorColumn } = this.state.assembly;
    const describe = ({ shown, splits, firstId, crops, edited }: WindowShard) => [
      refKey(shown) + (crops?.key ?? ''),
      edited.map(({ models }) => models.size),
      firstId,
      splits.map(({ name, rows }) => [name, rows && md5(asBuffer(rows))]),
    ];
    this.cachedContentKey ??= fingerprint([this.fields, vectorColumn, this.shards.map(describe)]);
    return this.cachedContentKey;
  }

  requireResolution(): Resolution {
    const { resolution } = this.state;
    if (!resolution)
      throw new InputError('The rules have not run. Mend the config to see kept and dropped rows.');
    return resolution;
  }

  requireBuckets(): MultiresoConfig {
    if (!this.state.buckets)
      throw new InputError('The bucket settings have an error. Mend them first.');
    return this.state.buckets;
  }

  /** Returns a trainer with its settings. It is the project's trainer, unless another is named. */
  training(name = this.state.trainer.name): Training {
    const { trainer, buckets } = this.state;
    const shapes = name === 'hunyuandit' && buckets ? settingsOfBuckets(buckets) : undefined;
    return trainingOf(name, trainer.settings[name], shapes);
  }

  /**
   * How the size of a picture is found. An index is bucketed as its pictures are stored, but only
   * for the trainer that reads it.
   */
  get sizing(): SizingOptions {
    const { buckets, roots, isUpright, trainer } = this.state;
    return {
      md5File: buckets?.md5File ? locateList(buckets.md5File, roots) : undefined,
      isUpright: isUpright || trainer.name !== 'hunyuandit',
    };
  }

  get trainedRows(): TrainedRows {
    return { resolution: this.requireResolution(), sizing: this.sizing };
  }

  /** Batches the kept rows for one epoch, for the project's trainer unless another is given. */
  async epoch(job: Job, training?: Training): Promise<Epoch> {
    const { epochs } = this.resources;
    if (training) return epochs.of(this.trainedRows, training, job);
    const own = this.training();
    const counted = await epochs.count(this.trainedRows, own, job);
    // Several calls ask at once, and the first to get here works it out.
    this.cachedEpoch ??= new Epoch(own, epochs.sizes.sizes, counted);
    return this.cachedEpoch;
  }

  /** Matches the rows with the index under comparison. It returns undefined if there is none. */
  async comparison(job: Job): Promise<IndexComparison | undefined> {
    return this.state.compare(this, job);
  }

  shardAt(file: string): WindowShard | undefined {
    return this.shardsByFile.get(file);
  }

  /** True for a shard of an earlier snapshot, whose source is still here but no longer has it. */
  hasReplaced({ info, firstId, source }: WindowShard): boolean {
    const hasSource = this.state.assembly.sources.some(({ path }) => path === source.path);
    return hasSource && this.shardAt(info.file)?.firstId !== firstId;
  }

  partsOf({ info }: AssembledShard): JudgedPart[] {
    return this.partsByFile.get(info.file) ?? [];
  }

  /** Returns the union, over a shard's parts, of the rows that `pick` gives. */
  union(shard: AssembledShard, pick: (part: JudgedPart) => Mask): Mask {
    return this.partsOf(shard).map(pick).reduce(or, emptyMask(shard.info.rows));
  }

  keptMask(shard: AssembledShard): Mask {
    return this.union(shard, ({ kept }) => kept.mask);
  }

  /** Returns how often the index lists a row, which is 0 for a dropped one. */
  copies(shard: AssembledShard, row: number): number {
    let copies = 0;
    for (const { kept } of this.partsOf(shard)) {
      if (!hasBit(kept.mask, row)) continue;
      const hasRepeats = kept.indices !== kept.count;
      const repeat = hasRepeats ? kept.list.repeats?.[partOf(kept.list.rows, row - 1)] : undefined;
      copies += repeat ?? 1;
    }
    return copies;
  }

  /**
   * Takes rising `ids`, and yields each shard with the numbers that those rows have within it. A
   * shard with more than `maxRows` of them comes several times.
   */
  *byShard(ids: Uint32Array, maxRows = Infinity): Generator<[WindowShard, Uint32Array]> {
    for (let at = 0; at < ids.length;) {
      const shard = this.resources.ids.shardOf(ids[at]);
      const end = Math.min(at + maxRows, partOf(ids, shard.firstId + shard.rows - 1));
      yield [shard, ids.slice(at, end).map((id) => id - shard.firstId)];
      at = end;
    }
  }

  /** Reads the `wanted` columns of the rows with these rising `ids`. */
  async *read(ids: Uint32Array, wanted: Field[], job: Job): AsyncGenerator<ShardBatch> {
    for (const [shard, numbers] of this.byShard(ids, BATCH_ROWS)) {
      const { fields, rows } = await readBatch(await openShard(shard.shown), numbers, wanted);
      yield {
        shard,
        fields,
        rows: rows.map((cells, i) => ({ id: shard.firstId + numbers[i], cells })),
      };
      await yieldOrAbort(job);
    }
  }

  describeRows(): RowsInfo {
    const pieces = this.shards.flatMap(partsOfShard);
    const count = (own: ShardPart[]) =>
      own.reduce((sum, { shard, rows }) => sum + (rows ? countBits(rows) : shard.info.rows), 0);
    const splits = groupBySplit(pieces, ({ split }) => split).map(([name, own]) => ({
      name,
      rows: count(own),
    }));
    const hasGaps = this.shards.some((shard) => {
      const hasMovedRows = shard.splits[0].rows !== undefined;
      return shard.firstId !== shard.firstNumber || hasMovedRows;
    });
    return { fields: this.fields, splits, ownRows: count(pieces), hasGaps };
  }
}

/** Returns a shard's rows that are in `split`, or in any split. Undefined stands for every row. */
export function rowsInSplit(shard: AssembledShard, split: string | undefined): Mask | undefined {
  const pieces = partsOfShard(shard).filter(
    (piece) => split === undefined || piece.split === split,
  );
  if (pieces.some(({ rows }) => !rows)) return undefined;
  return pieces.map(maskOfPart).reduce(or, emptyMask(shard.info.rows));
}

export function splitOfRow({ splits }: AssembledShard, row: number): string {
  return (splits.find(({ rows }) => !rows || hasBit(rows, row)) ?? splits[0]).name;
}

/**
 * The two stages between a project and a `Dataset`, and the datasets that are made of them:
 *   Project ──Resolver.assemble──► Assembly ──applyRules──► Resolution ──keptRows──► Dataset
 */
import type { DatasetKind } from '../../shared/api/dataset.ts';
import type { ConfigWarning, Funnel } from '../../shared/api/evaluation.ts';
import type { EditCounts, JoinInfo } from '../../shared/api/project.ts';
import type { UserCrop } from '../../shared/crops.ts';
import { InputError } from '../../shared/errors.ts';
import type { Field } from '../../shared/features.ts';
import { groupBySplit } from '../../shared/split-names.ts';
import type { Dataset, ShardInfo } from '../dataset/dataset.ts';
import type { IndexFile } from '../formats/index/read.ts';
import type { ShardRows } from '../formats/index/selection.ts';
import { partOf, type CropLayer, type Layer } from '../formats/shard.ts';
import type { Judgement, RuleMeasurements } from '../indexing/judge.ts';
import { KeptRows } from '../indexing/kept-rows.ts';
import { fullMask, rowsOf, type Mask } from '../indexing/mask.ts';
import type { BasePlan, MatchedShard } from '../indexing/plan.ts';
import { addLayers } from '../shards/refs.ts';
import { statOf } from '../system/paths.ts';
import type { Embeddings } from '../vectors/layers.ts';
import type { EditedColumn } from './edit-layers.ts';
import type { EntryClaim } from './entries.ts';
import type { Source } from './source.ts';

/** A shard of a source, with the project's layers laid over it. */
export interface AssembledShard {
  source: Source;
  /**
   * The shard with the layers that are exported: what was read from its files, joined columns and
   * edits.
   */
  info: ShardInfo;
  /**
   * The shard as rules and the window see it, which adds computed columns, scores and embeddings.
   */
  shown: ShardInfo;
  /**
   * The splits of its rows: its own first, and then those that rows were moved to. No mask means
   * every row.
   */
  splits: { name: string; rows?: Mask }[];
  edited: EditedColumn[];
  /**
   * Its crops. This layer is laid only on what is exported, since reading through it cuts the
   * pictures.
   */
  crops?: CropLayer;
  /** Its embeddings, which go wherever all columns do, but to no trainer. */
  embeddings?: Layer;
  /** Rows that were moved to another split. */
  moved: number[];
}

/** Returns the path that a user knows the shard by: its file, or for a listing its source. */
export function pathOfShard({ source, info }: AssembledShard): string {
  return source.listing ? source.path : info.file;
}

/** The rows of one shard that are in one split, or some of those. */
export interface ShardPart {
  shard: AssembledShard;
  split: string;
  /** Absent for every row. */
  rows?: Mask;
}

/**
 * A part that an entry of the config, or an index, takes. A shard that is matched twice gives two.
 */
export interface TakenPart extends ShardPart {
  /** How the config's entry matched it. Absent for an index. */
  match?: MatchedShard;
  /** The rows that an index lists. */
  listed?: ShardRows;
  /**
   * True for rows such as a test split's, which the rules filter, but which are neither repeated
   * nor exported for training.
   */
  isHeldOut: boolean;
}

/** A taken part, with the rows of it that are kept. */
export interface JudgedPart extends TakenPart {
  kept: KeptRows;
  /** What each rule made of the rows. Absent for an index, which gives no reasons. */
  why?: { judgement: Judgement; measurements: RuleMeasurements };
}

/**
 * All the rows that a project has, before its rules are applied: its sources' shards with every
 * layer laid, and which of their rows the config takes.
 */
export interface Assembly {
  kind: DatasetKind;
  sources: Source[];
  /** Tables that are joined to the rows. */
  tables: Source[];
  /**
   * The columns that are stored or exported: those of the sources, of joins, and those that the
   * user added.
   */
  fields: Field[];
  /** The columns that are only worked out, for rules and the window. */
  computed: Field[];
  shards: AssembledShard[];
  /** The parts that the config or the index takes, in the order in which they are listed. */
  taken: TakenPart[];
  /** Splits of the opened data that no entry takes. They stay whole. */
  untaken: ShardPart[];
  /** The config with its files. It has one shard for each taken part. Absent without a config. */
  plan?: BasePlan;
  /** The index that was opened, which then stands in for a config. */
  index?: IndexFile;
  /** The entries of the config that name each source. */
  claims: Map<Source, EntryClaim[]>;
  joins: JoinInfo[];
  edits: EditCounts;
  /** Shards whose quality scores are wanted, and have not been measured. */
  unscored: ShardInfo[];
  /** True if a rule reads a quality score. */
  needsScores: boolean;
  /** Set where the project has an image model. */
  embeddings?: Embeddings;
  /** The column by which rows are compared, if there is one. */
  vectorColumn?: string;
  /** The column that the word error rate compares with the transcripts. */
  secondTranscript?: string;
}

/** An assembly to which the rules have been applied, so that each row is kept or dropped. */
export interface Resolution extends Assembly {
  /** One for each taken part, in the same order. */
  parts: JudgedPart[];
  /** How many rows each rule drops, and how many are left. */
  funnel: Funnel;
  /** Warnings about the config. */
  warnings: ConfigWarning[];
  /**
   * Returns the row that is kept in place of a duplicate. Set only where duplicates are removed.
   */
  originalOf?(part: JudgedPart, row: number): { shard: AssembledShard; row: number } | undefined;
}

export function maskOfPart({ shard, rows }: Pick<ShardPart, 'shard' | 'rows'>): Mask {
  return rows ?? fullMask(shard.info.rows);
}

export function partsOfShard(shard: AssembledShard): ShardPart[] {
  return shard.splits.map(({ name, rows }) => ({ shard, split: name, rows }));
}

function datasetOf(assembly: Assembly, shards: { split: string; shard: ShardInfo }[]): Dataset {
  const { kind, fields, sources, tables, index, vectorColumn } = assembly;
  const splits = groupBySplit(shards, ({ split }) => split).map(([name, own]) => ({
    name,
    shards: own.map(({ shard }) => shard),
  }));
  const listed = [...sources, ...tables].filter(({ listing }) => listing);
  const onlySource = sources.length === 1 ? sources[0] : undefined;
  const info = onlySource?.info;
  const configs = onlySource?.configs;
  const inputs = listed.map(({ path }) => path);
  return { kind, fields, splits, info, configs, index, inputs, vectorColumn };
}

/** Returns the crop that the user gave a row, if any. */
export function ownCropOf({ crops }: AssembledShard, row: number): UserCrop | undefined {
  if (!crops) return undefined;
  const at = partOf(crops.rows, row - 1);
  return crops.rows[at] === row ? crops.crops[at] : undefined;
}

/**
 * Returns the shard as it is exported: with its embeddings and, if `isCropped`, with its pictures
 * cut.
 */
export function exportedShard(
  { info, embeddings, crops }: AssembledShard,
  isCropped = true,
): ShardInfo {
  const embedded = embeddings ? addLayers(info, embeddings) : info;
  return crops && isCropped ? addLayers(embedded, crops) : embedded;
}

function selectionOf({ shard, split, rows }: ShardPart, isCropped = true) {
  const info = exportedShard(shard, isCropped);
  return { split, shard: { ...info, ...(rows && { selected: { rows: rowsOf(rows) } }) } };
}

/** Returns every row, whatever the rules say. Its pictures are whole unless `isCropped`. */
export function allRows(assembly: Assembly, isCropped = false): Dataset {
  const parts = assembly.shards.flatMap(partsOfShard);
  return datasetOf(
    assembly,
    parts.map((part) => selectionOf(part, isCropped)),
  );
}

/** Returns the rows that the rules keep, with their repeats, and the splits that no entry takes. */
export function keptRows(resolution: Resolution): Dataset {
  const kept = resolution.parts.map(({ shard, split, kept: { list } }) => ({
    split,
    shard: { ...exportedShard(shard), selected: list },
  }));
  return datasetOf(resolution, [...kept, ...resolution.untaken.map((part) => selectionOf(part))]);
}

/** The parts that are trained on: those of `split`, or else all that are not held out. */
export function trainedParts({ parts }: Resolution, split?: string): JudgedPart[] {
  return parts.filter((part) => (split === undefined ? !part.isHeldOut : part.split === split));
}

/**
 * Throws if a source or a join has failed, since an export that silently lacked one would be worse
 * than none. Pass false for `isExpected` if the path was only just typed: a missing one is then not
 * said to have moved.
 */
export function requireSources(
  { sources, tables, joins }: Pick<Assembly, 'sources' | 'tables' | 'joins'>,
  isExpected = true,
): void {
  const lost = [...sources, ...tables].find(({ failure }) => failure);
  const failure = lost?.failure ?? joins.find((join) => join.failure)?.failure;
  if (lost && !statOf(lost.path) && isExpected)
    throw new InputError(
      `The source ${lost.path} is not there. Plug its drive in, say where it has moved to, or remove it. Its edits are kept.`,
    );
  if (failure) throw new InputError(failure);
}

/** True while a source is shown as it was last seen, until a refresh. */
export function isUnchecked({ sources }: Assembly): boolean {
  return sources.some(({ listing }) => listing?.isUnchecked);
}

/** Returns the assembly without its unmeasured scores, unless a rule waits for those. */
export function withoutOptionalScores(assembly: Assembly): Assembly {
  return assembly.needsScores ? assembly : { ...assembly, unscored: [] };
}

export const NO_ASSEMBLY: Assembly = {
  kind: 'config',
  sources: [],
  tables: [],
  fields: [],
  computed: [],
  shards: [],
  taken: [],
  untaken: [],
  claims: new Map(),
  joins: [],
  edits: { cells: 0, modelWritten: 0, conflicts: 0, orphans: 0 },
  unscored: [],
  needsScores: false,
};

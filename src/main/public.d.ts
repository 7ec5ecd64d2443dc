/** The library's contract. `library.ts` is checked against it, and it ships as the package's types. */

/** A fault in the data or the arguments. Its message says where, and what to do. */
export declare class InputError extends Error {}

/** Options for any call that may take long. */
export interface JobOptions {
  signal?: AbortSignal;
  /** `total` is 0 when it is not known. */
  onProgress?(progress: { label: string; done: number; total: number }): void;
  /** By default, warnings go to `process.emitWarning`. */
  onWarning?(message: string): void;
  /** Worker threads. The default is one per core. */
  workers?: number;
}

// Values

/**
 * What a cell of a row holds. A 64-bit integer is a number, or a bigint past 2⁵³. A class label is
 * its number, a time or a decimal is text, and an image, a sound or binary data is its file's
 * bytes.
 */
export type Value = null | boolean | number | bigint | string | Uint8Array | Value[] | Row;
export interface Row {
  [column: string]: Value;
}
/** A row to write. Lists may be typed arrays, labels may be names, and media may be a path. */
export type Example = Record<string, unknown>;

/**
 * A column's type: a dtype such as `'int32'`, `'image'`, `'audio'`, or a feature in the JSON of
 * `datasets`.
 */
export type Feature = string | object;
export type Features = Record<string, Feature>;

/** An array of numbers with any number of dimensions. */
export interface Tensor {
  dtype: string;
  shape: number[];
  /** In row-major order. `bool` is held in a Uint8Array, and `float16` is widened to `float32`. */
  data:
    | Int8Array
    | Uint8Array
    | Int16Array
    | Uint16Array
    | Int32Array
    | Uint32Array
    | BigInt64Array
    | BigUint64Array
    | Float32Array
    | Float64Array;
}

export interface Size {
  height: number;
  width: number;
}

/**
 * Decodes a picture to RGB, of shape [height, width, 3]. With a size, it is scaled to cover that
 * size and cropped at the centre.
 */
export declare function decodeImage(bytes: Uint8Array, size?: Size): Promise<Tensor>;

/** Decodes a sound to samples between -1 and 1, of shape [channels, frames]. */
export declare function decodeAudio(
  bytes: Uint8Array,
  options?: { samplingRate?: number; mono?: boolean },
): Promise<Tensor & { samplingRate: number }>;

// Datasets

/** A kind of training, for which `prepareForTask` renames and casts the columns. */
export type Task =
  | 'text-classification'
  | 'question-answering'
  | 'image-classification'
  | 'audio-classification'
  | 'speech-recognition'
  | 'text-to-image';

/**
 * The columns that must change with a picture when it is turned or shrunk. Each option is worked
 * out from the data unless it is given.
 */
export interface Followers {
  /** The columns whose values are ids or measurements, and are never blended. */
  masks?: string[];
  /**
   * The format of the bounding boxes. `upright` says that they were drawn on the upright pictures,
   * and need no turning.
   */
  boxes?: 'xywh' | 'xyxy' | 'centre' | 'upright';
}

/** One transformation of a dataset, as in a recipe. */
export type Step =
  | {
      step: 'split';
      validation?: number;
      test?: number;
      seed?: number;
      stratify?: string;
      together?: 'similar' | 'near' | 'exact' | 'none';
      /** For `similar`: the cosine above which rows stay together, and the column of vectors. */
      similarity?: number;
      vectors?: string;
    }
  | { step: 'shuffle'; seed?: number }
  | { step: 'select'; split?: string; offset?: number; limit?: number; rows?: number[] }
  | { step: 'sort'; column: string; descending?: boolean }
  | { step: 'concatenate'; sources?: (string | Dataset)[]; into?: string }
  | { step: 'rename'; column: string; to: string }
  | { step: 'remove'; columns: string[] }
  | { step: 'cast'; column: string; type: Feature }
  | { step: 'flatten' }
  | { step: 'class_encode'; column: string }
  | { step: 'extract'; pattern: string; column?: string }
  | ({ step: 'upright' } & Followers)
  | ({ step: 'resize'; max_side: number } & Followers)
  | { step: 'resample'; rate: number }
  | { step: 'prepare_for_task'; task: Task; columns?: Record<string, string> };

/** Options that let the result of a function of yours be cached. */
export interface CacheOptions extends JobOptions {
  /**
   * Everything outside the function that its result depends on; `[]` if nothing. The result is
   * cached only when this is given, since a function's text does not show what it closes over.
   */
  inputs?: unknown;
  /** Files that the function reads. */
  files?: string[];
}

export interface MapOptions extends CacheOptions {
  /** Types for the result's columns. The rest keep theirs if they fit, or else are inferred. */
  features?: Features;
  /** Columns of the input to leave out. */
  remove?: string[];
}

/** The classes of a label column, whose cells are positions in `names`. */
export interface ClassLabel {
  names: string[];
  toNumber(name: string): number;
  toName(number: number): string;
}

/** How `Dataset.batches` groups rows and decodes their media. */
export interface BatchOptions {
  batchSize: number;
  columns?: string[];
  /** If given, the rows are shuffled with this seed. */
  seed?: number;
  dropLast?: boolean;
  imageSize?: Size;
  /** Audio is mixed to mono, resampled, and padded with zeros or cut to `frames`. */
  audio?: { samplingRate: number; frames: number };
}

/** Rows on disk, in named splits. It never changes: each operation gives a new dataset. */
export interface Dataset extends AsyncIterable<Row> {
  /** The number of rows in all splits. Rows are numbered through the splits, in their order. */
  readonly length: number;
  readonly splits: string[];
  /** The type of each column, in the JSON of `datasets`. */
  readonly features: Record<string, object>;
  readonly info: Row;
  split(name: string): Dataset;
  get(row: number): Promise<Row>;
  classLabel(column: string): ClassLabel;
  transform(steps: Step[], options?: JobOptions): Promise<Dataset>;
  prepareForTask(task: Task, columns?: Record<string, string>): Promise<Dataset>;
  filter(
    keep: (row: Row, index: number) => boolean | Promise<boolean>,
    options?: CacheOptions,
  ): Promise<Dataset>;
  /**
   * Changes each row. The columns that `change` returns are added to the row, or replace its own.
   */
  map(
    change: (row: Row, index: number) => Example | Promise<Example>,
    options?: MapOptions,
  ): Promise<Dataset>;
  /**
   * Like `map`, but `change` takes and returns a batch as an object of columns. To change the
   * number of rows, return or `remove` every column.
   */
  mapBatches(
    change: (
      batch: Record<string, Value[]>,
    ) => Record<string, ArrayLike<unknown>> | Promise<Record<string, ArrayLike<unknown>>>,
    options?: MapOptions & { batchSize?: number },
  ): Promise<Dataset>;
  /**
   * Yields the rows in batches. Numbers, labels, arrays and media become tensors. Other columns
   * stay lists of values.
   */
  batches(options: BatchOptions): AsyncIterable<Record<string, Tensor | Value[]>>;
  save(target: string, options?: JobOptions & { overwrite?: boolean }): Promise<void>;
}

export interface LoadOptions extends JobOptions {
  config?: string;
  features?: Features;
  labels?: 'keep' | 'drop';
  mediaColumn?: string;
  /** The tables to join to a folder's files, by their names within it. */
  tables?: string[];
  captionExtension?: string;
  /** The rules for reading untidy folders to turn off, as `--without` names them. */
  without?: string[];
  encoding?: string;
  /** Allows a builder script to run. */
  trust?: boolean;
  /** Values that replace those of a builder's config. */
  parameters?: Record<string, unknown>;
}

/** Opens a project, a folder, an archive, a table, a dataset, shards, an index or a config, in place. */
export declare function loadDataset(
  source: string | string[],
  options?: LoadOptions,
): Promise<Dataset>;

export type Examples<Item> = Iterable<Item> | AsyncIterable<Item>;

/** Makes the split `train` from rows, a generator of rows, or an object of columns. */
export declare function createDataset(
  data: Examples<Example> | (() => Examples<Example>) | Record<string, ArrayLike<unknown>>,
  options?: JobOptions & { features?: Features; split?: string },
): Promise<Dataset>;

// Indexes

/**
 * Builds a base index from the YAML config at the path `config`, and returns the files that it
 * wrote.
 */
export declare function buildBaseIndex(
  config: string,
  target: string,
  options?: JobOptions,
): Promise<string[]>;
/**
 * Builds a multireso index from the YAML config at the path `config`, and returns the files that it
 * wrote.
 */
export declare function buildMultiresoIndex(
  config: string,
  target: string,
  options?: JobOptions,
): Promise<string[]>;

/** An open Index V2 file, read as a trainer reads it. */
export interface Index {
  /** The number of rows, with repeats. A multireso index numbers them bucket by bucket. */
  readonly length: number;
  /** The buckets, in rising order of height over width. A base index has none. */
  readonly buckets: (Size & { length: number })[];
  get(row: number, columns?: string[]): Promise<Row>;
  /** The row's picture, at its target size if it has one. */
  image(row: number, column?: string): Promise<Tensor>;
  targetSize(row: number): Size | undefined;
  /** Every row number, in an order that the seed decides. */
  shuffled(seed: number): Uint32Array;
  /** One rank's batches. Every rank gets as many, and at each training step all have the same bucket. */
  batches(options: {
    batchSize: number;
    worldSize?: number;
    rank?: number;
    seed?: number;
  }): Iterable<{ rows: number[]; size?: Size }>;
}

export declare function openIndex(path: string): Promise<Index>;

// Builders

/** A URL or path, or lists and objects of them at any depth. */
export type Nested = string | readonly Nested[] | { readonly [key: string]: Nested };
/** The shape of `Given`, with a local path in the place of each URL or path. */
export type Paths<Given> = Given extends string
  ? string
  : { -readonly [Key in keyof Given]: Paths<Given[Key]> };

/** What a builder script is given to fetch and unpack its files. */
export interface Downloads {
  /** Gives a local path for each URL or path. A relative path starts at the script's folder. */
  download<Given extends Nested>(sources: Given): Promise<Paths<Given>>;
  /** Unpacks a zip or tar into a folder of the cache, or a `.gz` into a file. */
  extract(archive: string): Promise<string>;
  /** The files of a zip or tar in their stored order, without unpacking it. */
  iterate(archive: string): AsyncIterable<{ name: string; read(): Promise<Uint8Array> }>;
}

/** The default export of a builder script. */
export interface Builder<Parameters extends object = Record<string, unknown>> {
  info?: {
    description?: string;
    license?: string;
    homepage?: string;
    citation?: string;
    creator?: string;
    task_templates?: { task: Task; columns: Record<string, string> }[];
  };
  configs?: Record<string, Parameters>;
  /** The config to use when none is named. It is not needed where there is only one. */
  defaultConfig?: string;
  /** The SHA-256 that each URL or path must have. */
  checksums?: Record<string, string>;
  features(parameters: Parameters): Features;
  /** For each split, a generator of examples, each with a key that is unique in the split. */
  splits(parameters: Parameters, downloads: Downloads): Promise<SplitGenerators> | SplitGenerators;
}

export type SplitGenerators = Record<
  string,
  () => Examples<readonly [key: string | number, example: Example]>
>;

// Metrics

/**
 * Defines a metric by figures that add up over rows, and by the scores that follow from their
 * totals.
 */
export interface MetricDefinition<Config = unknown> {
  /** Named variants of the metric. The first is the default. */
  configs?: Record<string, Config>;
  count(prediction: Value, reference: Value, config: Config): Record<string, number>;
  compute(totals: Record<string, number>, config: Config): Record<string, number>;
}

/** A metric's totals so far, as plain JSON to send between workers. */
export interface MetricState {
  version: 1;
  metric: string;
  totals: Record<string, string>;
}

/** A metric that is being added up. */
export interface Metric {
  add(predictions: ArrayLike<Value>, references: ArrayLike<Value>): void;
  state(): MetricState;
  /**
   * Adds another worker's totals. The result does not depend on how the rows were divided, or on
   * the order of merging.
   */
  merge(state: MetricState): void;
  compute(): Record<string, number>;
}

export declare function createMetric<Config>(
  metric: 'accuracy' | 'f1' | 'squad' | 'bleu' | 'wer' | MetricDefinition<Config>,
  config?: string,
): Metric;

/** What Quiver knows of a trainer. Each has one file beside this, and a line in `all.ts`. */
import type { Size } from '../buckets.ts';

export const TRAINER_NAMES = [
  'hunyuandit',
  'sd-scripts',
  'musubi-tuner',
  'ai-toolkit',
  'onetrainer',
  'diffusion-pipe',
] as const;
export type TrainerName = (typeof TRAINER_NAMES)[number];

/** A trainer's settings under its own keys. A value is JSON, or the text that was typed. */
export type TrainerSettingValues = Record<string, unknown>;

/**
 * A project's trainer, with the settings of every trainer, which are kept while another is chosen.
 */
export interface TrainerChoice {
  name: TrainerName;
  settings: Partial<Record<TrainerName, TrainerSettingValues>>;
}

/** How the window shows a setting: as a checkbox if it is true or false, and else as a field. */
export interface SettingControl {
  key: string;
  label: string;
  /** The values to choose from, each with its label. */
  choices?: [number, string][];
}

/** A program that trains on pictures, such as sd-scripts. */
export interface Trainer {
  title: string;
  /** The key of every setting, other spellings included. */
  keys: string[];
  /** Returns the settings with each other spelling of a key replaced by the usual one. */
  respell?(given: TrainerSettingValues): TrainerSettingValues;
  /**
   * Works out how the trainer behaves with these settings. Throws an `InputError` for a value that
   * it would refuse.
   */
  setUp(given: TrainerSettingValues): TrainerSetup;
}

/** How a trainer buckets, batches and reads pictures with one set of settings. */
export interface TrainerSetup {
  /** The settings, with the defaults filled in. */
  values: TrainerSettingValues;
  /** The settings that shape buckets and batches, as far as they apply now. */
  controls: SettingControl[];
  bucketing(): Bucketing;
  batching: Batching;
  /** Variations to compare the current settings with. Each replaces some of them. */
  alternatives: { title: string; settings: TrainerSettingValues }[];
  /** Absent for HunyuanDiT, which reads an index and no folders. */
  layout?: FolderLayout;
}

/** What a picker returns in place of a bucket's number. */
export const TOO_SMALL_FOR_BUCKET = -1;
export const SIZE_UNKNOWN = -2;

/** Returns a picture's bucket, as a position in `Bucketing.buckets`. */
export type BucketPicker = (width: number, height: number) => number;

/** A trainer's buckets, and how it picks one for a picture. */
export interface Bucketing {
  /** Where the trainer has no fixed list of buckets, this grows as they are picked. */
  buckets: Size[];
  /** One picker for each resolution. */
  pickers: BucketPicker[];
  /** True if a sample takes one resolution at random. Otherwise it trains at each. */
  picksOne?: boolean;
  /** True if its pickers themselves judge sizes that are missing or not positive. */
  takesAnySize?: boolean;
  /** Pictures of up to this many pixels are cut to their bucket without being scaled. */
  unscaledArea?: number;
}

/**
 * What becomes of a bucket's last batch where it is not full. A `short` one trains as it is, and a
 * `padded` one is filled up. The other two are dropped: `skipped` rows differ from epoch to epoch,
 * and `lost` rows are always the same.
 */
export type LastBatch = 'short' | 'padded' | 'skipped' | 'lost';

/** How a trainer gathers the samples of a bucket into batches. */
export interface Batching {
  /** The samples in one training step, over all devices. */
  size: number;
  lastBatch: LastBatch;
  /** What the settings multiply every row's repeats by. */
  copies: number;
  /** Which rows can share a batch: any, those of one folder, or those with as many control pictures. */
  within: 'all' | 'folder' | 'controls';
  /** True if regularisation pictures are repeated or cut until they are as many as the others. */
  balancesReg?: boolean;
}

type PictureFormat = 'jpeg' | 'png' | 'webp' | 'bmp' | 'tiff';

/** What a trainer reads correctly. Any other picture or caption is changed on export. */
export interface TrainerSupport {
  formats: PictureFormat[];
  /** True if it applies a JPEG's EXIF orientation. */
  turnsJpegs?: boolean;
  /** True if transparency means something to it, and so must stay. */
  usesAlpha?: boolean;
  /** True if it takes only one line of a caption. */
  takesOneLine?: boolean;
}

/**
 * Masks, control pictures and regularisation marks: either those that the rows have, or those that
 * a trainer takes.
 */
export interface TrainerExtras {
  hasMasks: boolean;
  /** How many control pictures a row has at most. */
  controls: number;
  /** True if rows can be marked as regularisation pictures. */
  hasReg: boolean;
}

/** Where a picture's mask or control picture lies: `FOLDER/STEM` + `ending` + its extension. */
export interface FileLocation {
  folder: string;
  ending: string;
}

/** One folder of pictures in an export. Its paths are relative to the export's own folder. */
export interface ExportedFolder {
  name: string;
  path: string;
  repeats: number;
  isReg: boolean;
  /** What stands for a missing caption, where the pictures came from a folder such as `10_a dog`. */
  classWords?: string;
  mask?: FileLocation;
  controls: FileLocation[];
}

/** How a trainer's folders and config are written. */
export interface FolderLayout {
  support: TrainerSupport;
  /** The formats of masks and control pictures, where fewer are read than of the main pictures. */
  partnerFormats?: PictureFormat[];
  /** Returns the extras that the trainer can use, of those that the rows have. */
  takes(offered: TrainerExtras): TrainerExtras;
  /** Returns where masks and control pictures go, if not in `masks/NAME` and `control/NAME`. */
  locationsOf?(folder: { name: string; path: string }, controls: number): Partial<PartnerLocations>;
  /** Changes a stem that the trainer would take for something else. */
  tidyStem?(stem: string, controls: number): string;
  /**
   * Returns what a picture without a caption trains on, and the text of its caption file. Without
   * `file`, none is written.
   */
  withoutCaption?(folder: ExportedFolder): { trainsOn?: string; file?: string };
  /**
   * Present if the trainer crops a picture to its bucket but stretches its mask or control picture.
   * True if the export should then crop those beforehand, so that they line up.
   */
  alignsStretched?: boolean;
  /** The config's file name, whose ending says whether it is TOML, YAML or JSON. */
  configName: string;
  /**
   * Returns the config's contents. `root` is the export's folder on the machine that trains, with
   * forward slashes.
   */
  config(folders: ExportedFolder[], root: string): object;
  /**
   * Returns what the user should do next. `config` is the file's path on the machine that trains.
   */
  usage(config: string, taken: TrainerExtras): string;
  /** What to do about the trainer's caches, once captions have changed or pictures have gone. */
  staleCaches?: string;
}

/** Where the masks and the control pictures of one folder's pictures lie. */
export interface PartnerLocations {
  mask: FileLocation;
  controls: FileLocation[];
}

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

/** By the trainer's own keys, as JSON or as the text that was typed. */
export type Settings = Record<string, unknown>;

/** A project's trainer. Each keeps its settings while another is chosen. */
export interface TrainerChoice {
  name: TrainerName;
  settings: Partial<Record<TrainerName, Settings>>;
}

/** How the window shows a setting: as a checkbox if it is true or false, and else as a field. */
export interface Control {
  key: string;
  label: string;
  /** The values to choose from, each with its label. */
  choices?: [number, string][];
}

export interface Trainer {
  title: string;
  /** Every setting, with its other spellings. */
  keys: string[];
  /** Puts settings that have two spellings under one. */
  respell?(given: Settings): Settings;
  /** Throws an `InputError` for a value that the trainer would refuse. */
  setUp(given: Settings): Setup;
}

/** A trainer with its settings. */
export interface Setup {
  /** With the defaults filled in. */
  values: Settings;
  /** The settings that shape buckets and batches, as far as they apply now. */
  controls: Control[];
  bucketing(): Bucketing;
  batching: Batching;
  /** What to compare the current settings with. Each replaces some of them. */
  alternatives: { title: string; settings: Settings }[];
  /** Absent for HunyuanDiT, which reads an index and no folders. */
  layout?: FolderLayout;
}

/** What a `Picker` gives in place of a bucket's number. */
export const TOO_SMALL_FOR_BUCKET = -1;
export const SIZE_UNKNOWN = -2;

/** Gives a picture's bucket, as a position in `Bucketing.buckets`. */
export type Picker = (width: number, height: number) => number;

export interface Bucketing {
  /** Where the trainer has no table of buckets, this grows as they are picked. */
  buckets: Size[];
  /** One for each resolution. */
  pickers: Picker[];
  /** True if a sample takes one resolution at random. Otherwise it trains at each. */
  picksOne?: boolean;
  /** True if its pickers themselves judge sizes that are missing or not positive. */
  takesAnySize?: boolean;
  /** Pictures of up to this many pixels are cut to their bucket without being scaled. */
  unscaledArea?: number;
}

/**
 * What becomes of a bucket's last batch where it is not full. `skipped` rows are others in each
 * epoch, and `lost` ones always the same.
 */
export type LastBatch = 'short' | 'padded' | 'skipped' | 'lost';

export interface Batching {
  /** The samples in one step, over all devices. */
  size: number;
  lastBatch: LastBatch;
  /** What the settings multiply every row's repeats by. */
  copies: number;
  /** Which rows can share a batch: any, those of one folder, or those with as many control pictures. */
  within: 'all' | 'folder' | 'controls';
  /** True if regularisation pictures are repeated or cut until they are as many as the others. */
  balancesReg?: boolean;
}

export type PictureFormat = 'jpeg' | 'png' | 'webp' | 'bmp' | 'tiff';

/** What a trainer reads rightly. Anything else is changed on export. */
export interface Reading {
  formats: PictureFormat[];
  /** True if it applies a JPEG's EXIF orientation. */
  turnsJpegs?: boolean;
  /** True if transparency means something to it, and so must stay. */
  usesAlpha?: boolean;
  /** True if it takes only one line of a caption. */
  takesOneLine?: boolean;
}

/** Which second pictures and marks the rows have, or which of them a trainer takes. */
export interface Extras {
  hasMasks: boolean;
  controls: number;
  hasReg: boolean;
}

/** Where a picture's mask or control picture lies: `FOLDER/STEM` + `ending` + its extension. */
export interface Place {
  folder: string;
  ending: string;
}

/** One folder of an export. Its paths start from the export's own. */
export interface ExportedFolder {
  name: string;
  path: string;
  repeats: number;
  isReg: boolean;
  /** What stands for a missing caption, where the pictures came from a folder such as `10_a dog`. */
  classWords?: string;
  mask?: Place;
  controls: Place[];
}

/** How a trainer's folders and config are written. */
export interface FolderLayout {
  reading: Reading;
  /** Of masks and control pictures, where that is less than of the pictures themselves. */
  partnerFormats?: PictureFormat[];
  takes(offered: Extras): Extras;
  /** The usual places are `masks/NAME` and `control/NAME`. */
  placesOf?(folder: { name: string; path: string }, controls: number): Partial<Places>;
  /** Changes a stem that the trainer would take for something else. */
  tidyStem?(stem: string, controls: number): string;
  /** What a picture without a caption trains on, and what its file then holds. Undefined is no file. */
  withoutCaption?(folder: ExportedFolder): { trainsOn?: string; file?: string };
  /** Present if it stretches second pictures to the bucket. True where they are to make up for that. */
  alignsStretched?: boolean;
  /** Its ending says whether it is TOML, YAML or JSON. */
  configName: string;
  /** `root` is the export's folder on the machine that trains, with forward slashes. */
  config(folders: ExportedFolder[], root: string): object;
  /** What the user does next. `config` is the file's path on that machine. */
  usage(config: string, taken: Extras): string;
  /** What to do about the trainer's caches, once captions have changed or pictures have gone. */
  staleCaches?: string;
}

export interface Places {
  mask: Place;
  controls: Place[];
}

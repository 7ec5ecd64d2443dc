/** The types of a plan for an export in a trainer's folders, which `make-plan.ts` fills in. */
import type { FolderExport } from '../../../shared/api/trainers.ts';
import type { Training } from '../../../shared/trainers/all.ts';
import type { ExportedFolder, FolderLayout } from '../../../shared/trainers/trainer.ts';
import type { AssembledShard, Resolution } from '../../project/assembly.ts';
import type { SurveyOptions } from '../../trainers/survey.ts';
import type { FileOperation } from '../../trainers/tasks.ts';
import type { TrainingGroup, ExtraColumns } from '../../trainers/training-set.ts';

/** What an export in a trainer's folders is made from. */
export interface FolderExportInput {
  request: FolderExport;
  resolution: Resolution;
  training: Training & { layout: FolderLayout };
  split?: string;
}

/** One file of the export, by its path within the target. */
export interface FolderExportFile {
  path: string;
  /**
   * A digest of what the file is made from, and how, which is the same for as long as its bytes
   * would be. The folder's record stores it as `recipe`.
   */
  fingerprint: string;
}

/** A caption or the config. */
export interface PlannedText extends FolderExportFile {
  text: string;
}

/** A picture, a mask or a control picture. */
export interface PlannedPicture extends FolderExportFile {
  operation: FileOperation;
  /** The MD5 of the picture that it is made from. */
  md5: string;
  row: number;
  /** Its position in `PlannedShard.partners`, or -1 for the row's main picture. */
  partner: number;
}

/** The pictures that come from some rows of one shard, by rising row. */
export interface PlannedShard {
  shard: AssembledShard;
  /** The columns of the mask, if there is one, and then of the control pictures. */
  partners: string[];
  pictures: PlannedPicture[];
}

/** A folder of the export, with the group of rows that it holds. */
interface PlannedFolder extends ExportedFolder {
  group: TrainingGroup;
  /** How many pictures are written to it. */
  count: number;
  /** What its pictures without a caption train on, if it has any. */
  fallbackCaption?: string;
}

/** Every folder and file that the export should have, whatever the target holds now. */
export interface FolderExportPlan {
  folders: PlannedFolder[];
  shards: PlannedShard[];
  captions: PlannedText[];
  /** See `StemAllocator.history`. */
  stems: Map<string, string>;
  extraColumns: ExtraColumns;
  surveyOptions: SurveyOptions;
  /** The changes of each row, for each member of each group. */
  changes: Uint16Array[];
  /** The names of rows that are not written. */
  leftOut: { unreadable: string[]; withoutBucket: string[] };
  /** How many rows have no mask, and were given a white one. */
  whiteMasks: number;
  /** The largest share that the trainer crops off a picture that has a partner. */
  worstLoss: number;
}

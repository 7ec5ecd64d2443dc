/** What an export in a trainer's folders is made from, and every file that it has. */
import type { FolderExport } from '../../../shared/api/trainers.ts';
import type { Training } from '../../../shared/trainers/all.ts';
import type { ExportedFolder, FolderLayout } from '../../../shared/trainers/trainer.ts';
import type { AssembledShard, Resolution } from '../../project/assembly.ts';
import type { Needs } from '../../trainers/survey.ts';
import type { Making } from '../../trainers/tasks.ts';
import type { Group, Taken } from '../../trainers/training-set.ts';

export interface FolderInput {
  request: FolderExport;
  resolution: Resolution;
  training: Training & { layout: FolderLayout };
  split?: string;
}

export interface PlannedFile {
  path: string;
  /** The same for as long as its bytes would be. */
  recipe: string;
}

export interface PlannedText extends PlannedFile {
  text: string;
}

/** A picture, a mask or a control picture. */
export interface PlannedPicture extends PlannedFile {
  making: Making;
  /** Of the file that it is made from. */
  md5: string;
  row: number;
  /** Its position among the row's partners, or -1 for the row's own. */
  partner: number;
}

/** The pictures that come from some rows of one shard, by rising row. */
export interface PlannedShard {
  shard: AssembledShard;
  partners: string[];
  pictures: PlannedPicture[];
}

export interface PlannedFolder extends ExportedFolder {
  group: Group;
  count: number;
  /** What those of its pictures that have no caption train on. */
  standIn?: string;
}

export interface Plan {
  folders: PlannedFolder[];
  shards: PlannedShard[];
  captions: PlannedText[];
  stems: Map<string, string>;
  taken: Taken;
  needs: Needs;
  changes: Uint16Array[];
  /** The names of rows that are not written. */
  leftOut: { unreadable: string[]; withoutBucket: string[] };
  /** Rows that were given a white mask, and the most that the trainer crops of one with a second picture. */
  whiteMasks: number;
  worstLoss: number;
}

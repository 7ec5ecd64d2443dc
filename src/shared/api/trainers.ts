/** A project's trainer, and what the window is told of an export for it. */
import * as z from 'zod';
import type { ChangeName } from '../trainers/changes.ts';
import { TRAINER_NAMES, type TrainerChoice } from '../trainers/trainer.ts';

export const trainerName = z.enum(TRAINER_NAMES);

/** The chosen trainer, and the settings that the user gave to each trainer. */
export const trainerChoice = z.object({
  name: trainerName,
  settings: z.partialRecord(trainerName, z.record(z.string(), z.unknown())).default({}),
}) satisfies z.ZodType<TrainerChoice>;

/** Where an export for a trainer that reads folders goes. */
export const folderExport = z.object({
  target: z.string().min(1),
  /** Where that folder will be on the machine that trains, if elsewhere. */
  remotePath: z.string().min(1).optional(),
});
export type FolderExport = z.infer<typeof folderExport>;

/** What an export in a trainer's folders will do, or has done. */
export interface FolderReport {
  /** `isReg` marks a folder of regularisation pictures. */
  folders: { path: string; pictures: number; repeats: number; isReg: boolean }[];
  /** What is done to pictures and captions on the way, and to how many rows. */
  changes: { name: ChangeName; rows: number }[];
  files: { written: number; unchanged: number; removed: number };
  /** What will go wrong in training, or differ from what is shown. */
  warnings: string[];
  /** The trainer's own config file, which names the folders. */
  config: { name: string; text: string };
  /** How to point the trainer at that file. */
  usage: string;
}

/** What the window knows of a project: its sources, its history, and what changed on disk. */
import * as z from 'zod';
import { fileName } from '../config/describe.ts';
import type { TrainerChoice, TrainerName } from '../trainers/trainer.ts';
import { formatCount, plural } from '../wording.ts';
import type { CaptionRunStatus } from './captioning.ts';
import { SOURCE_KINDS, SPLIT_RULES, type ImportSummary } from './import.ts';
import { LAYOUT_RULES, type LayoutReport } from './layouts.ts';
import type { FolderExport } from './trainers.ts';

/** The user's choices for how one source is read. `ImportOptions` explains each. */
export const readingOptions = z.object({
  kind: z.enum(SOURCE_KINDS).optional(),
  config: z.string().optional(),
  splits: z.enum(SPLIT_RULES).optional(),
  labels: z.enum(['keep', 'drop']).optional(),
  dropMetadata: z.boolean().optional(),
  mediaColumn: z.union([z.string(), z.array(z.string()).min(1)]).optional(),
  tables: z.array(z.string()).min(1).optional(),
  captionExtension: z.string().optional(),
  without: z.array(z.enum(LAYOUT_RULES)).optional(),
  rename: z.array(z.tuple([z.string(), z.string()])).optional(),
  /** Types that replace the inferred ones, in the JSON that Python's `datasets` writes. */
  features: z.string().optional(),
  encoding: z.string().optional(),
});
export type ReadingOptions = z.infer<typeof readingOptions>;

export const DISK_CHANGES = ['new', 'changed', 'gone'] as const;
export type DiskChange = (typeof DISK_CHANGES)[number];
/** For each kind of change, the names of the files within their source. */
export type DiskChanges = Record<DiskChange, string[]>;

/** One source of a project, as the list of sources shows it. */
export interface SourceInfo {
  path: string;
  /** The positions, in the config's `source`, of the entries that name this source as a whole. */
  entries: number[];
  /** How often the first of those entries repeats its rows. */
  repeat: number;
  /** The subfolders that have an entry of their own, each with that entry's position. */
  folders: { name: string; entry: number; repeat: number }[];
  rows: number;
  /**
   * True if its rows come from a listing, and so depend on the reading options. Shards of Arrow or
   * Parquet say for themselves how they are read.
   */
  isListed: boolean;
  /** One of the guesses that were made in reading it, and how many there are. */
  guess?: { message: string; count: number };
  /** Why it cannot be read now. */
  failure?: string;
  isMissing: boolean;
}

/** How one source is read, and what it holds. */
export interface SourceDetail {
  reading: ReadingOptions;
  summary?: ImportSummary;
  layout: LayoutReport;
  /** The names of the source's own columns. */
  columns: string[];
  configs: string[];
  /**
   * Its first folders, each with the pattern that names it in a config, and the rows in and below
   * it.
   */
  folders: { name: string; entry: string; rows: number }[];
}

/** A table that is joined to the rows by its column `on`, and how well it matched. */
export interface JoinInfo {
  path: string;
  on: string;
  /** The columns that the table adds. */
  columns: string[];
  /** How many rows found a partner in the table, and how many did not. */
  matched: number;
  unmatched: number;
  /** How many of the unmatched rows have a partner that could as well be another file's. */
  ambiguous: number;
  /** How many of the table's rows are no row's partner. */
  unused: number;
  failure?: string;
}

/** How many cells of a project are edited. */
export interface EditCounts {
  cells: number;
  /** Cells that a model wrote, and that nobody has edited or accepted since. */
  modelWritten: number;
  /** Edited cells that have since changed in their source too. */
  conflicts: number;
  /** Edits whose row is not there now. They are kept, and apply again when it is back. */
  orphans: number;
}

/** How a project stands. It is part of each evaluation. */
export interface ProjectStatus {
  /** Where the project is kept. It has no folder until its first change. */
  folder?: string;
  /** A hash that changes whenever a row or a cell does. */
  key: string;
  sources: SourceInfo[];
  joins: JoinInfo[];
  trainer: TrainerChoice;
  /** Where the last export for each trainer went. */
  exports?: Partial<Record<TrainerName, FolderExport>>;
  edits: EditCounts;
  /** The last run of a model for captions, if it is unfinished or had problems. */
  lastRun?: CaptionRunStatus;
  /** The column that the word error rate compares with the transcripts. */
  secondTranscript?: string;
  /**
   * The column by which rows are compared. If a model makes it, `model` is the model's name, and
   * `pending` counts the rows that have no vector yet.
   */
  vectors?: { column: string; model?: string; pending: number };
  /** How many rows' files are still to be read. Until that is 0, the counts are not final. */
  unread: number;
  /** True while a source is shown as it was last seen, until a refresh. */
  isUnchecked: boolean;
  /** How many files and rows the sources left out. */
  problems: number;
  /** The columns that Quiver works out, which are not exported. */
  computed: string[];
  /** How many files have changed on disk since the user last dismissed the changes. */
  disk: Record<DiskChange, number>;
}

/** Whether the project has a history step to undo, and one to redo. */
export interface UndoState {
  canUndo: boolean;
  canRedo: boolean;
}

/**
 * Another project that has changes to the open data. With `relocation`, that project knew the data
 * in another place.
 */
export interface RelatedProject {
  folder: string;
  relocation?: { from: string; to: string };
}

/** Says in a sentence or two how well a table's rows matched. */
export function describeJoin({ path, matched, unmatched, ambiguous, unused }: JoinInfo): string {
  let text = `${plural(matched, 'row')} found a partner in ${fileName(path)}`;
  if (unmatched > 0) {
    text += `, and ${formatCount(unmatched)} found none`;
    if (ambiguous > 0)
      text += `, ${formatCount(ambiguous)} of them since a name fits several files`;
  }
  text += '.';
  if (unused > 0) text += ` ${plural(unused, 'row')} of the table went unused.`;
  return text;
}

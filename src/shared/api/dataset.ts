/** What the window is told of the dataset that it has open. */
import type { Field } from '../features.ts';
import type { RelatedProject, ProjectStatus } from './project.ts';
import type { RowPage } from './view.ts';

/**
 * How a shard is stored. A `listing` has the rows of a folder, an archive or a text table, and a
 * `view` shard has rows of other shards.
 */
export type ShardFormat = 'arrow' | 'arrow-stream' | 'parquet' | 'listing' | 'view';

/** What kind of thing was opened. */
export type DatasetKind = 'dataset' | 'files' | 'index' | 'config' | 'view';

/**
 * How many rows differ from an index, and in what way. `repeated` rows are on both sides, but not
 * equally often.
 */
export interface DiffCounts {
  added: number;
  removed: number;
  repeated: number;
  same: number;
}

interface SplitInfo {
  name: string;
  rows: number;
}

/** The columns, splits and number of the rows that a window can show. */
export interface RowsInfo {
  /** False as long as each row's id is also its position among all rows. */
  hasGaps: boolean;
  fields: Field[];
  splits: SplitInfo[];
  /** The number of rows in all splits together, without those of an index under comparison. */
  ownRows: number;
  /** Present only if the workspace was opened with `inPlace`. */
  project?: ProjectStatus;
}

/**
 * A project's two configs: `base` has its sources and rules, and `multireso` HunyuanDiT's buckets.
 */
export const DOCUMENTS = ['base', 'multireso'] as const;
export type DocumentName = (typeof DOCUMENTS)[number];

/** A config as it stands in the editor. */
export interface ConfigDocument {
  text: string;
  /** The file that it is saved in, and what that held when it was last read or written. */
  file?: { path: string; text: string };
}

export type ConfigDocuments = Record<DocumentName, ConfigDocument>;

/** What the window is told of a workspace that has just been opened. */
export interface WorkspaceInfo extends RowsInfo {
  /** Calls name the workspace by this, so that a stale window cannot act on another dataset. */
  id: string;
  name: string;
  kind: DatasetKind;
  paths: string[];
  /** The folder that was opened, or that holds the file that was. */
  folder: string;
  /** Where an export of the index goes, unless the user says otherwise. */
  indexFolder: string;
  /** Other projects that have changes to this data. */
  offers: RelatedProject[];
  /** True if a project was opened in place of the paths that it was made from. */
  isRestored: boolean;
  /** The configs to choose among, where a Hub-style folder has several. */
  configs: string[];
  documents: ConfigDocuments;
  /** How many files and rows were left out when the dataset was imported. */
  problems: number;
  /** False where pictures are shown as stored, which is how a trainer sees those of an index. */
  isUpright: boolean;
  /** Index files that lie beside the data. */
  indexes: string[];
  /** Set when the rows come from an index rather than from rules. */
  index?: { dataType: string[]; configFile?: string; isMultireso: boolean };
}

/**
 * The outcome of `open`: a workspace, or else what stands in the way. The paths must be imported
 * first, an index names a shard that is not there, or the path is a builder script to be run.
 */
export type OpenResult =
  | {
      /**
       * For a folder that is read in place, its first page of rows, which saves the window a wait.
       */
      firstRows?: RowPage['rows'];
      workspace: WorkspaceInfo;
    }
  | { needsImport: true }
  | { missingShard: string }
  | { script: string; target: string };

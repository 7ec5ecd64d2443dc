import type { Field } from '../features.ts';
import type { Offer, ProjectStatus } from './project.ts';
import type { Page } from './view.ts';

/** A listing has the rows of a folder, an archive or a text table. A view has rows of other shards. */
export type ShardFormat = 'arrow' | 'arrow-stream' | 'parquet' | 'listing' | 'view';

export type DatasetKind = 'dataset' | 'files' | 'index' | 'config' | 'view';

export interface DiffCounts {
  added: number;
  removed: number;
  repeated: number;
  same: number;
}

export interface SplitInfo {
  name: string;
  rows: number;
}

/** The rows that a window can show. */
export interface TableInfo {
  /** False while ids are positions among all rows. */
  hasGaps: boolean;
  fields: Field[];
  splits: SplitInfo[];
  /** Of all splits together. */
  ownRows: number;
  /** Only where it was opened `inPlace`. */
  project?: ProjectStatus;
}

export const DOCUMENTS = ['base', 'multireso'] as const;
export type DocumentName = (typeof DOCUMENTS)[number];

export interface ConfigDocument {
  text: string;
  /** Where it is saved, and what it said there when it was last read or written. */
  file?: { path: string; text: string };
}

export type Documents = Record<DocumentName, ConfigDocument>;

export interface WorkspaceInfo extends TableInfo {
  /** Calls name it, so that a stale window cannot act on another dataset. */
  id: string;
  name: string;
  kind: DatasetKind;
  paths: string[];
  /** The folder that was opened, or that holds the file that was. */
  folder: string;
  /** Where an export of the index goes, unless the user says otherwise. */
  indexFolder: string;
  /** Other projects that have changes to this data. */
  offers: Offer[];
  /** True if a project was opened in place of the paths that it was made from. */
  isRestored: boolean;
  configs: string[];
  documents: Documents;
  problems: number;
  /** False where pictures are shown as stored, which is how a trainer sees those of an index. */
  isUpright: boolean;
  /** Index files that lie beside the data. */
  indexes: string[];
  /** Set when the rows come from an index rather than from rules. */
  index?: { dataType: string[]; configFile?: string; isMultireso: boolean };
}

export type OpenResult =
  | {
      /** For a folder in place, the first page of everything, which saves the window a wait. */
      firstRows?: Page['rows'];
      workspace: WorkspaceInfo;
    }
  | { needsImport: true }
  | { missingShard: string }
  | { script: string; target: string };

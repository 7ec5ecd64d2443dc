/** What each export format is given, and gives back. */
import type { DatasetExport } from '../../shared/api/export.ts';
import type { Field } from '../../shared/features.ts';
import type { Runner } from '../workers/pool.ts';
import type { SplitRows } from './split-rows.ts';

/** Where and how a format writes. */
export interface ExportDestination {
  /** The export's folder while it is unfinished. */
  folder: string;
  fields: Field[];
  options: DatasetExport & { shardSize?: number; runner?: Runner };
}

/** One split, as it was written. */
export interface WrittenSplit {
  name: string;
  rows: number;
  bytes: number;
  /** Its data files, relative to the folder. */
  files: string[];
  /** The glob by which a card names them. */
  pattern: string;
}

/** Writes a dataset in one format. */
export interface FormatWriter {
  /** Refuses columns that the format cannot hold. */
  checkFields?(fields: Field[]): void;
  /** Writes the data files of one split. Returns `rows` only if it left some out. */
  writeSplit(
    split: string,
    rows: SplitRows,
    destination: ExportDestination,
  ): Promise<Pick<WrittenSplit, 'files' | 'pattern'> & { rows?: number }>;
  /** Writes whatever describes the splits together. */
  finish?(splits: WrittenSplit[], destination: ExportDestination): void;
  /** Returns the original name of each column by its written one, for the export's record. */
  originalNames?(fields: Field[]): Map<string, string>;
  /** Returns the columns as `datasets` will load them, if the card should declare them. */
  cardFields?(fields: Field[]): Field[];
}

/** Spells a shard's number with five digits. */
export function paddedShardNumber(number: number): string {
  return String(number).padStart(5, '0');
}

const USUAL_SHARD_BYTES = 500e6;

export function shardBytesOf({ options }: ExportDestination): number {
  return options.shardSize ?? USUAL_SHARD_BYTES;
}

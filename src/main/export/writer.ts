/** What each export format is given, and gives back. */
import type { DatasetExport } from '../../shared/api/export.ts';
import type { Field } from '../../shared/features.ts';
import type { Runner } from '../workers/pool.ts';
import type { SplitRows } from './split-rows.ts';

export interface Destination {
  /** The export's folder while it is unfinished. */
  folder: string;
  fields: Field[];
  options: DatasetExport & { shardSize?: number; runner?: Runner };
}

export interface WrittenSplit {
  name: string;
  rows: number;
  bytes: number;
  /** Its data files, relative to the folder. */
  files: string[];
  /** The glob by which a card names them. */
  pattern: string;
}

export interface Format {
  /** Refuses columns that the format cannot hold. */
  check?(fields: Field[]): void;
  /** It gives `rows` where it leaves some out. */
  writeSplit(
    split: string,
    rows: SplitRows,
    destination: Destination,
  ): Promise<Pick<WrittenSplit, 'files' | 'pattern'> & { rows?: number }>;
  /** Writes whatever describes the splits together. */
  finish?(splits: WrittenSplit[], destination: Destination): void;
  /** Columns that the format had to rename: see `ExportRecord`. */
  names?(fields: Field[]): Map<string, string>;
  /** The columns as `datasets` will load them, where the card should declare them. */
  cardFields?(fields: Field[]): Field[];
}

export function padded(number: number): string {
  return String(number).padStart(5, '0');
}

const USUAL_SHARD_BYTES = 500e6;

export function shardBytesOf({ options }: Destination): number {
  return options.shardSize ?? USUAL_SHARD_BYTES;
}

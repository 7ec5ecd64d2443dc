export type ShardFormat = 'arrow' | 'arrow-stream' | 'parquet';

export type DatasetKind = 'dataset' | 'files' | 'index' | 'config';

export interface DiffCounts {
  added: number;
  removed: number;
  repeated: number;
  same: number;
}

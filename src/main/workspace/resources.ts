/** The workers and caches of a workspace, which outlast its snapshots. */
import type { RuleMaskCache } from '../project/rule-mask-cache.ts';
import { VectorComparer } from '../quality/similarity.ts';
import { BoundedCache } from '../system/bounded-cache.ts';
import { Epochs } from '../trainers/epochs.ts';
import { ChangeSurvey } from '../trainers/survey.ts';
import { VectorReader } from '../vectors/read.ts';
import type { Pool } from '../workers/pool.ts';
import { ColumnCache } from './column-cache.ts';
import { RowIds } from './row-ids.ts';
import type { View } from './view.ts';

const VIEW_CACHE_BYTES = 256 << 20;

export interface WorkspaceResources {
  pool: Pool;
  ids: RowIds;
  masks: RuleMaskCache;
  columns: ColumnCache;
  epochs: Epochs;
  views: BoundedCache<View>;
  /** The ids of all rows, in the order of the last column that was sorted by. */
  orders: BoundedCache<Uint32Array>;
  changeSurvey: ChangeSurvey;
  vectors: VectorReader;
  vectorComparer: VectorComparer;
  /** For each shard, how similar its rows are to the last row that was asked about. */
  similarities: BoundedCache<Float64Array[]>;
}

export function createResources(pool: Pool, masks: RuleMaskCache): WorkspaceResources {
  const vectors = new VectorReader();
  return {
    pool,
    ids: new RowIds(),
    masks,
    columns: new ColumnCache(pool),
    epochs: new Epochs(pool),
    views: new BoundedCache(VIEW_CACHE_BYTES),
    orders: new BoundedCache(1),
    changeSurvey: new ChangeSurvey(pool),
    vectors,
    vectorComparer: new VectorComparer(vectors),
    similarities: new BoundedCache(1),
  };
}

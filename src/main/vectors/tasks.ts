/** The task of `embed`: runs the model on some rows of one shard. */
import { InputError } from '../../shared/errors.ts';
import type { Field } from '../../shared/features.ts';
import type { EmbeddingModel } from '../../shared/vectors.ts';
import { pictureIn } from '../formats/cell.ts';
import type { ShardRef } from '../formats/shard.ts';
import { openShard } from '../shards/open-shard.ts';
import { readBatch } from '../shards/read-rows.ts';
import { BoundedCache, getOrCompute } from '../system/bounded-cache.ts';
import { yieldOrAbort } from '../workers/job.ts';
import { defineTask } from '../workers/task.ts';
import type { ModelFiles } from './model-files.ts';
import { ImageModel } from './model.ts';
import { pixelsOf } from './pixels.ts';

/** The rows that one task embeds, and the model that it runs. */
export interface EmbedInput {
  model: ModelFiles & Pick<EmbeddingModel, 'key' | 'output'>;
  shard: ShardRef;
  /** The numbers of the rows, rising. */
  rows: number[];
  /** The columns, of which one has a row's picture. */
  columns: Field[];
}

const loadedModel = new BoundedCache<Promise<ImageModel>>(1);

/** Answers with a vector for each row, or null for a picture that does not decode. */
export const embedRows = defineTask(
  'embed/rows',
  async ({ model, shard, rows, columns }: EmbedInput, job) => {
    const network = await getOrCompute(loadedModel, model.key, () =>
      ImageModel.load(model, model.output),
    );
    const batch = await readBatch(await openShard(shard), rows, columns);
    const vectors: (Float32Array | null)[] = [];
    for (const cells of batch.rows) {
      const bytes = pictureIn(cells)?.read() ?? Buffer.alloc(0);
      const planes = await pixelsOf(bytes, model.preprocessing).catch((error: unknown) => {
        if (!(error instanceof InputError)) throw error;
      });
      vectors.push(planes ? await network.embed(planes) : null);
      await yieldOrAbort(job);
    }
    return vectors;
  },
);

/** Gives shards their vectors. Only pictures that the cache does not know go through the model. */
import { InputError } from '../../shared/errors.ts';
import { TEXT, type Field } from '../../shared/features.ts';
import { pictureColumns } from '../../shared/trainers/columns.ts';
import type { EmbeddingModel } from '../../shared/vectors.ts';
import { listSome, plural } from '../../shared/wording.ts';
import { countRows, type ShardInfo } from '../dataset/dataset.ts';
import { rowBatches } from '../dataset/rows.ts';
import { pictureIn } from '../formats/cell.ts';
import { refOf } from '../formats/shard.ts';
import { shardName } from '../shards/shard-name.ts';
import { md5 } from '../system/fingerprint.ts';
import { yieldOrAbort, trackProgress, type Job } from '../workers/job.ts';
import { withWorkers, type Runner } from '../workers/pool.ts';
import { VectorCache, type KeyedVector } from './cache.ts';
import { findModelFiles } from './model-files.ts';
import { keyOfModel } from './model.ts';
import { embedRows, type EmbedInput } from './tasks.ts';

/** The shards that are to get their vectors, and the model that gives them. */
export interface EmbedRequest {
  model: EmbeddingModel;
  shards: ShardInfo[];
  fields: Field[];
  /** The layers of the other shards, which must outlast the pruning of the cache. */
  filesInUse: string[];
}

interface EmbedCounts {
  /** How many distinct pictures went through the model. */
  embedded: number;
  /** How many of those did not decode. */
  failed: number;
}

const PIECE_ROWS = 16;
/** New vectors go into the cache this often, so that a kill loses no more. */
const SAVE_EVERY_MS = 10_000;
const SAVE_EVERY_ROWS = 4096;

/** Rows of one shard whose pictures the model has to see. */
interface PicturesToEmbed {
  shard: ShardInfo;
  pictures: { row: number; key: string; name: string }[];
}

/**
 * Works out the key of each row's picture, and cuts the pictures that the cache lacks into pieces,
 * one for each task. `count` is how many those pictures are.
 */
async function planPieces(shards: ShardInfo[], columns: Field[], cache: VectorCache, job: Job) {
  const wanted = [{ name: 'md5', feature: TEXT }, { name: 'file_name', feature: TEXT }, ...columns];
  const advance = trackProgress(job, 'Looking for new pictures', countRows({ shards }), 'rows');
  const keysByShard = new Map<ShardInfo, (string | null)[]>();
  const planned = new Set<string>();
  const pieces: PicturesToEmbed[] = [];
  for (const shard of shards) {
    const keys = new Array<string | null>(shard.rows).fill(null);
    const uncached: PicturesToEmbed['pictures'] = [];
    for await (const { rows, numbers } of rowBatches([shard], wanted)) {
      for (const [i, [statedMd5, name, ...cells]] of rows.entries()) {
        const picture = pictureIn(cells);
        if (!picture) continue;
        const row = numbers[i];
        const digest = typeof statedMd5 === 'string' && statedMd5 ? statedMd5 : md5(picture.read());
        // With the size in the key, an md5 column that is wrong cannot easily stand for another file.
        const key = `${digest} ${picture.size}`;
        keys[row] = key;
        if (!cache.has(key) && !planned.has(key)) {
          planned.add(key);
          uncached.push({ row, key, name: String(name ?? `row ${row} of ${shardName(shard)}`) });
        }
        await yieldOrAbort(job);
      }
      advance(rows.length);
    }
    keysByShard.set(shard, keys);
    while (uncached.length > 0) pieces.push({ shard, pictures: uncached.splice(0, PIECE_ROWS) });
  }
  return { keysByShard, pieces, count: planned.size };
}

/** True if the model is not where it was chosen, or has changed since. */
export async function isModelGone(
  { file, output, key }: EmbeddingModel,
  job: Job,
): Promise<boolean> {
  try {
    return (await keyOfModel(findModelFiles(file), output, job)) !== key;
  } catch (error) {
    if (error instanceof InputError) return true;
    throw error;
  }
}

/** Puts the pieces' vectors into the cache as they come. Gives the names of the pictures that do not decode. */
async function runPieces(
  pieces: PicturesToEmbed[],
  common: Pick<EmbedInput, 'model' | 'columns'>,
  cache: VectorCache,
  runner: Runner,
  job: Job,
): Promise<string[]> {
  const inputs = pieces.map(({ shard, pictures }) => ({
    ...common,
    shard: refOf(shard),
    rows: pictures.map(({ row }) => row),
  }));
  const total = inputs.reduce((sum, { rows }) => sum + rows.length, 0);
  const advance = trackProgress(job, 'Embedding', total, 'files');
  const failures: string[] = [];
  const unsaved: KeyedVector[] = [];
  let savedAt = performance.now();
  let done = 0;
  try {
    for await (const vectors of runner.map(embedRows, inputs, job)) {
      const { pictures } = pieces[done];
      done++;
      pictures.forEach(({ key, name }, i) => {
        if (vectors[i]) unsaved.push({ key, vector: vectors[i] });
        else failures.push(name);
      });
      advance(vectors.length);
      if (unsaved.length < SAVE_EVERY_ROWS && performance.now() - savedAt < SAVE_EVERY_MS) continue;
      await cache.add(unsaved.splice(0));
      savedAt = performance.now();
    }
  } finally {
    await cache.add(unsaved);
  }
  return failures;
}

/**
 * Writes a layer of vectors for each shard. If the model is gone, the pictures that the cache knows
 * still get their vectors before this throws.
 */
export async function embedShards(
  { model, shards, fields, filesInUse }: EmbedRequest,
  runner: Runner,
  job: Job,
): Promise<EmbedCounts> {
  if (shards.length === 0) return { embedded: 0, failed: 0 };
  const columns = pictureColumns(fields).map((column) => fields[column]);
  const cache = await VectorCache.open(model, job);
  const { keysByShard, pieces, count } = await planPieces(shards, columns, cache, job);
  const lacksModel = count > 0 && (await isModelGone(model, job));
  let failures: string[] = [];
  if (count > 0 && !lacksModel) {
    const files = { ...findModelFiles(model.file), key: model.key, output: model.output };
    failures = await runPieces(pieces, { model: files, columns }, cache, runner, job);
  }

  const advance = trackProgress(job, 'Storing embeddings', shards.length, 'shards');
  for (const [shard, keys] of keysByShard) {
    const missingCount = lacksModel
      ? keys.filter((key) => key !== null && !cache.has(key)).length
      : 0;
    await cache.writeLayer(shard, keys, missingCount, job);
    advance();
  }
  cache.prune(filesInUse);
  if (lacksModel)
    throw new InputError(
      `The model ${model.file} is gone or has changed, so ${plural(count, 'picture has', 'pictures have')} no embedding. Choose it again with \`quiver embed --model\`.`,
    );
  if (failures.length > 0)
    job.warn(
      `${plural(failures.length, 'picture does', 'pictures do')} not decode, and got no embedding: ${listSome(failures)}.`,
    );
  return { embedded: count, failed: failures.length };
}

export function embedOnThreads(
  request: EmbedRequest,
  workers: number | undefined,
  job: Job,
): Promise<EmbedCounts> {
  const work = (runner: Runner) => embedShards(request, runner, job);
  return withWorkers(workers, 'embed', work, { isLazy: true });
}

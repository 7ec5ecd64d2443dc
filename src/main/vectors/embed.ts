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
import { md5 } from '../system/fingerprint.ts';
import { breathe, progressOf, type Job } from '../workers/job.ts';
import { withWorkers, type Runner } from '../workers/pool.ts';
import { VectorCache, type KeyedVector } from './cache.ts';
import { findModelFiles } from './model-files.ts';
import { keyOfModel } from './model.ts';
import { embedRows, type EmbedInput } from './tasks.ts';

export interface EmbedRequest {
  model: EmbeddingModel;
  shards: ShardInfo[];
  fields: Field[];
  /** The layers of the other shards, which must outlast the pruning of the cache. */
  filesInUse: string[];
}

export interface EmbedCounts {
  /** Distinct pictures that went through the model, and those of them that did not decode. */
  embedded: number;
  failed: number;
}

const PIECE_ROWS = 16;
/** A kill loses no more than this. */
const KEEP_EVERY_MS = 10_000;
const KEEP_EVERY_ROWS = 4096;

/** Rows of one shard whose pictures the model has to see. */
interface PicturesToEmbed {
  shard: ShardInfo;
  pictures: { row: number; key: string; name: string }[];
}

/** With the size in a picture's key, an md5 column that is wrong cannot easily stand for another file. */
async function planPieces(shards: ShardInfo[], columns: Field[], cache: VectorCache, job: Job) {
  const wanted = [{ name: 'md5', feature: TEXT }, { name: 'file_name', feature: TEXT }, ...columns];
  const advance = progressOf(job, 'Looking for new pictures', countRows({ shards }), 'rows');
  const keysByShard = new Map<ShardInfo, (string | null)[]>();
  const planned = new Set<string>();
  const pieces: PicturesToEmbed[] = [];
  for (const shard of shards) {
    const keys = new Array<string | null>(shard.rows).fill(null);
    const unknown: PicturesToEmbed['pictures'] = [];
    for await (const { rows, numbers } of rowBatches([shard], wanted)) {
      for (const [i, [stated, name, ...cells]] of rows.entries()) {
        const picture = pictureIn(cells);
        if (!picture) continue;
        const row = numbers[i];
        const digest = typeof stated === 'string' && stated ? stated : md5(picture.read());
        const key = `${digest} ${picture.size}`;
        keys[row] = key;
        if (!cache.has(key) && !planned.has(key)) {
          planned.add(key);
          unknown.push({ row, key, name: String(name ?? `row ${row} of ${shard.file}`) });
        }
        await breathe(job);
      }
      advance(rows.length);
    }
    keysByShard.set(shard, keys);
    while (unknown.length > 0) pieces.push({ shard, pictures: unknown.splice(0, PIECE_ROWS) });
  }
  return { keysByShard, pieces, count: planned.size };
}

/** True if it is not where it was chosen, or has changed since. */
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
  const advance = progressOf(job, 'Embedding', total, 'files');
  const failures: string[] = [];
  const unkept: KeyedVector[] = [];
  let keptAt = performance.now();
  let done = 0;
  try {
    for await (const vectors of runner.map(embedRows, inputs, job)) {
      pieces[done++].pictures.forEach(({ key, name }, i) => {
        if (vectors[i]) unkept.push({ key, vector: vectors[i] });
        else failures.push(name);
      });
      advance(vectors.length);
      if (unkept.length < KEEP_EVERY_ROWS && performance.now() - keptAt < KEEP_EVERY_MS) continue;
      await cache.add(unkept.splice(0));
      keptAt = performance.now();
    }
  } finally {
    await cache.add(unkept);
  }
  return failures;
}

/** Without the model, the pictures that the cache knows still get their vectors before this throws. */
export async function embedShards(
  { model, shards, fields, filesInUse }: EmbedRequest,
  runner: Runner,
  job: Job,
): Promise<EmbedCounts> {
  if (shards.length === 0) return { embedded: 0, failed: 0 };
  const columns = pictureColumns(fields).map((column) => fields[column]);
  const cache = await VectorCache.open(model, job);
  const { keysByShard, pieces, count } = await planPieces(shards, columns, cache, job);
  const isStuck = count > 0 && (await isModelGone(model, job));
  let failures: string[] = [];
  if (count > 0 && !isStuck) {
    const files = { ...findModelFiles(model.file), key: model.key, output: model.output };
    failures = await runPieces(pieces, { model: files, columns }, cache, runner, job);
  }

  const advance = progressOf(job, 'Storing embeddings', shards.length, 'shards');
  for (const [shard, keys] of keysByShard) {
    const lacking = isStuck ? keys.filter((key) => key !== null && !cache.has(key)).length : 0;
    await cache.writeLayer(shard, keys, lacking, job);
    advance();
  }
  cache.prune(filesInUse);
  if (isStuck)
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

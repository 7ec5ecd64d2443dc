/** Keeps a project's embeddings up to date with its sources. */
import { InputError } from '../../shared/errors.ts';
import type { EmbeddingModel } from '../../shared/vectors.ts';
import { isModelGone, type EmbedRequest } from '../vectors/embed.ts';
import { embeddingsFor } from '../vectors/layers.ts';
import type { Job } from '../workers/job.ts';
import type { Assembly } from './assembly.ts';

/** Returns the work that is left before every row has its vector from this model. */
export function embeddingWork({ sources, fields }: Assembly, model: EmbeddingModel): EmbedRequest {
  const shards = new Map(sources.flatMap((each) => each.shards).map((own) => [own.file, own]));
  const embeddings = embeddingsFor([...shards.values()], fields, model);
  if (!embeddings)
    throw new InputError('This data has no pictures, and an image model takes nothing else.');
  const filesInUse = [...embeddings.layers.values()].map(({ file }) => file);
  return { model, shards: embeddings.missing, fields, filesInUse };
}

/**
 * Embeds the pictures that have no vector yet, and returns true if the assembly is out of date
 * afterwards. If the model is gone, it warns and leaves nulls.
 */
export async function embedMissing(
  assembly: Assembly,
  embed: (work: EmbedRequest) => Promise<unknown>,
  job: Job,
): Promise<boolean> {
  const { embeddings } = assembly;
  if (!embeddings?.missing.length) return false;
  try {
    await embed(embeddingWork(assembly, embeddings.model));
  } catch (error) {
    if (!(error instanceof InputError) || !(await isModelGone(embeddings.model, job))) throw error;
    job.warn(error.message);
  }
  return true;
}

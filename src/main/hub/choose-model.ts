import type { EmbeddingModel } from '../../shared/vectors.ts';
import { describeModel } from '../vectors/model.ts';
import type { Job } from '../workers/job.ts';

/**
 * Finds the embedding model that `name` stands for: a folder, an ONNX file, or an address on the
 * Hub. Only an address leads to a request.
 */
export async function chooseModel(
  name: string,
  output: string | undefined,
  job: Job,
): Promise<EmbeddingModel> {
  const path = name.startsWith('hf://')
    ? await (await import('./fetch-model.ts')).fetchModel(name, job)
    : name;
  return describeModel({ name, path, output }, job);
}

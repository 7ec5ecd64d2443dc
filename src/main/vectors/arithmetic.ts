/** Compares vectors. Two are as similar as the cosine between them, from -1 to 1. */
import { yieldOrAbort, type Job } from '../workers/job.ts';

/** A vector of length 1, so that the dot product of two is their cosine. */
export type UnitVector = Float32Array;

/**
 * Returns the dot product. It keeps four sums, since each addition to one would have to wait for
 * the last.
 */
export function dot(a: Float32Array, b: Float32Array): number {
  const { length } = a;
  let first = 0;
  let second = 0;
  let third = 0;
  let fourth = 0;
  let i = 0;
  for (; i + 3 < length; i += 4) {
    first += a[i] * b[i];
    second += a[i + 1] * b[i + 1];
    third += a[i + 2] * b[i + 2];
    fourth += a[i + 3] * b[i + 3];
  }
  for (; i < length; i++) first += a[i] * b[i];
  return first + second + third + fourth;
}

/** Rounds to six digits, which is all that float32 holds, so that a copy has 1 and no more. */
function roundSimilarity(similarity: number): number {
  return Math.round(similarity * 1e6) / 1e6;
}

/** Returns the similarity of `wanted` to each of `vectors`, or NaN for a row without one. */
export async function similaritiesTo(
  wanted: UnitVector,
  vectors: (UnitVector | undefined)[],
  job: Job,
): Promise<Float64Array> {
  const similarities = new Float64Array(vectors.length);
  for (let i = 0; i < vectors.length; i++) {
    const vector = vectors[i];
    similarities[i] = vector ? roundSimilarity(dot(wanted, vector)) : NaN;
    if (i % 4096 === 0) await yieldOrAbort(job);
  }
  return similarities;
}

/** Picks the vectors that differ most: each next one is the least like any that was picked before. */
import { yieldOrAbort, trackProgress, type Job } from '../workers/job.ts';
import { dot, type UnitVector } from './arithmetic.ts';

/** Returns the position of the vector that is closest to the mean of all. */
function mostTypical(vectors: UnitVector[]): number {
  const sum = new Float32Array(vectors[0].length);
  for (const vector of vectors) for (let i = 0; i < sum.length; i++) sum[i] += vector[i];
  const scores = vectors.map((vector) => dot(sum, vector));
  return scores.reduce((best, score, i) => (score > scores[best] ? i : best), 0);
}

/**
 * Returns the positions of `count` vectors, in the order in which they were picked. A vector's
 * similarity to its closest pick only ever rises, so it is compared with newer picks only while it
 * could still be the next.
 */
export async function pickVaried(
  vectors: UnitVector[],
  count: number,
  job: Job,
): Promise<number[]> {
  if (count >= vectors.length) return [...vectors.keys()];
  const picks = [mostTypical(vectors)];
  // For each vector, this is its similarity to the closest pick that it has been compared with.
  const closest = new Float64Array(vectors.length).fill(-Infinity);
  const picksSeen = new Uint32Array(vectors.length);
  closest[picks[0]] = Infinity;
  const advance = trackProgress(job, 'Picking', count - 1, 'rows');

  /**
   * Compares a vector with the picks that it has not seen, until one is at least as close as
   * `limit`.
   */
  function catchUp(at: number, limit: number): void {
    while (picksSeen[at] < picks.length && closest[at] < limit) {
      const pick = picks[picksSeen[at]];
      picksSeen[at]++;
      closest[at] = Math.max(closest[at], dot(vectors[at], vectors[pick]));
    }
  }

  while (picks.length < count) {
    // Starting from the likeliest lets most of the others be passed over.
    let next = 0;
    for (let at = 1; at < closest.length; at++) if (closest[at] < closest[next]) next = at;
    catchUp(next, Infinity);
    for (let at = 0; at < closest.length; at++) {
      if (closest[at] >= closest[next]) continue;
      catchUp(at, closest[next]);
      if (closest[at] < closest[next]) next = at;
      if (at % 256 === 0) await yieldOrAbort(job);
    }
    picks.push(next);
    closest[next] = Infinity;
    advance();
    await yieldOrAbort(job);
  }
  return picks;
}

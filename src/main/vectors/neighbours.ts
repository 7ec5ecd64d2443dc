/** Compares every pair of vectors once, and keeps enough to group them at any threshold. */
import { yieldOrAbort, trackProgress, type Job } from '../workers/job.ts';
import { dot, type UnitVector } from './arithmetic.ts';
import { MatrixMultiplier, VectorBlock } from './products.ts';
import { joinGroups } from './sets.ts';

/** Two blocks take some tens of milliseconds, after which other calls get their turn. */
const BLOCK_ROWS = 1024;
/** How many of its nearest earlier vectors each one remembers. */
const EARLIER_KEPT = 8;
/** An outlier is judged by this neighbour, so that a copy or two of it do not hide it. */
const JUDGING_NEIGHBOUR = 3;
/** Scales a median deviation to the standard deviation of a bell curve. */
const MEDIAN_TO_STANDARD = 1.4826;
/** In a set of near copies, a trifling difference would otherwise be many deviations. */
const LEAST_DEVIATION = 0.02;

/** For each vector, the few others that are most similar to it, the closest first. */
class NearestLists {
  readonly others: Int32Array;
  readonly similarities: Float32Array;
  /** For each vector, the similarity that another has to beat to get on its list. */
  readonly cutoffs: Float32Array;

  constructor(
    count: number,
    readonly listLength: number,
  ) {
    this.others = new Int32Array(count * listLength).fill(-1);
    this.similarities = new Float32Array(count * listLength).fill(-Infinity);
    this.cutoffs = new Float32Array(count).fill(-Infinity);
  }

  /**
   * Puts `other` in its place on a vector's list, and drops the last. It must beat that list's
   * cutoff.
   */
  add(vector: number, other: number, similarity: number): void {
    const { others, similarities, listLength } = this;
    const first = vector * listLength;
    let at = first + listLength - 1;
    for (; at > first && similarities[at - 1] < similarity; at--) {
      others[at] = others[at - 1];
      similarities[at] = similarities[at - 1];
    }
    others[at] = other;
    similarities[at] = similarity;
    this.cutoffs[vector] = similarities[first + listLength - 1];
  }

  /** Returns those on a vector's list that are more similar to it than `threshold`. */
  above(vector: number, threshold: number): Int32Array {
    const first = vector * this.listLength;
    return this.others
      .subarray(first, first + this.listLength)
      .filter((_, i) => this.similarities[first + i] > threshold);
  }
}

function medianOf(values: Float32Array): number {
  return values.slice().sort()[values.length >> 1];
}

export class Neighbours {
  /** Each vector's nearest among those before it, so that a cluster of any size hangs together. */
  private readonly earlier: NearestLists;
  /** Each vector's nearest among all the others. */
  private readonly overall: NearestLists;

  private constructor(private readonly vectors: UnitVector[]) {
    this.earlier = new NearestLists(vectors.length, EARLIER_KEPT);
    this.overall = new NearestLists(vectors.length, JUDGING_NEIGHBOUR);
  }

  /** Compares all pairs. The vectors come best first, since the first of a group leads it. */
  static async of(vectors: UnitVector[], job: Job): Promise<Neighbours> {
    const neighbours = new Neighbours(vectors);
    if (vectors.length > 1) await neighbours.compareAll(job);
    return neighbours;
  }

  private async compareAll(job: Job): Promise<void> {
    const { vectors } = this;
    const rows = new VectorBlock(BLOCK_ROWS, vectors[0].length);
    const columns = new VectorBlock(BLOCK_ROWS, vectors[0].length);
    const blocks = Math.ceil(vectors.length / BLOCK_ROWS);
    const advance = trackProgress(job, 'Comparing vectors', (blocks * (blocks + 1)) / 2, 'pieces');
    const multiplier = await MatrixMultiplier.start();
    try {
      for (let firstRow = 0; firstRow < vectors.length; firstRow += BLOCK_ROWS) {
        rows.fill(vectors.slice(firstRow, firstRow + BLOCK_ROWS));
        for (let firstColumn = 0; firstColumn <= firstRow; firstColumn += BLOCK_ROWS) {
          columns.fill(vectors.slice(firstColumn, firstColumn + BLOCK_ROWS));
          const products = await multiplier.multiply(rows, columns);
          this.recordProducts(products, firstRow, firstColumn, columns.count);
          advance();
          await yieldOrAbort(job);
        }
      }
    } finally {
      await multiplier.stop();
    }
  }

  /**
   * Enters one block of the matrix of similarities into the lists. Only the part below the diagonal
   * counts.
   */
  private recordProducts(
    products: Float32Array,
    firstRow: number,
    firstColumn: number,
    columns: number,
  ) {
    const { earlier, overall } = this;
    for (let start = 0, row = firstRow; start < products.length; start += columns, row++) {
      const end = Math.min(firstColumn + columns, row);
      for (let column = firstColumn, at = start; column < end; column++, at++) {
        const similarity = products[at];
        if (similarity > earlier.cutoffs[row]) earlier.add(row, column, similarity);
        if (similarity > overall.cutoffs[row]) overall.add(row, column, similarity);
        if (similarity > overall.cutoffs[column]) overall.add(column, row, similarity);
      }
    }
  }

  /**
   * Returns the leader of each vector's group, which may be itself. Every member is close to its
   * leader, so no chain of small differences joins unlike pictures.
   */
  leaders(threshold: number): Int32Array {
    const { vectors, earlier } = this;
    const leaders = new Int32Array(vectors.length);
    vectors.forEach((vector, at) => {
      const candidates = earlier.above(at, threshold).map((other) => leaders[other]);
      leaders[at] = candidates.find((leader) => dot(vector, vectors[leader]) > threshold) ?? at;
    });
    return leaders;
  }

  /** The sets of vectors that are chained together by close pairs. Each vector is in one. */
  chains(threshold: number): number[][] {
    const links = this.vectors.map((_, at) => [at, ...this.earlier.above(at, threshold)]);
    return joinGroups(links, this.vectors.length);
  }

  /**
   * Returns by how many deviations each vector is further from its neighbours than is usual here.
   * With too few vectors, that is NaN.
   */
  isolation(): Float32Array {
    // A list's cutoff is the similarity of its last neighbour, which is the judging one.
    const { cutoffs } = this.overall;
    const usual = medianOf(cutoffs);
    const deviation =
      MEDIAN_TO_STANDARD * medianOf(cutoffs.map((similarity) => Math.abs(similarity - usual)));
    return cutoffs.map((similarity) => (usual - similarity) / Math.max(LEAST_DEVIATION, deviation));
  }
}

/** What the vectors of a survey's rows say: which rows are alike, and which are like no others. */
import { InputError } from '../../shared/errors.ts';
import { addTo } from '../../shared/maps.ts';
import { SerialQueue } from '../../shared/serial-queue.ts';
import { formatCount } from '../../shared/wording.ts';
import type { Dataset, ShardInfo } from '../dataset/dataset.ts';
import type { UnitVector } from '../vectors/arithmetic.ts';
import { Neighbours } from '../vectors/neighbours.ts';
import { VectorReader } from '../vectors/read.ts';
import type { Job } from '../workers/job.ts';
import { bestFirst, groupsByMd5 } from './copies.ts';
import type { Survey } from './survey.ts';

/** Every pair is compared, so twice as many take four times as long. */
const MAX_DISTINCT_ROWS = 100_000;
/** Among fewer rows than this, what is usual cannot be told. */
const FEWEST_FOR_OUTLIERS = 10;

/**
 * The result of comparing the vectors of a survey. Rows are given by their positions in the survey.
 */
export class RowSimilarity {
  /** `copies` has, for each vector, the rows of the survey that are exact copies of each other. */
  constructor(
    private readonly copies: number[][],
    private readonly neighbours: Neighbours,
  ) {}

  /**
   * Groups the rows that are more similar than this to their group's best row, which comes first.
   */
  groups(similarity: number): number[][] {
    const byLeader = new Map<number, number[]>();
    this.neighbours.leaders(similarity).forEach((leader, at) => {
      for (const row of this.copies[at]) addTo(byLeader, leader, row);
    });
    return [...byLeader.values()];
  }

  /** Groups the rows that are linked by any chain of pairs which are more similar than this. */
  chains(similarity: number): number[][] {
    return this.neighbours
      .chains(similarity)
      .map((chain) => chain.flatMap((at) => this.copies[at]));
  }

  /** Returns a function that scores how unlike all others a row is, or NaN if it has no vector. */
  isolation(): (row: number) => number {
    const byRow = new Map<number, number>();
    if (this.copies.length >= FEWEST_FOR_OUTLIERS)
      this.neighbours.isolation().forEach((score, at) => {
        for (const row of this.copies[at]) byRow.set(row, score);
      });
    return (row) => byRow.get(row) ?? NaN;
  }
}

/**
 * Compares the vectors of a survey's rows. It keeps its last comparison, which an edited caption or
 * rule does not change.
 */
export class VectorComparer {
  private readonly turns = new SerialQueue();
  private last: { vectors: UnitVector[]; neighbours: Neighbours } | undefined;

  constructor(private readonly reader = new VectorReader()) {}

  async compare(
    shards: ShardInfo[],
    column: string,
    survey: Survey,
    job: Job,
  ): Promise<RowSimilarity> {
    const distinct = groupsByMd5(survey);
    if (distinct.length > MAX_DISTINCT_ROWS)
      throw new InputError(
        `Grouping by similarity takes up to ${formatCount(MAX_DISTINCT_ROWS)} distinct rows, and this has ${formatCount(distinct.length)}. Open part of the data.`,
      );
    const shardVectors = await this.reader.read(shards, column, job);
    const byFile = new Map(shards.map(({ file }, i) => [file, shardVectors[i]]));
    const copies: number[][] = [];
    const vectors: UnitVector[] = [];
    for (const group of bestFirst(survey, distinct)) {
      const ofCopies = group.map((at) => byFile.get(survey.rows[at].file)?.[survey.rows[at].row]);
      const vector = ofCopies.find(Boolean);
      if (!vector) continue;
      copies.push(group);
      vectors.push(vector);
    }
    const neighbours = await this.turns.run(() => this.neighboursOf(vectors, job));
    return new RowSimilarity(copies, neighbours);
  }

  private async neighboursOf(vectors: UnitVector[], job: Job): Promise<Neighbours> {
    const { last } = this;
    const isSame =
      last?.vectors.length === vectors.length &&
      vectors.every((vector, i) => vector === last.vectors[i]);
    if (isSame) return last.neighbours;
    this.last = { vectors, neighbours: await Neighbours.of(vectors, job) };
    return this.last.neighbours;
  }
}

/**
 * Compares the vectors for a check, or returns undefined for data without any. Where they cannot be
 * compared it warns, so that the other checks go on.
 */
export async function similarityForCheck(
  { splits, vectorColumn }: Dataset,
  survey: Survey,
  comparer: VectorComparer,
  job: Job,
): Promise<RowSimilarity | undefined> {
  if (vectorColumn === undefined) return undefined;
  const shards = splits.flatMap((split) => split.shards);
  try {
    return await comparer.compare(shards, vectorColumn, survey, job);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    job.warn(`Cropped copies and outliers were not looked for. ${error.message}`);
    return undefined;
  }
}

/** Draws findings from a survey, at the thresholds that are asked for. */
import { CHECK_NAMES, CHECKS, type CheckName, type Thresholds } from '../../shared/api/quality.ts';
import { BoundedCache } from '../system/bounded-cache.ts';
import type { Job } from '../workers/job.ts';
import { groupsByMd5, groupsOfCopies } from './copies.ts';
import type { RowSimilarity } from './similarity.ts';
import { measurementReader, STATUS, type MeasurementName } from './measurements.ts';
import type { Survey } from './survey.ts';

/**
 * Gives a row's score in one check. For a check without a scale, 1 is a finding. NaN is never one.
 */
type Score = (row: number) => number;
/** For each check that applies, a function that prepares its score, which may cost a pass over the rows. */
type ScoreMakers = Partial<Record<CheckName, () => Score>>;

/** What one check found. */
export interface SurveyFinding {
  check: CheckName;
  threshold?: number;
  /** Positions in the survey, worst first. Without `isGrouped`, each group is one row. */
  groups: number[][];
  isGrouped: boolean;
  /** Present for a check that scores each row on a scale. */
  score?: Score;
}

const USUAL_RATES = [
  8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 88200, 96000, 176400, 192000,
];

function tally<Key>(keys: Key[]): Map<Key, number> {
  const counts = new Map<Key, number>();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  return counts;
}

/** Runs the checks on one survey, and remembers the groups of copies, which cost the most. */
export class Findings {
  private readonly copies = new BoundedCache<number[][]>(2);

  /** Without `similarity`, the checks that compare vectors do not apply. */
  constructor(
    readonly survey: Survey,
    private readonly similarity?: RowSimilarity,
  ) {}

  /** Returns a function that reads one measurement of any row of the survey. */
  measurement(name: MeasurementName): Score {
    return measurementReader(this.survey.measurements, name);
  }

  private imageScores(): ScoreMakers {
    const width = this.measurement('width');
    const height = this.measurement('height');
    const orientation = this.measurement('orientation');
    return {
      blurry: () => this.measurement('sharpness'),
      dark: () => this.measurement('highlights'),
      bright: () => this.measurement('shadows'),
      blank: () => this.measurement('contrast'),
      greyscale: () => this.measurement('colour'),
      aspect: () => (row) => Math.max(width(row) / height(row), height(row) / width(row)),
      rotated: () => (row) => Number(orientation(row) > 1),
    };
  }

  private audioScores(): ScoreMakers {
    const { rows } = this.survey;
    return {
      silent: () => this.measurement('loudness'),
      clipped: () => this.measurement('clipped'),
      short: () => this.measurement('seconds'),
      'odd-rate': () => {
        const rate = this.measurement('rate');
        const counts = tally(rows.map((_, row) => rate(row)));
        const share = (hertz: number) =>
          USUAL_RATES.includes(hertz) ? (counts.get(hertz) ?? 0) / rows.length : 0;
        // A row without a rate keeps its NaN.
        return (row) => rate(row) && share(rate(row));
      },
    };
  }

  private mediaScores(): ScoreMakers {
    const { kind } = this.survey;
    if (!kind) return {};
    const status = this.measurement('status');
    return {
      undecodable: () => (row) =>
        Number(status(row) === STATUS.undecodable || status(row) === STATUS.absent),
      unchecked: () => (row) => Number(status(row) === STATUS.unchecked),
      ...(kind === 'image' ? this.imageScores() : this.audioScores()),
    };
  }

  private captionScores(): ScoreMakers {
    const { rows, hasCaptions } = this.survey;
    if (!hasCaptions) return {};
    return {
      'no-caption': () => (row) => Number(!rows[row].caption),
      'repeated-caption': () => {
        // Copies of one file are the business of the duplicate checks, so they count once.
        const distinctCaptions = (group: number[]) => [
          ...new Set(group.map((row) => rows[row].caption)),
        ];
        const counts = tally(groupsByMd5(this.survey).flatMap(distinctCaptions));
        return (row) => (rows[row].caption ? (counts.get(rows[row].caption) ?? 0) : NaN);
      },
    };
  }

  /** Scores a row by the size of its class, as a share of the largest class. */
  private classShare(): Score {
    const { rows } = this.survey;
    const counts = tally(rows.map(({ label }) => label).filter((label) => label >= 0));
    const largest = [...counts.values()].reduce((a, b) => Math.max(a, b), 0);
    return (row) => (counts.get(rows[row].label) ?? NaN) / largest;
  }

  private scoreOf(check: CheckName): Score | undefined {
    if (check === 'outliers') return this.similarity?.isolation();
    if (check === 'imbalance')
      return this.survey.classes.length > 1 ? this.classShare() : undefined;
    const makers = { ...this.mediaScores(), ...this.captionScores() };
    return makers[check]?.();
  }

  private async nearCopies(difference: number, job: Job): Promise<number[][]> {
    const key = String(difference);
    return (
      this.copies.get(key) ??
      this.copies.set(key, await groupsOfCopies(this.survey, difference, job))
    );
  }

  /** Returns the groups of rows with similar vectors, except those that are near copies anyway. */
  private async lookalikes(threshold: number, job: Job): Promise<number[][] | undefined> {
    if (!this.similarity || this.survey.kind !== 'image') return undefined;
    const nearGroupOf = new Int32Array(this.survey.rows.length);
    const near = await this.nearCopies(CHECKS['near-duplicates'].scale?.threshold ?? 0, job);
    near.forEach((group, number) => group.forEach((row) => (nearGroupOf[row] = number)));
    return this.similarity
      .groups(threshold)
      .filter((group) => group.some((row) => nearGroupOf[row] !== nearGroupOf[group[0]]));
  }

  /** Returns the groups of near copies whose rows are not all of one split, or of one MD5. */
  private async copiesDifferingIn(
    key: 'split' | 'md5',
    difference: number,
    job: Job,
  ): Promise<number[][]> {
    const { rows } = this.survey;
    const groups = await this.nearCopies(difference, job);
    return groups.filter((group) => group.some((row) => rows[row][key] !== rows[group[0]][key]));
  }

  private async groupsFor(
    check: CheckName,
    threshold: number,
    job: Job,
  ): Promise<number[][] | undefined> {
    const { rows, kind } = this.survey;
    if (check === 'exact-duplicates')
      return groupsByMd5(this.survey).filter((group) => group.length > 1);
    if (check === 'lookalikes') return this.lookalikes(threshold, job);
    if (check === 'leaks') {
      const isOneSplit = rows.every(({ split }) => split === rows[0].split);
      return isOneSplit ? undefined : this.copiesDifferingIn('split', threshold, job);
    }
    return kind === 'image' ? this.copiesDifferingIn('md5', threshold, job) : undefined;
  }

  /** Runs one check. Returns undefined if it does not apply to this data. */
  async find(
    check: CheckName,
    thresholds: Thresholds,
    job: Job,
  ): Promise<SurveyFinding | undefined> {
    const { scale } = CHECKS[check];
    const threshold = scale && (thresholds[check] ?? scale.threshold);
    if (check === 'leaks' || check === 'lookalikes' || check.endsWith('duplicates')) {
      const groups = await this.groupsFor(check, threshold ?? 0, job);
      if (!groups) return undefined;
      groups.sort((a, b) => b.length - a.length);
      return { check, threshold, isGrouped: true, groups };
    }
    const score = this.scoreOf(check);
    if (!score) return undefined;
    const { rows } = this.survey;
    const badness = (row: number) =>
      (score(row) - (threshold ?? 0)) * (scale?.flags === 'below' ? -1 : 1);
    const breakTie = (a: number, b: number) =>
      check === 'repeated-caption' ? rows[a].caption.localeCompare(rows[b].caption) : 0;
    const flagged = [...rows.keys()]
      .filter((row) => badness(row) > 0)
      .sort((a, b) => badness(b) - badness(a) || breakTie(a, b));
    return {
      check,
      threshold,
      isGrouped: false,
      groups: flagged.map((row) => [row]),
      score: scale && score,
    };
  }

  async all(thresholds: Thresholds, job: Job): Promise<SurveyFinding[]> {
    const found: (SurveyFinding | undefined)[] = [];
    for (const check of CHECK_NAMES) found.push(await this.find(check, thresholds, job));
    return found.filter((finding) => finding !== undefined);
  }
}

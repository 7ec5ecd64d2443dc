/** Draws findings from a survey, at the thresholds that are asked for. */
import { CHECK_NAMES, CHECKS, type CheckName, type Thresholds } from '../../shared/api/quality.ts';
import { BoundedCache } from '../system/bounded-cache.ts';
import type { Job } from '../workers/job.ts';
import { groupsByMd5, groupsOfCopies } from './copies.ts';
import type { RowSimilarity } from './likeness.ts';
import {
  ABSENT,
  measurementReader,
  UNCHECKED,
  UNDECODABLE,
  type MeasurementName,
} from './measurements.ts';
import type { Survey } from './survey.ts';

/** For a check without a scale, 1 is a finding. NaN is never one. */
type Score = (row: number) => number;

export interface Finding {
  check: CheckName;
  threshold?: number;
  /** Rows of the survey, worst first. Without `isGrouped`, each group is one row. */
  groups: number[][];
  isGrouped: boolean;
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

export class Findings {
  private readonly copies = new BoundedCache<number[][]>(2);

  /** Without `likeness`, the checks that compare vectors do not apply. */
  constructor(
    readonly survey: Survey,
    private readonly likeness?: RowSimilarity,
  ) {}

  mark(name: MeasurementName): Score {
    return measurementReader(this.survey.measurements, name);
  }

  private imageScores(): Partial<Record<CheckName, () => Score>> {
    const width = this.mark('width');
    const height = this.mark('height');
    const orientation = this.mark('orientation');
    return {
      blurry: () => this.mark('sharpness'),
      dark: () => this.mark('highlights'),
      bright: () => this.mark('shadows'),
      blank: () => this.mark('contrast'),
      greyscale: () => this.mark('colour'),
      aspect: () => (row) => Math.max(width(row) / height(row), height(row) / width(row)),
      rotated: () => (row) => Number(orientation(row) > 1),
    };
  }

  private audioScores(): Partial<Record<CheckName, () => Score>> {
    const { rows } = this.survey;
    return {
      silent: () => this.mark('loudness'),
      clipped: () => this.mark('clipped'),
      short: () => this.mark('seconds'),
      'odd-rate': () => {
        const rate = this.mark('rate');
        const counts = tally(rows.map((_, row) => rate(row)));
        const share = (hertz: number) =>
          USUAL_RATES.includes(hertz) ? (counts.get(hertz) ?? 0) / rows.length : 0;
        return (row) => rate(row) && share(rate(row));
      },
    };
  }

  private scores(): Partial<Record<CheckName, () => Score>> {
    const { kind, rows, hasCaptions, classes } = this.survey;
    const { likeness } = this;
    const status = this.mark('status');
    return {
      ...(likeness && { outliers: () => likeness.isolation() }),
      ...(kind && {
        undecodable: () => (row) => Number(status(row) === UNDECODABLE || status(row) === ABSENT),
        unchecked: () => (row) => Number(status(row) === UNCHECKED),
        ...(kind === 'image' ? this.imageScores() : this.audioScores()),
      }),
      ...(hasCaptions && {
        'no-caption': () => (row) => Number(!rows[row].caption),
        'repeated-caption': () => {
          // Copies of one file are the business of the duplicate checks.
          const counts = tally(
            groupsByMd5(this.survey).flatMap((group) => [
              ...new Set(group.map((row) => rows[row].caption)),
            ]),
          );
          return (row) => (rows[row].caption ? (counts.get(rows[row].caption) ?? 0) : NaN);
        },
      }),
      ...(classes.length > 1 && {
        imbalance: () => {
          const counts = tally(rows.map(({ label }) => label).filter((label) => label >= 0));
          const largest = [...counts.values()].reduce((a, b) => Math.max(a, b), 0);
          return (row) => (counts.get(rows[row].label) ?? NaN) / largest;
        },
      }),
    };
  }

  private async nearCopies(difference: number, job: Job): Promise<number[][]> {
    const key = String(difference);
    return (
      this.copies.get(key) ??
      this.copies.set(key, await groupsOfCopies(this.survey, difference, job))
    );
  }

  /** Less the groups that the hash finds too. */
  private async lookalikes(similarity: number, job: Job): Promise<number[][] | undefined> {
    if (!this.likeness || this.survey.kind !== 'image') return undefined;
    const hashed = new Int32Array(this.survey.rows.length);
    const near = await this.nearCopies(CHECKS['near-duplicates'].scale?.threshold ?? 0, job);
    near.forEach((group, number) => group.forEach((row) => (hashed[row] = number)));
    return this.likeness
      .groups(similarity)
      .filter((group) => group.some((row) => hashed[row] !== hashed[group[0]]));
  }

  private async groups(
    check: CheckName,
    threshold: number,
    job: Job,
  ): Promise<number[][] | undefined> {
    const { rows, kind } = this.survey;
    if (check === 'exact-duplicates')
      return groupsByMd5(this.survey).filter((group) => group.length > 1);
    if (check === 'lookalikes') return this.lookalikes(threshold, job);
    const key = check === 'leaks' ? 'split' : 'md5';
    if (key === 'split' ? rows.every(({ split }) => split === rows[0].split) : kind !== 'image')
      return undefined;
    const all = await this.nearCopies(threshold, job);
    return all.filter((group) => group.some((row) => rows[row][key] !== rows[group[0]][key]));
  }

  /** Undefined for a check that does not apply to this data. */
  async find(check: CheckName, thresholds: Thresholds, job: Job): Promise<Finding | undefined> {
    const { scale } = CHECKS[check];
    const threshold = scale && (thresholds[check] ?? scale.threshold);
    if (check === 'leaks' || check === 'lookalikes' || check.endsWith('duplicates')) {
      const groups = await this.groups(check, threshold ?? 0, job);
      return (
        groups && {
          check,
          threshold,
          isGrouped: true,
          groups: groups.sort((a, b) => b.length - a.length),
        }
      );
    }
    const score = this.scores()[check]?.();
    if (!score) return undefined;
    const { rows } = this.survey;
    const badness = (row: number) =>
      (score(row) - (threshold ?? 0)) * (scale?.flags === 'below' ? -1 : 1);
    const tie = (a: number, b: number) =>
      check === 'repeated-caption' ? rows[a].caption.localeCompare(rows[b].caption) : 0;
    const flagged = [...rows.keys()]
      .filter((row) => badness(row) > 0)
      .sort((a, b) => badness(b) - badness(a) || tie(a, b));
    return {
      check,
      threshold,
      isGrouped: false,
      groups: flagged.map((row) => [row]),
      score: scale && score,
    };
  }

  async all(thresholds: Thresholds, job: Job): Promise<Finding[]> {
    const found: (Finding | undefined)[] = [];
    for (const check of CHECK_NAMES) found.push(await this.find(check, thresholds, job));
    return found.filter((finding) => finding !== undefined);
  }
}

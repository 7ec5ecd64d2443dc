/** The score by which a check judges rows, and the threshold that the user can move. */
interface CheckScale {
  /** What the score measures. */
  label: string;
  /** Which side of the threshold is a finding. */
  flags: 'below' | 'above';
  /** The threshold that applies unless the user sets another. */
  threshold: number;
  /** The thresholds that the window's slider offers. */
  range: [min: number, max: number, increment: number];
}

interface Check {
  title: string;
  /** Absent for a check that a row simply passes or fails. */
  scale?: CheckScale;
}

/** The largest difference between two copies' 16 × 16 miniatures, in levels of 255. */
const DIFFERENCE: CheckScale = {
  label: 'Difference',
  flags: 'below',
  threshold: 16,
  range: [1, 48, 1],
};

/** The cosine above which two pictures count as copies. docs/models.md gives what it finds. */
export const COPY_SIMILARITY = 0.8;

const DEFINITIONS = {
  undecodable: { title: 'Does not decode in full' },
  unchecked: { title: 'Could not be checked' },
  leaks: { title: 'Leaks across splits', scale: DIFFERENCE },
  'exact-duplicates': { title: 'Exact duplicates' },
  'near-duplicates': { title: 'Near duplicates', scale: DIFFERENCE },
  lookalikes: {
    title: 'Cropped or mirrored',
    scale: {
      label: 'Similarity',
      flags: 'above',
      threshold: COPY_SIMILARITY,
      range: [0.5, 0.99, 0.01],
    },
  },
  outliers: {
    title: 'Outliers',
    scale: { label: 'Isolation', flags: 'above', threshold: 2.5, range: [0, 10, 0.1] },
  },
  blurry: {
    title: 'Blurry',
    scale: { label: 'Sharpness', flags: 'below', threshold: 0.15, range: [0, 0.6, 0.01] },
  },
  dark: {
    title: 'Too dark',
    scale: { label: 'Highlights', flags: 'below', threshold: 0.15, range: [0, 0.6, 0.01] },
  },
  bright: {
    title: 'Too bright',
    scale: { label: 'Shadows', flags: 'above', threshold: 0.85, range: [0.4, 1, 0.01] },
  },
  blank: {
    title: 'Nearly blank',
    scale: { label: 'Contrast', flags: 'below', threshold: 0.02, range: [0, 0.15, 0.005] },
  },
  greyscale: {
    title: 'Greyscale',
    scale: { label: 'Colour', flags: 'below', threshold: 0.02, range: [0, 0.3, 0.005] },
  },
  aspect: {
    title: 'Extreme aspect',
    scale: { label: 'Long side over short', flags: 'above', threshold: 3, range: [1, 10, 0.1] },
  },
  rotated: { title: 'EXIF-rotated' },
  silent: {
    title: 'Silent',
    scale: { label: 'Loudness in dBFS', flags: 'below', threshold: -50, range: [-90, -10, 1] },
  },
  clipped: {
    title: 'Clipped',
    scale: { label: 'Percent at full scale', flags: 'above', threshold: 0.1, range: [0, 5, 0.05] },
  },
  short: {
    title: 'Very short',
    scale: { label: 'Seconds', flags: 'below', threshold: 0.5, range: [0, 5, 0.05] },
  },
  'odd-rate': {
    title: 'Odd sampling rate',
    scale: { label: 'Share with this rate', flags: 'below', threshold: 0.1, range: [0, 0.5, 0.01] },
  },
  'no-caption': { title: 'Missing caption' },
  'repeated-caption': {
    title: 'Repeated caption',
    scale: { label: 'Files that share it', flags: 'above', threshold: 1, range: [1, 100, 1] },
  },
  imbalance: {
    title: 'Small classes',
    scale: {
      label: 'Size beside the largest',
      flags: 'below',
      threshold: 0.1,
      range: [0, 1, 0.01],
    },
  },
} satisfies Record<string, Check>;

export type CheckName = keyof typeof DEFINITIONS;
export const CHECKS: Record<CheckName, Check> = DEFINITIONS;

function isCheckName(name: string): name is CheckName {
  return Object.hasOwn(DEFINITIONS, name);
}

export const CHECK_NAMES = Object.keys(DEFINITIONS).filter(isCheckName);
export type Thresholds = Partial<Record<CheckName, number>>;

/** How much one check has found. */
export interface FindingCount {
  check: CheckName;
  /** It counts groups of copies if `isGrouped`, and otherwise rows. */
  count: number;
  isGrouped: boolean;
}

/** One row of a finding. */
export interface FindingRow {
  id: number;
  /** The number that the row shows, where that is not its id. */
  number?: number;
  split: string;
  /** The size of its file. */
  bytes: number;
  /** Its score, or its size where it is one of several copies. */
  note: string;
  /** True if the rules drop it already. */
  isDropped: boolean;
}

/** Some of the groups of rows that one check has found. */
export interface FindingPage {
  /** How many groups there are in all. */
  count: number;
  /** The position of the media's column among the fields, or -1. */
  column: number;
  /**
   * The worst group comes first, and within a group the best copy. A check that does not look for
   * copies has groups of one. `more` counts the rows of a group that are not given.
   */
  groups: { samples: FindingRow[]; more: number }[];
}

/**
 * The rule that accepting a finding calls for: removing duplicates, or else dropping or repeating
 * the `files` whose MD5s are in the list at `path`.
 */
export type Remedy =
  | { rule: 'dedup' }
  | {
      rule: 'drop' | 'repeat';
      path: string;
      files: number;
      /**
       * For leaks, a list for each split, with the keywords that confine it to that split's shards.
       * One list for all would also drop the held-out copies that have the same MD5.
       */
      scoped?: { split: string; path: string; keywords: string[] }[];
    };

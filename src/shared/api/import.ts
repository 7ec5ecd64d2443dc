/** How sources are read, and what an import reports: its plan, and the problems that it met. */
import type { Field } from '../features.ts';
import type { LayoutReport, LayoutRule } from './layouts.ts';

export const SOURCE_KINDS = [
  'imagefolder',
  'audiofolder',
  'csv',
  'json',
  'text',
  'parquet',
  'arrow',
  'webdataset',
  'xlsx',
] as const;
export type SourceKind = (typeof SOURCE_KINDS)[number];

/** Where the names of splits are taken from. */
export const SPLIT_RULES = ['auto', 'folders', 'files', 'none'] as const;
export type SplitRule = (typeof SPLIT_RULES)[number];

/** Everything that shapes an imported dataset, and so goes into its fingerprint. */
export interface ImportOptions {
  kind?: SourceKind;
  /** The config to read, where a Hub-style folder has several. */
  config?: string;
  splits?: SplitRule;
  /** `keep` makes labels from the names of folders in any case, and `drop` makes none. */
  labels?: 'keep' | 'drop';
  /** Ignores tables, caption files and annotations. */
  dropMetadata?: boolean;
  /** The columns of a table that name files. The first is the row's own media. */
  mediaColumn?: string | string[];
  /** The tables to join to a folder's files, by their names within it. */
  tables?: string[];
  captionExtension?: string;
  /** The layout rules that are turned off. */
  without?: LayoutRule[];
  /** Leaves every column of paths as text. */
  isPlainTable?: boolean;
  rename?: [from: string, to: string][];
  /** Types that replace the inferred ones, by column name. */
  features?: Field[];
  /** The encoding of text files, and of names in a zip file, that are not Unicode. */
  encoding?: string;
  /** The size to aim for in each shard, in bytes. */
  shardSize?: number;
}

export function mediaColumnsOf({ mediaColumn = [] }: Pick<ImportOptions, 'mediaColumn'>): string[] {
  return [mediaColumn].flat();
}

export function isLayoutRuleOn(
  { without }: Pick<ImportOptions, 'without'>,
  rule: LayoutRule,
): boolean {
  return !without?.includes(rule);
}

export const PROBLEM_TITLES = {
  empty: 'Empty files',
  unreadable: 'Files and folders that cannot be read',
  'not-media': 'Files that are not media',
  'other-kind': 'Files of another kind',
  'no-file': 'Rows whose file is missing',
  'no-row': 'Files without a metadata row',
  ambiguous: 'Names that fit several files',
  unjoined: 'Tables and annotations that are not used',
  'not-listed': 'Files that the dataset does not list',
  outside: 'Paths that lead out of the folder',
  'link-loop': 'Loops of links',
  'bad-row': 'Rows that cannot be read',
  'bad-column': 'Columns of an unsupported type',
} as const;

/** Something that an import left out. */
export interface Problem {
  reason: keyof typeof PROBLEM_TITLES;
  file: string;
  line?: number;
  message: string;
  /** The path of its source, in a project that has several. */
  source?: string;
}

/** The problems that have the same reason. */
export interface ProblemGroup {
  reason: Problem['reason'];
  count: number;
  /** The first few of the `count` problems. */
  problems: Problem[];
}

/** Groups problems by their reason. A group counts them all, but lists only `maxListed`. */
export function groupProblems(problems: Iterable<Problem>, maxListed: number): ProblemGroup[] {
  const groups = new Map<string, ProblemGroup>();
  for (const problem of problems) {
    const group = groups.get(problem.reason) ?? { reason: problem.reason, count: 0, problems: [] };
    groups.set(problem.reason, group);
    if (group.count < maxListed) group.problems.push(problem);
    group.count++;
  }
  return [...groups.values()];
}

/** Merges the groups that have the same reason. */
export function mergeProblemGroups(groups: ProblemGroup[], maxListed: number): ProblemGroup[] {
  const reasons = new Set(groups.map(({ reason }) => reason));
  return [...reasons].map((reason) => {
    const alike = groups.filter((group) => group.reason === reason);
    return {
      reason,
      count: countProblems(alike),
      problems: alike.flatMap(({ problems }) => problems).slice(0, maxListed),
    };
  });
}

export function countProblems(groups: ProblemGroup[]): number {
  return groups.reduce((sum, { count }) => sum + count, 0);
}

export function placeOfProblem({ file, line }: Pick<Problem, 'file' | 'line'>): string {
  return line === undefined ? file : `${file}, line ${line}`;
}

/** What an import is about to do. */
export interface ImportSummary {
  kind: SourceKind;
  /** For each split, `rule` says in words how its rows were chosen. */
  splits: { name: string; rows: number; bytes: number; rule: string }[];
  /** Why there is a label column, or why not. */
  labelRule?: string;
  fields: Field[];
  /** The columns that come from the source, before any are renamed or added. */
  sourceFields: Field[];
  /** The configs to choose among, where a Hub-style folder has several. */
  configs: string[];
  notes: string[];
  layout: LayoutReport;
  problems: ProblemGroup[];
  /** How many hidden and system files were skipped. */
  ignored: number;
}

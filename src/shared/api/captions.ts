/** What the window knows of captions as a whole: their tags and words, and their files. */

export const TERM_KINDS = ['tags', 'words'] as const;
export type TermKind = (typeof TERM_KINDS)[number];

export interface TermCount {
  text: string;
  /** How many rows have this term. */
  count: number;
}

/** The commonest tags, words or whole values of a column. */
export interface TermCounts {
  of: TermKind | 'values';
  /** How many different terms match the search. `terms` has only the commonest of them. */
  distinct: number;
  terms: TermCount[];
  /** How many rows were counted, if that was only a sample spread evenly over the view. */
  sampled?: number;
}

/** Why an edited caption cannot be written back to a file, in the window's words. */
export const SKIP_REASONS = {
  table: 'Their captions come from a table or a shard, which is never rewritten',
  archive: 'They lie in an archive',
  conflict: 'Their files have changed too. Open each row to choose between the two texts',
  shared: 'They share a caption file with a row whose caption differs',
  taken: 'The file of that name holds something else',
  protected: 'Their caption files are links, or read-only',
} as const;
export type SkipReason = keyof typeof SKIP_REASONS;

/** What writing the edited captions back would do. */
export interface WriteBackPreview {
  /** A hash of what would be written. The `writeBack` call refuses if it no longer holds. */
  digest: string;
  /** How many files would be overwritten, and how many would be new. */
  changed: number;
  created: number;
  /** The first of the files, with their texts. A new file has no `before`. */
  files: { path: string; name: string; before?: string; after: string }[];
  /** The edits that stay in the project, with a few of their rows' names. */
  skipped: { reason: SkipReason; count: number; names: string[] }[];
}

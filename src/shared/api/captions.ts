/** What the window knows of captions as a whole: their tags and words, and their files. */

export const TERM_KINDS = ['tags', 'words'] as const;
export type TermKind = (typeof TERM_KINDS)[number];

export interface TermCount {
  text: string;
  /** The rows that have it. */
  count: number;
}

export interface Terms {
  of: TermKind | 'values';
  /** How many there are that the search finds, and the commonest of them. */
  distinct: number;
  terms: TermCount[];
  /** Set where only so many rows were counted, spread evenly over the view. */
  sampled?: number;
}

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
export interface WriteBack {
  /** Differs whenever anything would be written otherwise. */
  digest: string;
  changed: number;
  created: number;
  /** The first of those files. A new one has no `before`. */
  files: { path: string; name: string; before?: string; after: string }[];
  /** The edits that stay in the project, with a few of their rows' names. */
  skipped: { reason: SkipReason; count: number; names: string[] }[];
}

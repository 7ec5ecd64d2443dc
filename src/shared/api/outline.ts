/** The counts beside the views. */

export interface Tally {
  name: string;
  rows: number;
  kept: number;
}

export interface Outline {
  /** By its path, each source with the first of its folders. A folder counts all below it. */
  sources: (Tally & { folders: Tally[]; moreFolders: number })[];
  /** Of the first column of classes. */
  classes?: { column: string; tallies: Tally[] };
  /** Rows of media without a caption. Absent where there is no column for one. */
  uncaptioned?: number;
  /** Of the kept sounds, each once. */
  keptSeconds?: number;
}

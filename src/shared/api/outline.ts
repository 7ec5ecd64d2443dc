/** The counts of rows that the window shows beside its views. */

/** How many rows a source, a folder or a class has, and how many of them the rules keep. */
export interface OutlineCount {
  name: string;
  rows: number;
  kept: number;
}

export interface Outline {
  /**
   * Each source, named by its path, with its first folders and how many more it has. A folder's
   * counts include the folders within it.
   */
  sources: (OutlineCount & { folders: OutlineCount[]; moreFolders: number })[];
  /** The counts for each class of the first column that has classes. */
  classes?: { column: string; tallies: OutlineCount[] };
  /** How many rows of media have no caption. It is absent where there is no column for one. */
  uncaptioned?: number;
  /** The total length of the kept sounds, not counting repeats. */
  keptSeconds?: number;
}

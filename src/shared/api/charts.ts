/** What the charts of Features are drawn from. */

/** One bar of a histogram: a class or a text, or else the values from `from` to below `to`. */
export interface HistogramBin {
  /** The class or the text. A range has none. */
  label?: string;
  from: number;
  to: number;
  /** How many rows of the view fall into the bin, and how many of those the rules keep. */
  shown: number;
  kept: number;
}

/** The histogram of one column, over the rows of a view. */
export interface Distribution {
  /**
   * What the bins hold: numbers, the lengths of texts or lists, classes, or a few distinct texts.
   * It is `nothing` for a column that has no histogram.
   */
  of: 'values' | 'lengths' | 'classes' | 'texts' | 'nothing';
  rows: number;
  nulls: number;
  summary?: { min: number; max: number; mean: number; sum: number };
  bins: HistogramBin[];
}

/** A picture size, with how many rows of the view have it and how many of those are kept. */
export interface SizeCount {
  width: number;
  height: number;
  shown: number;
  kept: number;
}

/** Width against height, as the pictures are stored. */
export interface SizeChart {
  /** Both axes end here. Larger pictures are counted at the edge. */
  end: number;
  /** Sizes that lie close together are one dot, at their mean. */
  dots: SizeCount[];
  commonest: SizeCount[];
}

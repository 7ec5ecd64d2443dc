/** What the charts of Features are drawn from. */

export interface Bin {
  /** A class or value, or else a range that includes `from` and not `to`. */
  label?: string;
  from: number;
  to: number;
  shown: number;
  kept: number;
}

export interface Distribution {
  /** What was counted: the values themselves, their lengths, or distinct values. */
  of: 'values' | 'lengths' | 'classes' | 'texts' | 'nothing';
  rows: number;
  nulls: number;
  summary?: { min: number; max: number; mean: number; sum: number };
  bins: Bin[];
}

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

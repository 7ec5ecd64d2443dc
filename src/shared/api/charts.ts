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

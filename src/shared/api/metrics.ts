/** The metrics that score a column of predictions against a column of references. */

export const METRIC_NAMES = ['accuracy', 'f1', 'squad', 'bleu', 'wer'] as const;

export interface MetricScores {
  /** The metric's figures, by name. */
  scores: Record<string, number>;
  rows: number;
  /** How many rows lack a prediction or a reference. */
  skipped: number;
}

export interface ScoreReport extends MetricScores {
  /**
   * The confusion matrix, as `counts[reference][prediction]`. It is absent for metrics of text, and
   * where there are too many classes.
   */
  confusion?: { classes: string[]; counts: number[][] };
}

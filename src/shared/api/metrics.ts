export const METRIC_NAMES = ['accuracy', 'f1', 'squad', 'bleu', 'wer'] as const;

export interface Scores {
  scores: Record<string, number>;
  rows: number;
  /** Rows that lack a prediction or a reference. */
  skipped: number;
}

export interface ScoreReport extends Scores {
  /** `counts[reference][prediction]`. Absent for metrics of text, and where there are too many classes. */
  confusion?: { classes: string[]; counts: number[][] };
}

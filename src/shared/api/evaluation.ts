import type { TableInfo } from './dataset.ts';
import type { YamlPath } from '../config/model.ts';

/** A warning about one place in a config that only the data could give. */
export interface Finding {
  path: YamlPath;
  message: string;
}

export interface StepCounts {
  /** Rows that fail this step, whatever the others say. */
  failing: number;
  /** Of those, the ones that no earlier step has dropped. */
  dropped: number;
  /** Of those, the ones that fail no other step, and would come back without it. */
  only: number;
}

export interface Funnel {
  rows: number;
  steps: (StepCounts & { label: string })[];
  /** Absent when duplicates are kept. */
  duplicates?: number;
  kept: number;
  /** The kept rows with their repeats. */
  indices: number;
  /** Of the kept rows, those that are not for training. Absent if there are none. */
  heldOut?: number;
}

/** What the configs do to the whole dataset. */
export interface Evaluation {
  table: TableInfo;
  /** Absent if the data refused the config, and then `failure` says why. */
  funnel?: Funnel;
  /** `isSyntax` marks one that the window's own validator reports too. */
  failure?: Finding & { isSyntax: boolean };
  findings: Finding[];
  /** For each source. */
  matches: { shards: number; excluded: number; isFolder?: boolean }[];
}

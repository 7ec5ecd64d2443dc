/** The outcome of applying a project's configs to its rows. */
import type { YamlPath } from '../config/model.ts';
import type { RowsInfo } from './dataset.ts';

/** A warning about one place in a config that only the data could give. */
export interface ConfigWarning {
  path: YamlPath;
  message: string;
}

/** The effect of one rule of a config's `filter`. */
export interface RuleRowCounts {
  /** How many rows fail this rule, whatever the other rules say. */
  failing: number;
  /** How many of the failing rows no earlier rule has dropped. */
  dropped: number;
  /** How many rows fail no other rule, and so would come back without this one. */
  only: number;
}

/** How the rules narrow all `rows` down to the `kept` ones. */
export interface Funnel {
  rows: number;
  /** One entry for each rule, in the config's order. */
  steps: (RuleRowCounts & { label: string })[];
  /** How many rows were dropped as duplicates. It is absent when duplicates are kept. */
  duplicates?: number;
  kept: number;
  /** How many entries the index has, which is the kept rows with their repeats. */
  indices: number;
  /** How many of the kept rows are not for training. It is absent if there are none. */
  heldOut?: number;
}

/** What the configs do to the whole dataset. */
export interface Evaluation {
  /** The columns and splits of the rows, as they are under these configs. */
  table: RowsInfo;
  /** Absent if the config cannot be applied to the data, and then `failure` says why. */
  funnel?: Funnel;
  /** `isSyntax` marks an error that the window's own validator reports too. */
  failure?: ConfigWarning & { isSyntax: boolean };
  /** Warnings about the config. They have nothing to do with the quality checks. */
  findings: ConfigWarning[];
  /**
   * For each entry of the config's `source`, how many shards it matches and how many it excludes.
   */
  matches: { shards: number; excluded: number; isFolder?: boolean }[];
}

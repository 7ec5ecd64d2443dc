/**
 * Applies a project's configs to its sources, and keeps the snapshot that results. When a config has
 * an error, it still shows as many rows as it can.
 */
import { dirname } from 'node:path';
import type { CallInputs } from '../../shared/api/calls.ts';
import { DOCUMENTS, type RowsInfo } from '../../shared/api/dataset.ts';
import type { Evaluation } from '../../shared/api/evaluation.ts';
import { parseBaseConfig } from '../../shared/config/base.ts';
import type { BaseConfig, MultiresoConfig } from '../../shared/config/model.ts';
import { parseMultiresoConfig } from '../../shared/config/multireso.ts';
import { InputError } from '../../shared/errors.ts';
import { hasSizes } from '../../shared/features.ts';
import type { TrainerSettingValues, TrainerChoice } from '../../shared/trainers/trainer.ts';
import { LocatedConfigError, type SearchRoots } from '../indexing/plan.ts';
import { whyUnloadable } from '../indexing/scan.ts';
import {
  withoutOptionalScores,
  NO_ASSEMBLY,
  type Assembly,
  type Resolution,
} from '../project/assembly.ts';
import { DiskLog } from '../project/disk-changes.ts';
import type { ConfigTexts } from '../project/project.ts';
import type { Resolver } from '../project/resolver.ts';
import { applyRules } from '../project/apply-rules.ts';
import { keyOf } from '../system/fingerprint.ts';
import type { Job } from '../workers/job.ts';
import type { Pool } from '../workers/pool.ts';
import { ComparedIndex } from './compare.ts';
import { createResources, type WorkspaceResources } from './resources.ts';
import { Snapshot } from './snapshot.ts';
import { describeProject } from './status.ts';

/** The input of the `open` call, with HunyuanDiT's batch settings from the user's preferences. */
export type WorkspaceRequest = CallInputs['open'] & { batches?: TrainerSettingValues };

/** Takes the MD5 lists out of a config, so that its sources can be shown even if a list is missing. */
function withoutLists(config: BaseConfig): BaseConfig {
  return { ...config, md5Rules: [], md5Repeaters: [] };
}

/** Returns the InputError with which `work` fails, if it does. Other errors are thrown on. */
async function inputErrorOf(work: Promise<void>): Promise<InputError | undefined> {
  try {
    await work;
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/** Calls that make a new snapshot must not overlap. `Workspace` has them take turns. */
export class Evaluator {
  /** What has changed on disk. It shows from the next snapshot on. */
  readonly diskLog = new DiskLog();
  /** The index that the rows are compared with, once the user has chosen one. */
  readonly comparedIndex: ComparedIndex;
  private readonly resources: WorkspaceResources;
  private current: Snapshot;
  private evaluatedTexts: ConfigTexts;
  private configFolder: string | undefined;
  /** The last configs that worked, which stay in force while the user types a broken one. */
  private readonly lastGood: { base?: BaseConfig; buckets?: MultiresoConfig } = {};
  /** False until the first `evaluate`. The rules wait for that, so that the first rows need not. */
  private appliesRules = false;
  /** Why the base config cannot be applied, if it cannot. */
  private failure: InputError | undefined;
  private keyOfNotedSources = '';

  constructor(
    private readonly request: WorkspaceRequest,
    private readonly resolver: Resolver,
    pool: Pool,
  ) {
    this.resources = createResources(pool, resolver.masks);
    this.comparedIndex = new ComparedIndex(request.pathPrefixes);
    this.evaluatedTexts = resolver.project.texts;
    this.current = this.snapshotOf(NO_ASSEMBLY);
  }

  get snapshot(): Snapshot {
    return this.current;
  }

  /** The configs as they were last evaluated, which need not be as they are saved. */
  get texts(): ConfigTexts {
    return this.evaluatedTexts;
  }

  get hasFailed(): boolean {
    return this.failure !== undefined;
  }

  /** The folders in which a config's relative paths are sought, in order. */
  get roots(): SearchRoots {
    const [first, ...others] = this.resolver.project.roots;
    return [...new Set([first, this.configFolder ?? first, ...others])];
  }

  /** HunyuanDiT's batches are those of the preferences, until the project says otherwise. */
  private get trainer(): TrainerChoice {
    const { name, settings } = this.resolver.project.trainer;
    return {
      name,
      settings: { ...settings, hunyuandit: { ...this.request.batches, ...settings.hunyuandit } },
    };
  }

  /** Throws unless the snapshot's kept rows are those of the current config. */
  requireRules(): void {
    if (this.failure || !this.appliesRules)
      throw new InputError('The config has an error. Mend it first, or take all rows.');
  }

  /** Applies configs that the user is typing. */
  async evaluate({ texts, configPath }: CallInputs['evaluate'], job: Job): Promise<void> {
    const before = this.evaluatedTexts;
    this.evaluatedTexts = texts;
    const onlyBucketsDiffer = texts.base === before.base && texts.multireso !== before.multireso;
    const configFolder = configPath ? dirname(configPath) : this.configFolder;
    if (this.appliesRules && onlyBucketsDiffer && configFolder === this.configFolder) {
      this.parseBuckets();
      this.showSameRows();
      return;
    }
    this.appliesRules = true;
    this.configFolder = configFolder;
    try {
      await this.update(job, { onlyTextChanged: true });
    } catch (error) {
      this.evaluatedTexts = before;
      throw error;
    }
  }

  /** Takes over each of the project's configs that is no longer as in `before`, as after an undo. */
  adoptChangedTexts(before: ConfigTexts): void {
    const { texts } = this.resolver.project;
    for (const name of DOCUMENTS)
      if (texts[name] !== before[name])
        this.evaluatedTexts = { ...this.evaluatedTexts, [name]: texts[name] };
  }

  /**
   * Makes a new snapshot of the project as it is now. With `onlyTextChanged`, a config that fails
   * leaves the rows as they are, so that nothing flickers.
   */
  async update(job: Job, { onlyTextChanged = false } = {}): Promise<void> {
    const { config, diagnostics } = parseBaseConfig(this.evaluatedTexts.base);
    if (!this.appliesRules) return this.showFallback(config, job);
    this.parseBuckets();
    // An index says for itself which rows are kept, and so needs no config.
    if (config || this.current.state.assembly.index) {
      this.failure = await inputErrorOf(this.show(config, { withRules: true }, job));
    } else {
      const syntaxError = diagnostics.find(({ severity }) => severity === 'error');
      this.failure = new InputError(syntaxError?.message);
    }
    if (!this.failure) this.lastGood.base = config;
    else if (onlyTextChanged) this.showSameRows();
    else await this.showFallback(config, job);
  }

  /** Makes a new snapshot without running the rules again, after a change that none depends on. */
  showSameRows(): void {
    const { assembly, resolution } = this.current.state;
    this.current = this.snapshotOf(assembly, resolution);
  }

  rowsInfo(): RowsInfo {
    const project = this.request.inPlace ? describeProject(this.current, this.resolver) : undefined;
    return { ...this.current.describeRows(), project };
  }

  /** Describes the current snapshot for the window, with the config's error if it has one. */
  evaluation(): Evaluation {
    const { resolution } = this.current.state;
    const table = this.rowsInfo();
    if (this.failure) {
      const { message } = this.failure;
      const path = this.failure instanceof LocatedConfigError ? this.failure.path : [];
      const isSyntax = !parseBaseConfig(this.evaluatedTexts.base).config;
      return { table, failure: { message, path, isSyntax }, findings: [], matches: [] };
    }
    if (!resolution) return { table, findings: [], matches: [] };
    const { plan, funnel } = resolution;
    return { table, funnel, findings: this.warningsOf(resolution), matches: plan?.matches ?? [] };
  }

  private warningsOf(resolution: Resolution): Evaluation['findings'] {
    const { plan, parts } = resolution;
    // Rows whose files are unread take the rules' defaults, which is nothing to warn of.
    const isStillReading = this.resolver.countUnread(withoutOptionalScores(resolution)) > 0;
    const warnings = isStillReading ? (plan?.warnings ?? []) : resolution.warnings;
    // What IndexKits can load is of no concern for sounds, or for a table of texts.
    if (!plan || !hasSizes(resolution.fields)) return warnings;
    const unloadable = parts.map(({ shard }) => whyUnloadable(shard.info)).find(Boolean);
    return unloadable ? [...warnings, { path: ['source'], message: unloadable }] : warnings;
  }

  private parseBuckets(): void {
    const { config } = parseMultiresoConfig(this.evaluatedTexts.multireso);
    if (config) this.lastGood.buckets = config;
  }

  private async show(
    config: BaseConfig | undefined,
    { withRules }: { withRules: boolean },
    job: Job,
  ): Promise<void> {
    const assembly = await this.resolver.assemble(config, job, this.roots);
    const resolution = withRules ? await applyRules(assembly, this.resolver.masks, job) : undefined;
    this.noteSources(assembly);
    this.current = this.snapshotOf(assembly, resolution);
  }

  /**
   * Shows the first of these that works: the last good config, the sources of `config` without its
   * rules, or the data that was opened.
   */
  private async showFallback(config: BaseConfig | undefined, job: Job): Promise<void> {
    if (this.lastGood.base) {
      const error = await inputErrorOf(this.show(this.lastGood.base, { withRules: true }, job));
      if (!error) return;
    }
    if (config) {
      const error = await inputErrorOf(this.show(withoutLists(config), { withRules: false }, job));
      if (!error) return;
    }
    await this.show(undefined, { withRules: false }, job);
  }

  /** Tells the project which sources are in use, unless they are the same as last time. */
  private noteSources({ sources, tables }: Assembly): void {
    const inUse = [...sources, ...tables].map(({ path, sample }) => ({ path, sample }));
    const key = keyOf(inUse);
    if (key !== this.keyOfNotedSources) this.resolver.project.noteSources(inUse);
    this.keyOfNotedSources = key;
  }

  private snapshotOf(assembly: Assembly, resolution?: Resolution): Snapshot {
    const { upright, inPlace } = this.request;
    return new Snapshot(
      {
        assembly,
        resolution,
        buckets: this.lastGood.buckets,
        trainer: this.trainer,
        roots: this.roots,
        isUpright: !!upright && !assembly.index,
        showsComputed: !!inPlace,
        disk: this.diskLog.changes,
        compare: (snapshot, job) => this.comparedIndex.comparisonFor(snapshot, job),
      },
      this.resources,
    );
  }
}

/** One open dataset with its configs. It lives on a thread of its own, and ends with it. */
import { dirname } from 'node:path';
import type { Inputs } from '../../shared/api/calls.ts';
import type { Evaluation } from '../../shared/api/evaluation.ts';
import { parseBaseConfig } from '../../shared/config/base.ts';
import type { BaseConfig, MultiresoConfig } from '../../shared/config/model.ts';
import { parseMultiresoConfig } from '../../shared/config/multireso.ts';
import { InputError } from '../../shared/errors.ts';
import type { Dataset } from '../dataset/dataset.ts';
import { KeptRows } from '../indexing/kept-rows.ts';
import { locateList, PlacedError, planBase, type BasePlan } from '../indexing/plan.ts';
import { whyUnloadable } from '../indexing/scan.ts';
import type { Sizing } from '../indexing/sizes.ts';
import { tallyFindings } from '../indexing/tally.ts';
import { BoundedCache } from '../system/bounded-cache.ts';
import { ChangeSurvey } from '../trainers/hunyuandit/survey.ts';
import type { Job } from '../workers/job.ts';
import { Pool } from '../workers/pool.ts';
import { Facts } from './facts.ts';
import { Journal } from './journal.ts';
import { Table, type TableShard } from './table.ts';
import { verdictsOfIndex, verdictsOfRules, type Verdicts } from './verdicts.ts';

/** A list of row ids. */
export interface View {
  count: number;
  slice(offset: number, limit: number): Uint32Array;
  positionOf(id: number): number;
}

const VIEW_BYTES = 256 << 20;

export class Workspace {
  readonly pool = new Pool(undefined, { depth: 2 }).warm('scans');
  readonly facts = new Facts(this.pool);
  readonly changeSurvey = new ChangeSurvey(this.pool);
  /** Whether pictures are shown, and bucketed, with their EXIF orientation applied. */
  readonly isUpright: boolean;
  readonly table: Table;
  readonly journal: Journal;
  readonly views = new BoundedCache<View>(VIEW_BYTES);
  /** All ids in the order of the last column that was sorted by. */
  order: { key: string; ids: Uint32Array } | undefined;
  /** Those of the last config that worked. */
  verdicts: Verdicts | undefined;
  /** Those of another index, to compare with. */
  compared: Verdicts | undefined;
  multireso: MultiresoConfig | undefined;
  /** As last evaluated, and whether the base config worked. */
  texts = { base: '', multireso: '' };
  isCurrent = false;
  revision = 0;
  private started = 0;

  /** Relative paths in a config are tried from `configFolder`. */
  constructor(
    readonly id: string,
    readonly request: Inputs['open'],
    readonly dataset: Dataset,
    public configFolder: string,
  ) {
    this.isUpright = !!request.upright && !dataset.index;
    this.table = new Table(dataset);
    this.journal = new Journal([request.paths, request.config]);
  }

  async listingsOf(dataset: Dataset, job: Job): Promise<Verdicts> {
    const infos = dataset.splits.flatMap((split) => split.shards);
    const shards = await this.table.include(
      infos.map(({ file }) => file),
      job,
    );
    return verdictsOfIndex(
      infos.map(({ selected }, i) => ({
        shard: shards[i],
        kept: KeptRows.ofList(selected ?? { rows: new Uint32Array() }, shards[i].rows),
      })),
    );
  }

  async planSources(
    config: BaseConfig,
    job: Job,
  ): Promise<{ plan: BasePlan; shards: TableShard[] }> {
    const plan = planBase(config, this.configFolder);
    return {
      plan,
      shards: await this.table.include(
        plan.shards.map(({ file }) => file),
        job,
      ),
    };
  }

  requireVerdicts(): Verdicts {
    if (!this.verdicts)
      throw new InputError('The rules have not run. Mend the config to see kept and dropped rows.');
    return this.verdicts;
  }

  requireBuckets(): MultiresoConfig {
    if (!this.multireso)
      throw new InputError('The bucket settings have an error. Mend them first.');
    return this.multireso;
  }

  sizing(): Sizing {
    const path = this.multireso?.md5File;
    const md5File = path ? locateList(path, this.configFolder) : undefined;
    return { md5File, isUpright: this.isUpright };
  }

  async sizeIds(shards: TableShard[], job: Job) {
    return this.facts.sizesOf(shards, this.sizing(), job);
  }

  private async run(text: string, job: Job): Promise<Verdicts> {
    if (this.dataset.index) return this.verdicts ?? this.listingsOf(this.dataset, job);
    const { config, diagnostics } = parseBaseConfig(text);
    if (!config)
      throw new InputError(diagnostics.find(({ severity }) => severity === 'error')?.message);
    const { plan, shards } = await this.planSources(config, job);
    return verdictsOfRules(plan, shards, this.facts, job);
  }

  /** A config that fails leaves the last verdicts in place, so the views do not flicker while typing. */
  async evaluate({ texts, configPath }: Inputs['evaluate'], job: Job): Promise<Evaluation> {
    const turn = ++this.started;
    if (configPath) this.configFolder = dirname(configPath);
    const outcome = await this.run(texts.base, job).catch((error: unknown) => {
      if (error instanceof InputError) return error;
      throw error;
    });
    if (turn !== this.started)
      throw new DOMException('A newer config replaced this one.', 'AbortError');
    if (texts.multireso !== this.texts.multireso)
      this.multireso = parseMultiresoConfig(texts.multireso).config ?? this.multireso;
    this.texts = texts;
    this.isCurrent = !(outcome instanceof InputError);
    this.revision++;
    if (outcome instanceof InputError) {
      const path = outcome instanceof PlacedError ? outcome.path : [];
      const failure = {
        message: outcome.message,
        path,
        isSyntax: !parseBaseConfig(texts.base).config,
      };
      return { table: this.table.info(), failure, findings: [], matches: [] };
    }
    this.verdicts = outcome;
    const { plan, funnel, listings } = outcome;
    this.table.show(
      'sources',
      listings.map(({ shard }) => shard),
    );
    const reports = listings.flatMap(({ why }) => why?.judgement.report ?? []);
    const findings = plan ? [...plan.findings, ...tallyFindings(plan.config, reports, funnel)] : [];
    const unloadable = plan && listings.map(({ shard }) => whyUnloadable(shard)).find(Boolean);
    if (unloadable) findings.push({ path: ['source'], message: unloadable });
    return { table: this.table.info(), funnel, findings, matches: plan?.matches ?? [] };
  }
}

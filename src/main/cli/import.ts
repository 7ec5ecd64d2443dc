/** `quiver import`: packs sources, a project or a builder script's rows into a dataset. */
import { join } from 'node:path';
import { groupProblems, type ImportOptions, type ImportSummary } from '../../shared/api/import.ts';
import { InputError } from '../../shared/errors.ts';
import { describeFeature } from '../../shared/features.ts';
import { formatBytes, plural } from '../../shared/wording.ts';
import { isScript, requireTrust } from '../builders/script.ts';
import { filesOf } from '../dataset/dataset.ts';
import { PROBLEMS, readManifest, rowsOfSplit, type Manifest } from '../dataset/manifest.ts';
import { refuseInsideSources } from '../dataset/staging.ts';
import { planImport, summarizePlan } from '../import/plan.ts';
import { runImport } from '../import/run.ts';
import { isConfigName, projectAt } from '../project/paths.ts';
import { isFile } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import type { Runner } from '../workers/pool.ts';
import { readFeatures, readingOfFlags, type SourceFlags } from './reading-flags.ts';
import { PROBLEMS_NAMED, tellLayout, tellProblems } from './reading-notes.ts';
import { print, splitsTable, table, tell } from './terminal.ts';

export interface ImportFlags extends SourceFlags {
  target?: string;
  workers?: number;
  dryRun?: boolean;
  strict?: boolean;
  overwrite?: boolean;
  trust?: boolean;
  param?: [string, string][];
  rerecord?: boolean;
  slurm?: boolean;
}

function printPlan({ kind, splits, labelRule, fields }: ImportSummary): void {
  print(`Kind: ${kind}\nSplits`);
  const lines = splits.map(({ name, rows, bytes, rule }) => [
    name,
    plural(rows, 'row'),
    formatBytes(bytes),
    rule,
  ]);
  print(table(lines));
  if (labelRule) print(`Labels\n  ${labelRule}`);
  print(`Columns\n${table(fields.map(({ name, feature }) => [name, describeFeature(feature)]))}`);
}

function printSplits({ splits }: Pick<Manifest, 'splits'>): void {
  print(splitsTable(splits.map((split) => ({ ...split, rows: rowsOfSplit(split) }))));
}

async function runScript(script: string, flags: ImportFlags, job: Job): Promise<void> {
  const { target, overwrite, config, rerecord, param = [] } = flags;
  if (flags.dryRun || flags.slurm || !target)
    throw new InputError(
      'A builder script has no plan to print or to divide. Run it without --dry-run and --slurm.',
    );
  requireTrust(script, flags.trust, '--trust');
  const { runBuilder } = await import('../builders/run.ts');
  await runBuilder(
    { script, config, rerecord, parameters: Object.fromEntries(param) },
    { target, overwrite },
    job,
  );
  printSplits(readManifest(target) ?? { splits: [] });
  print(`Wrote ${target}.`);
}

/** A project or a config is packed as it shows its rows, so it takes no options for reading. */
async function planOf(
  paths: string[],
  { shardSize, ...reading }: ImportOptions,
  { target, workers }: ImportFlags,
  job: Job,
) {
  const [first] = paths;
  const isProjectOrConfig =
    paths.length === 1 && (projectAt(first) || (isFile(first) && isConfigName(first)));
  if (!isProjectOrConfig)
    return {
      plan: await planImport(paths, { ...reading, shardSize }, job, { target, workers }),
      sources: paths,
    };
  if (Object.values(reading).some((option) => option !== undefined))
    throw new InputError(
      `${first} says for itself how its sources are read. Leave those options out.`,
    );
  const { openDataset } = await import('../project/open.ts');
  const { planOfDataset } = await import('../import/plan-dataset.ts');
  const dataset = await openDataset(paths, {}, job);
  if (target) refuseInsideSources(target, dataset.inputs ?? []);
  return { plan: planOfDataset(dataset, shardSize), sources: [first, ...filesOf(dataset)] };
}

export async function importCommand(
  given: string[],
  flags: ImportFlags,
  runner: Runner,
  job: Job,
): Promise<void> {
  if (given.length === 1 && isScript(given[0])) return runScript(given[0], flags, job);
  const { config, shardSize, target, strict, overwrite } = flags;
  const features = flags.features ? await readFeatures(flags.features) : undefined;
  const options: ImportOptions = { ...readingOfFlags(flags), features, shardSize };
  const paths = await Promise.all(
    given.map(async (source) =>
      source.startsWith('hf://')
        ? (await import('../hub/fetch.ts')).fetchDataset(source, config, job)
        : source,
    ),
  );
  const { plan, sources } = await planOf(paths, options, flags, job);
  tellLayout(plan.layout.notes);
  plan.notes.forEach((note) => tell(`note: ${note}`));
  if (plan.ignored > 0) tell(`note: Ignored ${plural(plan.ignored, 'hidden or system file')}.`);
  if (flags.dryRun || !target) {
    const summary = summarizePlan(plan, PROBLEMS_NAMED);
    tellProblems(summary.problems);
    return printPlan(summary);
  }
  const { manifest, problems, unchanged, resumedShards } = await runImport(
    plan,
    { sources, target, strict, overwrite },
    runner,
    job,
  );
  if (resumedShards > 0) tell(`note: Resumed, reusing ${plural(resumedShards, 'finished shard')}.`);
  tellProblems(groupProblems(problems, PROBLEMS_NAMED));
  printSplits(manifest);
  if (unchanged) return print(`${target} is up to date: the sources are unchanged.`);
  const leftOut = ` ${plural(problems.length, 'problem')}: see ${join(target, PROBLEMS)}.`;
  print(`Wrote ${target}.${problems.length > 0 ? leftOut : ''}`);
}

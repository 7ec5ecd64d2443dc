import { join } from 'node:path';
import {
  groupProblems,
  mediaColumnsOf,
  placeOf,
  PROBLEM_TITLES,
  type ImportOptions,
  type PlanSummary,
  type ProblemGroup,
} from '../../shared/api/import.ts';
import type { LayoutNote } from '../../shared/api/layouts.ts';
import { InputError } from '../../shared/errors.ts';
import { fieldsFromJson } from '../../shared/features-json.ts';
import { describeFeature, isSupported, type Field } from '../../shared/features.ts';
import { member, parseJson } from '../../shared/json.ts';
import { formatBytes, formatCount, plural } from '../../shared/wording.ts';
import { isScript, requireTrust } from '../builders/script.ts';
import { filesOf } from '../dataset/dataset.ts';
import { PROBLEMS, readManifest, rowsOfSplit, type Manifest } from '../dataset/manifest.ts';
import { refuseInsideSources } from '../dataset/staging.ts';
import { readWholeText, textFile } from '../formats/text/decode.ts';
import { planImport, summarize } from '../import/plan.ts';
import { runImport } from '../import/run.ts';
import { isConfigName, projectAt } from '../project/paths.ts';
import { within } from '../system/failure.ts';
import { isFile } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import type { Runner } from '../workers/pool.ts';
import { print, splitsTable, table, tell } from './terminal.ts';

export interface ImportFlags extends Omit<ImportOptions, 'features' | 'labels' | 'tables'> {
  table?: string[];
  target?: string;
  features?: string;
  dropLabels?: boolean;
  keepLabels?: boolean;
  workers?: number;
  dryRun?: boolean;
  strict?: boolean;
  overwrite?: boolean;
  trust?: boolean;
  param?: [string, string][];
  rerecord?: boolean;
  slurm?: boolean;
}

const PROBLEMS_NAMED = 5;

/** Takes the features alone, or a file that has them, such as `dataset_info.json`. */
export async function readFeatures(file: string): Promise<Field[]> {
  const text = await readWholeText(textFile(file));
  return within(file, () => {
    const json = parseJson(text);
    const isWrapped = ['splits', 'format_version', 'citation'].some(
      (key) => member(json, key) !== undefined,
    );
    const fields = fieldsFromJson((isWrapped ? member(json, 'features') : undefined) ?? json);
    const unknown = fields.find(({ feature }) => !isSupported(feature));
    if (unknown)
      throw new InputError(
        `feature "${unknown.name}" is ${describeFeature(unknown.feature)}. Use another type.`,
      );
    return fields;
  });
}

/** How a source is read, less its `features`, which come from a file. */
export function readingOfFlags(flags: ImportFlags) {
  const { kind, config, splits, dropMetadata, rename, encoding } = flags;
  const columns = mediaColumnsOf(flags);
  const mediaColumn = columns.length > 1 ? columns : columns.at(0);
  const labels = flags.keepLabels ? 'keep' : flags.dropLabels ? 'drop' : undefined;
  const { captionExtension, without } = flags;
  const tables = flags.table?.map((name) => name.replaceAll('\\', '/').replace(/^\.\//, ''));
  const layout = { tables, mediaColumn, captionExtension, without };
  return { kind, config, splits, labels, dropMetadata, rename, encoding, ...layout } as const;
}

const CHOICES: Partial<Record<LayoutNote['topic'], string>> = {
  tables: '--table, --media-column or --without tables',
  captions: '--caption-extension or --without captions',
  labels: '--drop-labels',
  splits: '--splits folders',
};

/** Each rule's first guess comes with the flags that change it. */
export function tellLayout(notes: LayoutNote[]): void {
  const hinted = new Set<string>();
  for (const { topic, message, kind } of notes) {
    const isFirst = kind === 'guess' && hinted.size < hinted.add(topic).size;
    const hint = isFirst ? ` To change this: ${CHOICES[topic] ?? `--without ${topic}`}.` : '';
    tell(`note: ${message}${hint}`);
  }
}

export function tellProblems(groups: ProblemGroup[]): void {
  for (const { reason, count, problems } of groups) {
    tell(`Left out. ${PROBLEM_TITLES[reason]} (${formatCount(count)}):`);
    problems.forEach((problem) => tell(`  ${placeOf(problem)}: ${problem.message}`));
    if (count > problems.length) tell(`  and ${formatCount(count - problems.length)} more`);
  }
}

function printPlan({ kind, splits, labelRule, fields }: PlanSummary): void {
  print(`Kind: ${kind}\nSplits`);
  print(
    table(
      splits.map(({ name, rows, bytes, rule }) => [
        name,
        plural(rows, 'row'),
        formatBytes(bytes),
        rule,
      ]),
    ),
  );
  if (labelRule) print(`Labels\n  ${labelRule}`);
  print(`Columns\n${table(fields.map(({ name, feature }) => [name, describeFeature(feature)]))}`);
}

function printSplits({ splits }: Pick<Manifest, 'splits'>): void {
  print(splitsTable(splits.map((split) => ({ ...split, rows: rowsOfSplit(split) }))));
}

async function build(script: string, flags: ImportFlags, job: Job): Promise<void> {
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
  const isAssembled =
    paths.length === 1 && (projectAt(first) || (isFile(first) && isConfigName(first)));
  if (!isAssembled)
    return {
      plan: await planImport(paths, { ...reading, shardSize }, job, { target, workers }),
      sources: paths,
    };
  if (Object.values(reading).some((option) => option !== undefined))
    throw new InputError(
      `${first} says for itself how its sources are read. Leave those options out.`,
    );
  const dataset = await (await import('../project/open.ts')).openDataset(paths, {}, job);
  if (target) refuseInsideSources(target, dataset.inputs ?? []);
  return {
    plan: (await import('../import/plan-dataset.ts')).planOfDataset(dataset, shardSize),
    sources: [first, ...filesOf(dataset)],
  };
}

export async function importCommand(
  given: string[],
  flags: ImportFlags,
  runner: Runner,
  job: Job,
): Promise<void> {
  if (given.length === 1 && isScript(given[0])) return build(given[0], flags, job);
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
    const summary = summarize(plan, PROBLEMS_NAMED);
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
  const leftOut =
    problems.length > 0
      ? ` ${plural(problems.length, 'problem')}: see ${join(target, PROBLEMS)}.`
      : '';
  print(
    unchanged
      ? `${target} is up to date: the sources are unchanged.`
      : `Wrote ${target}.${leftOut}`,
  );
}

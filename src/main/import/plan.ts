/** Looks at a source and decides what its dataset will be. It writes nothing. */
import { createHash } from 'node:crypto';
import {
  groupProblems,
  placeOf,
  type ImportOptions,
  type PlanSummary,
  type Problem,
  type SourceKind,
} from '../../shared/api/import.ts';
import { emptyLayout, type LayoutReport } from '../../shared/api/layouts.ts';
import { InputError } from '../../shared/errors.ts';
import { describeFeature, mediaKind, type Field } from '../../shared/features.ts';
import type { FileRef } from '../formats/file-ref.ts';
import { describeForeignFile } from '../media/foreign.ts';
import { keyOf } from '../system/fingerprint.ts';
import type { Job } from '../workers/job.ts';
import { readDeclaration } from './card.ts';
import { finalColumns, type ImportColumns } from './columns.ts';
import {
  areCaptionsOfUnsupportedFiles,
  describeFiles,
  detectKind,
  isColumnar,
  isPaperwork,
  kindOfFile,
} from './detect.ts';
import { optionsOfExport, readDatasetRecord } from './export-record.ts';
import { planFolder } from './folder.ts';
import { leftAside } from './left-aside.ts';
import type { ImportContext, Listing } from './listing.ts';
import { METADATA_NAME } from './names.ts';
import { planOwnTrainerExport } from './own-trainer-export.ts';
import { planOwnWebDataset } from './own-webdataset.ts';
import { planShards } from './shards.ts';
import { planTable } from './plan-table.ts';
import { readTrainerRecord } from './trainer-record.ts';
import { walk, type FileTree } from './walk.ts';
import { isInTar, planWebDataset } from './webdataset.ts';

export interface ImportPlan extends ImportColumns {
  kind: SourceKind;
  listing: Listing;
  options: ImportOptions;
  configs: string[];
  notes: string[];
  layout: LayoutReport;
  problems: Problem[];
  ignored: number;
  /** Changes with the files' names, sizes and dates, and with the options. */
  fingerprint(version?: number): string;
}

/** Raised when the same files and options would give another dataset. */
const IMPORT_VERSION = 2;
/** Where nothing can be imported, so many files are looked into for the error. */
const FILES_TO_NAME = 200;

function planKind(
  kind: SourceKind,
  files: FileRef[],
  context: ImportContext,
): Promise<Listing> | undefined {
  if (kind === 'imagefolder') return planFolder(files, 'image', context);
  if (kind === 'audiofolder') return planFolder(files, 'audio', context);
  if (context.options.tables || context.options.captionExtension)
    throw new InputError(
      `A table to join and an extension of captions are for a folder of pictures or sounds, and this source is read as ${kind}. Leave them out, or choose another kind.`,
    );
  const isLoneFile = files.length === 1 && !files[0].member;
  const belongs = (ref: FileRef) => {
    const own = kindOfFile(ref.name);
    return kind === 'webdataset'
      ? isInTar(ref)
      : isLoneFile || own === kind || (isColumnar(own) && isColumnar(kind));
  };
  const data = files.filter((ref) => {
    if (!belongs(ref))
      context.problems.push({
        reason: 'other-kind',
        file: ref.name,
        message: `the import takes ${kind} files`,
      });
    else if (ref.size === 0 && !ref.member)
      context.problems.push({ reason: 'empty', file: ref.name, message: 'it is empty' });
    else return true;
    return false;
  });
  if (data.length === 0) return undefined;
  if (kind === 'webdataset')
    return (context.record ? planOwnWebDataset : planWebDataset)(data, context);
  const isLinked = kind === 'parquet' && context.options.mediaColumn !== undefined;
  return kind === 'arrow' || (kind === 'parquet' && !isLinked)
    ? planShards(data, context)
    : planTable(data, kind, context);
}

/** Tables take their given types as they are read. What is left are media and folder labels. */
function applyFeatures(listing: Listing, given: Field[] = []): void {
  listing.fields = listing.fields.map((field) => {
    const feature = given.find(({ name }) => name === field.name)?.feature;
    if (!feature || keyOf(feature) === keyOf(field.feature)) return field;
    if (mediaKind(feature) && mediaKind(field.feature) && feature.kind === field.feature.kind)
      return { ...field, feature };
    throw new InputError(
      `The column ${field.name} is made from files as ${describeFeature(field.feature)}, and cannot ` +
        `be given as ${describeFeature(feature)}. Leave it out of the features.`,
    );
  });
}

function fingerprintOf(files: FileRef[], options: ImportOptions, version: number): string {
  const settings = Object.entries(options)
    .filter(([, value]) => value !== undefined)
    .sort();
  const hash = createHash('sha256').update(keyOf([version, settings]));
  for (const { name, size, modified } of files) hash.update(`${name}\0${size}\0${modified}\0`);
  return hash.digest('hex').slice(0, 32);
}

export function nothingUsableError(
  sources: string[],
  found: string,
  problems: Problem[],
): InputError {
  const first = problems
    .slice(0, 5)
    .map((problem) => `\n  ${placeOf(problem)}: ${problem.message}`);
  return new InputError(
    `Nothing in ${sources.join(', ')} can be imported: found ${found}. Quiver reads images, audio, ` +
      `CSV, JSON, text, Excel, Parquet, Arrow and archives of them.${first.join('')}`,
  );
}

interface PlanSettings {
  target?: string;
  pickFirstConfig?: boolean;
  workers?: number;
  /** The files of the sources, where the caller has them already. */
  walked?: FileTree;
}

export async function planImport(
  sources: string[],
  given: ImportOptions,
  job: Job,
  { target, pickFirstConfig, workers, walked }: PlanSettings = {},
): Promise<ImportPlan> {
  const {
    files: all,
    archives,
    problems,
    ignored,
    notes: walkNotes,
  } = walked ??
  (await walk(sources, { archives: true, skip: target, workers, encoding: given.encoding }, job));
  const trustsRecords = sources.length === 1 && !given.kind && !given.dropMetadata;
  const record = trustsRecords ? readDatasetRecord(sources[0]) : undefined;
  const forTrainer = trustsRecords && !record ? readTrainerRecord(sources[0]) : undefined;
  const options = record ? optionsOfExport(record, given) : given;
  const notes = new Set(walkNotes);
  const note = (message: string) => void notes.add(message);
  const declaration = await readDeclaration(all, options.config, pickFirstConfig);
  const files = declaration.files.filter((ref) => !isPaperwork(ref));
  const kind = options.kind ?? (forTrainer ? 'imagefolder' : await detectKind(files, note));
  if (declaration.isDeclared && kind?.endsWith('folder')) {
    files.push(
      ...all.filter(
        (ref) => METADATA_NAME.test(ref.name) && !ref.name.includes('/') && !files.includes(ref),
      ),
    );
  }
  const splitting = (options.splits ?? 'auto') === 'auto' ? declaration.splitting : undefined;
  const layout = emptyLayout();
  const context = { options, job, record, archives, splitting, problems, note, layout, ignored };
  const isUnreadable =
    !kind || (kind === 'text' && !options.kind && (await areCaptionsOfUnsupportedFiles(files)));
  let listing = forTrainer && planOwnTrainerExport(all, forTrainer, context);
  if (!listing && !isUnreadable) listing = await planKind(kind, files, context);
  for (const ref of isUnreadable ? files.slice(0, FILES_TO_NAME) : []) {
    const message = await describeForeignFile(ref);
    if (message) problems.push({ reason: 'not-media', file: ref.name, message });
  }
  if (!kind || !listing?.splits.some(({ rows }) => rows > 0))
    throw nothingUsableError(sources, describeFiles(files), problems);
  for (const problem of leftAside(all, declaration, [...files, ...(listing.linked ?? [])], record))
    problems.push(problem);
  if (record)
    listing.fields = listing.fields.map((field) => ({
      ...field,
      name: record.names.get(field.name) ?? field.name,
    }));
  applyFeatures(
    listing,
    record ? record.fields.filter(({ feature }) => mediaKind(feature)) : options.features,
  );
  const digests: string[] = [];
  const isQuivers = record !== undefined || declaration.isQuiverDataset;
  const provenance = isQuivers ? 'quiver' : isColumnar(kind) ? 'typed' : 'untyped';
  return {
    ...finalColumns(listing.fields, given, provenance, note),
    kind,
    listing,
    options,
    configs: declaration.configs,
    notes: [...notes],
    layout,
    problems,
    ignored: context.ignored,
    fingerprint: (version = IMPORT_VERSION) =>
      (digests[version] ??= fingerprintOf([...all, ...(listing.linked ?? [])], options, version)),
  };
}

export function summarize(plan: ImportPlan, problemsPerReason: number): PlanSummary {
  const { kind, fields, configs, notes, layout, ignored, listing } = plan;
  return {
    kind,
    splits: listing.splits.map(({ name, rows, bytes, rule }) => ({ name, rows, bytes, rule })),
    labelRule: listing.labelRule,
    fields,
    sourceFields: listing.fields,
    configs,
    notes,
    layout,
    problems: groupProblems(plan.problems, problemsPerReason),
    ignored,
  };
}

/** Looks at a source and decides what its dataset will be. It writes nothing. */
import { createHash } from 'node:crypto';
import {
  groupProblems,
  placeOfProblem,
  type ImportOptions,
  type ImportSummary,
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
  isDatasetDescription,
  kindOfFile,
} from './detect.ts';
import { optionsOfExport, readDatasetRecord, type ExportRecord } from './export-record.ts';
import { planFolder } from './folder.ts';
import { unlistedFileProblems } from './unlisted-files.ts';
import type { ImportContext, Listing } from './listing.ts';
import { METADATA_NAME } from './names.ts';
import { planOwnTrainerExport } from './own-trainer-export.ts';
import { planOwnWebDataset } from './own-webdataset.ts';
import { planTable } from './plan-table.ts';
import { planShards } from './shards.ts';
import { readTrainerRecord } from './trainer-record.ts';
import { walk, type FileTree } from './walk.ts';
import { isInTar, planWebDataset } from './webdataset.ts';

/** Everything that has been decided about an import, and what the user is told of it. */
export interface ImportPlan extends ImportColumns {
  kind: SourceKind;
  listing: Listing;
  options: ImportOptions;
  /** The names of the configs on the source's card, with the chosen one first. */
  configs: string[];
  notes: string[];
  layout: LayoutReport;
  problems: Problem[];
  ignored: number;
  /** Returns a digest that changes with the files' names, sizes and dates, and with the options. */
  fingerprint(version?: number): string;
}

/** Raise this when the same files and options would give another dataset. */
export const IMPORT_VERSION = 3;
/** Where nothing can be imported, this many files are looked into for the error. */
const FILES_TO_NAME = 200;
const PROBLEMS_TO_LIST = 5;

/**
 * Returns the files that a source of tables, shards or tars is read from. The others become
 * problems.
 */
function dataFilesOf(kind: SourceKind, files: FileRef[], { problems }: ImportContext): FileRef[] {
  const isLoneFile = files.length === 1 && !files[0].member;
  function belongs(ref: FileRef): boolean {
    if (kind === 'webdataset') return isInTar(ref);
    const own = kindOfFile(ref.name);
    return isLoneFile || own === kind || (isColumnar(own) && isColumnar(kind));
  }
  const data: FileRef[] = [];
  for (const ref of files) {
    const file = ref.name;
    if (!belongs(ref))
      problems.push({ reason: 'other-kind', file, message: `the import takes ${kind} files` });
    else if (ref.size === 0 && !ref.member)
      problems.push({ reason: 'empty', file, message: 'it is empty' });
    else data.push(ref);
  }
  return data;
}

/** Hands the files to the importer for `kind`. Returns undefined if none of them suits it. */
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
  const data = dataFilesOf(kind, files, context);
  if (data.length === 0) return undefined;
  if (kind === 'webdataset')
    return context.record ? planOwnWebDataset(data, context) : planWebDataset(data, context);
  const hasPathColumn = context.options.mediaColumn !== undefined;
  if (kind === 'arrow' || (kind === 'parquet' && !hasPathColumn)) return planShards(data, context);
  return planTable(data, kind, context);
}

/**
 * Gives the columns of media the types that the user asked for, and refuses any other change to a
 * column that is made from files. Tables have taken their given types already, as they were read.
 */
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

/** Lists the first few problems, each on a line of its own, to follow the message of an error. */
export function listFirstProblems(problems: Problem[]): string {
  return problems
    .slice(0, PROBLEMS_TO_LIST)
    .map((problem) => `\n  ${placeOfProblem(problem)}: ${problem.message}`)
    .join('');
}

export function nothingUsableError(
  sources: string[],
  found: string,
  problems: Problem[],
): InputError {
  return new InputError(
    `Nothing in ${sources.join(', ')} can be imported: found ${found}. Quiver reads images, audio, ` +
      `CSV, JSON, text, Excel, Parquet, Arrow and archives of them.${listFirstProblems(problems)}`,
  );
}

/** Adds a problem for each file of a format that Quiver can name but not read, such as a video. */
async function reportUnsupported(files: FileRef[], problems: Problem[]): Promise<void> {
  for (const ref of files.slice(0, FILES_TO_NAME)) {
    const message = await describeForeignFile(ref);
    if (message) problems.push({ reason: 'not-media', file: ref.name, message });
  }
}

/**
 * Gives the columns of Quiver's own export the names and the types of media that they had before
 * it.
 */
function restoreColumns(listing: Listing, record: ExportRecord): void {
  listing.fields = listing.fields.map((field) => ({
    ...field,
    name: record.names.get(field.name) ?? field.name,
  }));
  const media = record.fields.filter(({ feature }) => mediaKind(feature));
  applyFeatures(listing, media);
}

interface PlanSettings {
  /** Where the dataset will be written, which is not read as part of a source. */
  target?: string;
  /** Takes the first config of a card that has several and no default. */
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
  const walkOptions = { archives: true, skip: target, workers, encoding: given.encoding };
  const tree = walked ?? (await walk(sources, walkOptions, job));
  const { files: all, archives, problems, ignored } = tree;
  const notes = new Set(tree.notes);
  const note = (message: string) => void notes.add(message);

  // What the folder says of itself: as one of Quiver's exports, or by a card or a manifest.
  const trustsRecords = sources.length === 1 && !given.kind && !given.dropMetadata;
  const record = trustsRecords ? readDatasetRecord(sources[0]) : undefined;
  const trainerRecord = trustsRecords && !record ? readTrainerRecord(sources[0]) : undefined;
  const options = record ? optionsOfExport(record, given) : given;
  const declaration = await readDeclaration(all, options.config, pickFirstConfig);

  const files = declaration.files.filter((ref) => !isDatasetDescription(ref));
  const kind = options.kind ?? (trainerRecord ? 'imagefolder' : await detectKind(files, note));
  if (declaration.isDeclared && kind?.endsWith('folder')) {
    // A metadata file at the top describes the media, even where the card does not list it.
    const metadata = all.filter(({ name }) => METADATA_NAME.test(name) && !name.includes('/'));
    files.push(...metadata.filter((ref) => !files.includes(ref)));
  }

  const splitting = (options.splits ?? 'auto') === 'auto' ? declaration.splitting : undefined;
  const layout = emptyLayout();
  const context = { options, job, record, archives, splitting, problems, note, layout, ignored };
  const isUnsupported =
    !kind || (kind === 'text' && !options.kind && (await areCaptionsOfUnsupportedFiles(files)));
  let listing = trainerRecord && planOwnTrainerExport(all, trainerRecord, context);
  if (isUnsupported) await reportUnsupported(files, problems);
  else listing ??= await planKind(kind, files, context);
  if (!kind || !listing?.splits.some(({ rows }) => rows > 0))
    throw nothingUsableError(sources, describeFiles(files), problems);

  const linked = listing.linked ?? [];
  for (const problem of unlistedFileProblems(all, declaration, [...files, ...linked], record))
    problems.push(problem);
  if (record) restoreColumns(listing, record);
  else applyFeatures(listing, options.features);

  const isFromQuiver = record !== undefined || declaration.isQuiverDataset;
  const typing = isColumnar(kind) ? 'typed' : 'untyped';
  const columns = finalColumns(listing.fields, given, isFromQuiver ? 'quiver' : typing, note);
  const fingerprints: string[] = [];
  return {
    ...columns,
    kind,
    listing,
    options,
    configs: declaration.configs,
    notes: [...notes],
    layout,
    problems,
    ignored: context.ignored,
    fingerprint(version = IMPORT_VERSION) {
      fingerprints[version] ??= fingerprintOf([...all, ...linked], options, version);
      return fingerprints[version];
    },
  };
}

/** Returns what the window and the command line show of a plan. */
export function summarizePlan(plan: ImportPlan, problemsPerReason: number): ImportSummary {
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

/**
 * The boundary between the window and the engine: every call, with its input and its result. The
 * names of the calls, and of every property in them, are promised to users of the routes.
 */
import * as z from 'zod';
import type { BucketSettings } from '../buckets.ts';
import type { SourceEntry } from '../config/model.ts';
import { recipeStep } from '../recipe.ts';
import type { TrainerSettingValues } from '../trainers/trainer.ts';
import { modelSettings } from './captioning.ts';
import { TERM_KINDS, type TermKind, type TermCounts } from './captions.ts';
import type { Distribution, SizeChart } from './charts.ts';
import { DOCUMENTS, type DiffCounts, type ConfigDocuments, type OpenResult } from './dataset.ts';
import { count, inWorkspace, path, paths, takes, takesOneOf } from './declare.ts';
import { EDITING_CALLS } from './editing-calls.ts';
import type { UndoRedoResult } from './edits.ts';
import type { Evaluation } from './evaluation.ts';
import { EXPORT_CALLS } from './export-calls.ts';
import { pathPrefix, publication } from './export.ts';
import type { ImportSummary, ProblemGroup } from './import.ts';
import { METRIC_NAMES, type ScoreReport } from './metrics.ts';
import { ENDPOINT_CALLS, MODEL_CALLS } from './model-calls.ts';
import type { Outline } from './outline.ts';
import { readingOptions, type UndoState, type SourceDetail } from './project.ts';
import { CHECK_NAMES, type FindingCount, type FindingPage, type Remedy } from './quality.ts';
import { trainerChoice } from './trainers.ts';
import {
  viewQuery,
  type BucketReport,
  type EpochStats,
  type RowPage,
  type WindowRow,
  type RowDetail,
} from './view.ts';

/** A config's text, with the file that it is saved in and what that file last held. */
const document = z.object({
  text: z.string(),
  file: z.object({ path, text: z.string() }).optional(),
});

/** The side of the square that a thumbnail fits into, in pixels. */
export const thumbnailSide = z.literal([256, 512, 1024, 2048, 4096]);

export const documents = z.object({ base: document, multireso: document });

/** The user's choices that apply to every dataset. */
export const preferences = z.object({
  theme: z.enum(['system', 'light', 'dark']).default('system'),
  /** The side of a tile in the gallery, in pixels. */
  tileSize: z.number().min(64).max(512).default(168),
  /** Whether the gallery shows captions. */
  captions: z.boolean().default(true),
  /** Whether Captions plays a clip on coming to it. */
  playsAtOnce: z.boolean().default(true),
  /** HunyuanDiT's batch size and number of devices, for a project that has not set its own. */
  batchSize: count.min(1).default(8),
  worldSize: count.min(1).default(1),
  /** The model that was last asked about each kind of media. */
  models: z.partialRecord(z.enum(['image', 'audio']), modelSettings).optional(),
});
export type Preferences = z.infer<typeof preferences>;

/** What to open. The list of recent items is made of these. */
export const openRequest = z.object({
  paths,
  /** The config to read, where a Hub-style folder has several. */
  config: z.string().optional(),
  pathPrefixes: z.array(pathPrefix).optional(),
});
export type OpenRequest = z.infer<typeof openRequest>;

/** What the window needs when it starts. */
export interface WindowSession {
  preferences: Preferences;
  recent: OpenRequest[];
  /** What to open at once: the command line's paths, or else the last workspace. */
  start?: OpenRequest;
  /** Warnings about the settings' files. Each is given only once. */
  notices: string[];
}

/** The contents of one of the server's folders, for the file picker that a browser shows. */
export interface BrowsedFolder {
  path: string;
  parent?: string;
  /** Shortcuts, such as the home folder. */
  places: { name: string; path: string }[];
  entries: { name: string; path: string; isFolder: boolean }[];
  /** How many entries were left out, since the folder has too many. */
  more: number;
}

/** The preview of an import. Its `id` is what the `import` call takes. */
export interface ImportPreview extends ImportSummary {
  id: string;
  /** The folder that is suggested for the new dataset. */
  target: string;
  /** The names of the first media files. The `thumbnail` call takes `id` and a position in here. */
  samples: string[];
}

/** What the window needs after any change to a project. */
export interface WorkspaceStatus extends UndoState {
  evaluation: Evaluation;
  documents: ConfigDocuments;
}

/** The input that names a finding: its check, and a threshold in place of the check's usual one. */
const finding = { check: z.enum(CHECK_NAMES), threshold: z.number().optional() };
/** The input of a call that reads up to `limit` rows of a view, starting at position `offset`. */
const viewSlice = (maxLimit: number) => ({
  query: viewQuery,
  offset: count,
  limit: count.max(maxLimit),
});
/** The old and the new path of a source that has moved. */
const relocation = z.object({ from: path, to: path });

/** The calls that are answered on the main thread, in `main/api/handlers.ts`. */
const ENGINE_CALLS = {
  session: takes({}).gives<WindowSession>(),
  setPreferences: takesOneOf(preferences).gives(),
  /** Lists a folder, or the nearest one above it that exists. */
  browse: takes({ path: path.optional() }).gives<BrowsedFolder>(),
  /** Makes the sample data, and gives the paths of its two folders. */
  sample: takes({}).gives<{ images: string; audio: string }>(),
  /** Deletes the copies of files that were dropped on a browser. */
  discardUpload: takes({ paths }).gives(),
  /** Works out what importing these paths would do, and writes nothing. */
  plan: takes({ paths, options: readingOptions }).gives<ImportPreview>(),
  /** Carries out the latest plan. `unchanged` is true if the target already held the result. */
  import: takes({ plan: z.string(), target: path, overwrite: z.boolean() }).gives<{
    path: string;
    unchanged: boolean;
  }>(),
  /** Runs a builder script. `trust` confirms that the user agreed to run its code. */
  build: takes({
    script: path,
    target: path,
    config: z.string().optional(),
    trust: z.literal(true),
  }).gives(),
  /** Opens a workspace, in place of the one that is open. */
  open: takes({
    ...openRequest.shape,
    /** Shows and buckets pictures as an export for a trainer gives them. */
    upright: z.boolean().optional(),
    /**
     * Reads a folder, an archive or a table where it lies, without importing it. Each evaluation
     * then describes the project too.
     */
    inPlace: z.boolean().optional(),
    /** Starts a new project, even if one was made from these paths before. */
    afresh: z.boolean().optional(),
    relocation: relocation.optional(),
    /** The size of the thumbnails that will be asked for, so that the first can be made meanwhile. */
    previewSide: thumbnailSide.optional(),
  }).gives<OpenResult>(),
  close: takes({}).gives(),
  /**
   * Tells whether these paths can be added to the open project as sources. `entries` has the
   * pattern by which a config would name each, and `isTable` is true for a single table.
   */
  areSources: takes({ paths }).gives<{
    areSources: boolean;
    entries: string[];
    isTable: boolean;
  }>(),
  /** Gives the text of a config file, or null if the file is gone. */
  readConfig: takes({ path }).gives<string | null>(),
  writeConfig: takes({ path, text: z.string() }).gives(),
  /**
   * Gives the thumbnail of a row's picture, or of sample `n` of an import's plan. `column` is a
   * position among the fields, and `item` one within a list of pictures. `source` is a data URL.
   */
  thumbnail: takesOneOf(
    z.union([
      z.object({
        workspace: z.string(),
        id: count,
        column: count,
        item: count,
        side: thumbnailSide,
      }),
      z.object({ plan: z.string(), n: count, side: thumbnailSide }),
    ]),
  ).gives<{ source: string; isOpaque: boolean }>(),
  status: inWorkspace({}).gives<WorkspaceStatus>(),
  /** Uploads the rows to the Hub. With `remember`, the token is kept in the keychain. */
  publish: inWorkspace({
    ...publication.shape,
    keptOnly: z.boolean(),
    token: z.string().optional(),
    remember: z.boolean(),
  }).gives<{ url: string }>(),
  ...ENDPOINT_CALLS,
  /**
   * Tells where a Hub token would come from, if anywhere, and whether one can be remembered.
   * `forget` first deletes the remembered one.
   */
  hubAccess: takes({ forget: z.boolean().optional() }).gives<{
    source?: string;
    isRemembered: boolean;
    canRemember: boolean;
  }>(),
};

/** The calls that are answered on the workspace's thread, in `main/workspace/calls.ts`. */
const WORKSPACE_CALLS = {
  ...EDITING_CALLS,
  ...EXPORT_CALLS,
  ...MODEL_CALLS,
  /** Keeps the configs in the project. `continues` joins this to the last history step. */
  saveDraft: inWorkspace({ documents, continues: z.boolean().optional() }).gives(),
  /**
   * Applies these configs without saving them. `configPath` is the base config's file, in whose
   * folder relative paths are also sought.
   */
  evaluate: inWorkspace({
    texts: z.record(z.enum(DOCUMENTS), z.string()),
    configPath: path.optional(),
  }).gives<Evaluation>(),
  /** Undoes or redoes one history step. It gives null unless that step was an edit. */
  travel: inWorkspace({ direction: z.enum(['undo', 'redo']) }).gives<UndoRedoResult | null>(),
  /** Reads the files whose sizes and MD5s are not known yet. */
  readFiles: inWorkspace({}).gives(),
  /** Compares every source with the disk, and takes in what has changed. */
  refresh: inWorkspace({}).gives(),
  /** Gives the first of the files that are gone. `dismiss` then forgets what changed on disk. */
  diskChanges: inWorkspace({ dismiss: z.boolean() }).gives<{ gone: string[] }>(),
  source: inWorkspace({ path }).gives<SourceDetail>(),
  /**
   * Lists sources that are about to be added, and gives a config entry for each of their folders
   * whose name asks for repeats, such as `10_cat`.
   */
  folderRepeats: inWorkspace({ paths }).gives<SourceEntry[]>(),
  /** Changes how one source is read. */
  setReading: inWorkspace({ path, reading: readingOptions }).gives(),
  /** Tells the project that a source has moved. */
  relocate: inWorkspace(relocation.shape).gives(),
  /** Gives a table's absolute path, and the columns that could join it, the likeliest first. */
  keyColumns: inWorkspace({ path }).gives<{ path: string; columns: string[] }>(),
  /** Joins a table to the rows by its column `on`. Without `on`, the join is removed. */
  join: inWorkspace({ path, on: z.string().optional() }).gives(),
  page: inWorkspace(viewSlice(1000)).gives<RowPage>(),
  ids: inWorkspace(viewSlice(1_000_000)).gives<number[]>(),
  /**
   * Gives a row's position in the view, or -1. With `isNumber`, `id` is the number that the row
   * shows.
   */
  find: inWorkspace({
    query: viewQuery,
    id: count,
    isNumber: z.boolean().optional(),
  }).gives<number>(),
  /**
   * Gives the row that is `step` places after row `id` in the view (before it, if negative),
   * stopping at either end. If the row has left the view, it counts from `position`, where the row
   * last was. It gives null for an empty view.
   */
  neighbour: inWorkspace({
    query: viewQuery,
    id: count,
    position: count,
    step: z.number().int(),
  }).gives<{ id: number; position: number } | null>(),
  /** Gives these rows with their whole texts, which `page` cuts short. */
  rows: inWorkspace({ ids: z.array(count).max(200) }).gives<WindowRow[]>(),
  /** Tells whether the column's texts look like lists of tags, or like prose. */
  termKind: inWorkspace({ column: z.string() }).gives<TermKind>(),
  /** Counts a column's tags, words or whole values. It ignores the view's filters on `column`. */
  terms: inWorkspace({
    query: viewQuery,
    column: z.string(),
    of: z.enum([...TERM_KINDS, 'values']),
    search: z.string().max(1000),
    limit: count.max(20_000),
  }).gives<TermCounts>(),
  outline: inWorkspace({}).gives<Outline>(),
  /** Gives the ids that these rows have now that a source has changed, or null for a lost row. */
  follow: inWorkspace({ ids: z.array(count) }).gives<(number | null)[]>(),
  row: inWorkspace({ id: count }).gives<RowDetail>(),
  /** Gives the histogram of the field at position `column`. */
  distribution: inWorkspace({ query: viewQuery, column: count }).gives<Distribution>(),
  sizes: inWorkspace({ query: viewQuery }).gives<SizeChart>(),
  buckets: inWorkspace({ query: viewQuery }).gives<BucketReport>(),
  /** Gives bucket settings for HunyuanDiT to choose among, each with its effect on an epoch. */
  candidates: inWorkspace({}).gives<{ settings: BucketSettings; stats: EpochStats }[]>(),
  /** Gives the trainer's current settings, and then others to compare them with. */
  alternatives: inWorkspace({}).gives<
    { title: string; settings: TrainerSettingValues; stats: EpochStats }[]
  >(),
  epoch: inWorkspace({}).gives<Pick<EpochStats, 'steps' | 'isEstimate' | 'neverTrained'>>(),
  /** Chooses the trainer and its settings. `continues` joins this to the last history step. */
  setTrainer: inWorkspace({ trainer: trainerChoice, continues: z.boolean().optional() }).gives(),
  problems: inWorkspace({}).gives<ProblemGroup[]>(),
  /** Starts comparing the kept rows with those of the index file at `path`. */
  compare: inWorkspace({ path }).gives(),
  /** Counts how the kept rows differ from the index that `compare` named. */
  changes: inWorkspace({}).gives<DiffCounts>(),
  /** Counts what each check finds. It gives null until a call with `start` has run the checks. */
  check: inWorkspace({
    start: z.boolean(),
    thresholds: z.partialRecord(finding.check, z.number()),
  }).gives<FindingCount[] | null>(),
  /** Gives a page of the rows that one check has found. */
  finding: inWorkspace({ ...finding, offset: count, limit: count.max(200) }).gives<FindingPage>(),
  /**
   * Gives the rule that deals with a finding, and writes any list that the rule needs. `keep` has
   * the ids of the rows that the user spared.
   */
  accept: inWorkspace({ ...finding, keep: z.array(count) }).gives<Remedy>(),
  /** Scores the column `predictions` against the column `references`. */
  score: inWorkspace({
    predictions: z.string(),
    references: z.string(),
    metric: z.enum(METRIC_NAMES),
    split: z.string().optional(),
  }).gives<ScoreReport>(),
  /** Runs a recipe's steps on the rows, and writes the result as a new dataset. */
  transform: inWorkspace({
    steps: z.array(recipeStep).min(1),
    keptOnly: z.boolean(),
    target: path,
    overwrite: z.boolean(),
  }).gives(),
};

type Calls = typeof ENGINE_CALLS & typeof WORKSPACE_CALLS;
export type EngineCall = keyof typeof ENGINE_CALLS;
export type WorkspaceCall = keyof typeof WORKSPACE_CALLS;
export type CallName = keyof Calls;
/** The input of each call, by the call's name. */
export type CallInputs = { [Name in CallName]: z.infer<Calls[Name]['input']> };
/** The result of each call, by the call's name. */
export type CallResults = { [Name in CallName]: ReturnType<NonNullable<Calls[Name]['result']>> };

export const CALLS: { [Name in CallName]: { input: z.ZodType<CallInputs[Name]> } } = {
  ...ENGINE_CALLS,
  ...WORKSPACE_CALLS,
};

export function isCallName(text: string): text is CallName {
  return Object.hasOwn(CALLS, text);
}

export function isWorkspaceCall(call: CallName): call is WorkspaceCall {
  return Object.hasOwn(WORKSPACE_CALLS, call);
}

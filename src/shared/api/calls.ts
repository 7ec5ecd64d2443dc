/** The boundary between the window and the engine: every call, with its input and its result. */
import { z } from 'zod';
import type { BucketSettings } from '../buckets.ts';
import { step } from '../recipe.ts';
import { DOCUMENTS, type DiffCounts, type OpenResult } from './dataset.ts';
import { change, type EditPreview, type EditState } from './edits.ts';
import type { Evaluation } from './evaluation.ts';
import {
  datasetExport,
  indexExport,
  pathPrefix,
  publication,
  type Exported,
  type ExportPreview,
} from './export.ts';
import { SOURCE_KINDS, SPLIT_RULES, type PlanSummary, type ProblemGroup } from './import.ts';
import { METRIC_NAMES, type ScoreReport } from './metrics.ts';
import { CHECK_NAMES, type FindingCount, type FindingPage, type Remedy } from './quality.ts';
import {
  rowChoice,
  viewQuery,
  type BucketReport,
  type BucketStats,
  type Distribution,
  type Page,
  type RowDetail,
} from './view.ts';

const count = z.number().int().nonnegative();
const path = z
  .string()
  .min(1)
  .regex(/^[^\0]*$/);
const paths = z.array(path).min(1);
const inWorkspace = <Shape extends z.ZodRawShape>(shape: Shape) =>
  z.object({ workspace: z.string(), ...shape });
const document = z.object({
  text: z.string(),
  file: z.object({ path, text: z.string() }).optional(),
});

export const thumbnailSide = z.literal([256, 512, 4096]);

export const documents = z.object({ base: document, multireso: document });

export const preferences = z.object({
  theme: z.enum(['system', 'light', 'dark']).default('system'),
  tileSize: z.number().min(64).max(512).default(168),
  captions: z.boolean().default(true),
  batchSize: count.min(1).default(8),
  worldSize: count.min(1).default(1),
});
export type Preferences = z.infer<typeof preferences>;

export const openRequest = z.object({
  paths,
  config: z.string().optional(),
  pathPrefixes: z.array(pathPrefix).optional(),
});
export type OpenRequest = z.infer<typeof openRequest>;

const planOptions = z.object({
  kind: z.enum(SOURCE_KINDS).optional(),
  config: z.string().optional(),
  splits: z.enum(SPLIT_RULES).optional(),
  labels: z.enum(['keep', 'drop']).optional(),
  dropMetadata: z.boolean().optional(),
  mediaColumn: z.string().optional(),
  rename: z.array(z.tuple([z.string(), z.string()])).optional(),
  /** As the JSON of `datasets`. */
  features: z.string().optional(),
  encoding: z.string().optional(),
});
export type PlanOptions = z.infer<typeof planOptions>;

const finding = { check: z.enum(CHECK_NAMES), threshold: z.number().optional() };

const SCHEMAS = {
  session: z.object({}),
  setPreferences: preferences,
  browse: z.object({ path: path.optional() }),
  sample: z.object({}),
  discardUpload: z.object({ paths }),
  plan: z.object({ paths, options: planOptions }),
  import: z.object({ plan: z.string(), target: path, overwrite: z.boolean() }),
  build: z.object({
    script: path,
    target: path,
    config: z.string().optional(),
    trust: z.literal(true),
  }),
  /** With `upright`, pictures are shown and bucketed as an export for a trainer gives them. */
  open: openRequest.extend({ upright: z.boolean().optional() }),
  close: z.object({}),
  readConfig: z.object({ path }),
  writeConfig: z.object({ path, text: z.string() }),
  saveDraft: inWorkspace({ documents }),
  evaluate: inWorkspace({
    texts: z.record(z.enum(DOCUMENTS), z.string()),
    configPath: path.optional(),
  }),
  page: inWorkspace({ query: viewQuery, offset: count, limit: count.max(1000) }),
  ids: inWorkspace({ query: viewQuery, offset: count, limit: count.max(1_000_000) }),
  find: inWorkspace({ query: viewQuery, id: count }),
  row: inWorkspace({ id: count }),
  thumbnail: z.union([
    inWorkspace({ id: count, column: count, item: count, side: thumbnailSide }),
    z.object({ plan: z.string(), n: count, side: thumbnailSide }),
  ]),
  distribution: inWorkspace({ query: viewQuery, column: count }),
  buckets: inWorkspace({ query: viewQuery }),
  candidates: inWorkspace({}),
  problems: inWorkspace({}),
  compare: inWorkspace({ path }),
  changes: inWorkspace({}),
  writeList: inWorkspace({
    rows: rowChoice,
    name: z.string().regex(/^[\w-]+$/),
    extend: path.optional(),
  }),
  check: inWorkspace({
    start: z.boolean(),
    thresholds: z.partialRecord(finding.check, z.number()),
  }),
  finding: inWorkspace({ ...finding, offset: count, limit: count.max(200) }),
  accept: inWorkspace({ ...finding, keep: z.array(count) }),
  edit: inWorkspace({ rows: rowChoice, column: z.string(), change, apply: z.boolean() }),
  edits: inWorkspace({ travel: z.enum(['undo', 'redo']).optional() }),
  score: inWorkspace({
    predictions: z.string(),
    references: z.string(),
    metric: z.enum(METRIC_NAMES),
    split: z.string().optional(),
  }),
  saveEdits: inWorkspace({ target: path }),
  transform: inWorkspace({
    steps: z.array(step).min(1),
    keptOnly: z.boolean(),
    target: path,
    overwrite: z.boolean(),
  }),
  previewExport: inWorkspace(indexExport.shape),
  exportIndex: inWorkspace(indexExport.shape),
  exportDataset: inWorkspace({ ...datasetExport.shape, keptOnly: z.boolean() }),
  publish: inWorkspace({
    ...publication.shape,
    keptOnly: z.boolean(),
    token: z.string().optional(),
    remember: z.boolean(),
  }),
  hubAccess: z.object({ forget: z.boolean().optional() }),
};

export type CallName = keyof typeof SCHEMAS;
export type Inputs = { [Name in CallName]: z.infer<(typeof SCHEMAS)[Name]> };
export const INPUTS: { [Name in CallName]: z.ZodType<Inputs[Name]> } = SCHEMAS;

export interface Session {
  preferences: Preferences;
  recent: OpenRequest[];
  /** What to open at once: the command line's paths, or else the last workspace. */
  start?: OpenRequest;
  notices: string[];
}

export interface FolderListing {
  path: string;
  parent?: string;
  /** Shortcuts, such as the home folder. */
  places: { name: string; path: string }[];
  entries: { name: string; path: string; isFolder: boolean }[];
  /** Entries past the most that are listed. */
  more: number;
}

export interface Plan extends PlanSummary {
  id: string;
  target: string;
  /** The names of the first media files, whose previews the plan's id gives. */
  samples: string[];
}

export interface Results {
  session: Session;
  setPreferences: void;
  browse: FolderListing;
  sample: { images: string; audio: string };
  discardUpload: void;
  plan: Plan;
  import: { path: string; unchanged: boolean };
  build: void;
  open: OpenResult;
  close: void;
  /** Null if the file is gone. */
  readConfig: string | null;
  writeConfig: void;
  saveDraft: void;
  evaluate: Evaluation;
  page: Page;
  ids: number[];
  /** The row's position in the view, or -1. */
  find: number;
  row: RowDetail;
  thumbnail: { source: string; isOpaque: boolean };
  distribution: Distribution;
  buckets: BucketReport;
  candidates: { settings: BucketSettings; stats: BucketStats }[];
  problems: ProblemGroup[];
  compare: void;
  changes: DiffCounts;
  writeList: { path: string; added: number };
  /** Null until a check has been started. */
  check: FindingCount[] | null;
  finding: FindingPage;
  accept: Remedy;
  edit: EditPreview;
  edits: EditState;
  score: ScoreReport;
  saveEdits: void;
  transform: void;
  previewExport: ExportPreview;
  exportIndex: string[];
  exportDataset: Exported;
  publish: { url: string };
  /** Where a token would come from, if anywhere, and whether one can be remembered. */
  hubAccess: { source?: string; isRemembered: boolean; canRemember: boolean };
}

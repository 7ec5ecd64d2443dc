/** The tasks that run on a workspace's thread, and the table of what answers each call there. */
import { resolve } from 'node:path';
import type { CallInputs, WorkspaceCall } from '../../shared/api/calls.ts';
import type { ConfigDocuments, OpenResult } from '../../shared/api/dataset.ts';
import { EVERYTHING, PAGE_ROWS } from '../../shared/api/view.ts';
import { InputError } from '../../shared/errors.ts';
import { pushTask } from '../hub/tasks.ts';
import { MissingShard } from '../indexing/index-shards.ts';
import { NeedsListing } from '../project/sources.ts';
import { mediaAt, type MediaPlace } from '../shards/media-place.ts';
import { openShard } from '../shards/open-shard.ts';
import { alignColumns } from '../shards/read-rows.ts';
import type { Job } from '../workers/job.ts';
import { defineTask } from '../workers/task.ts';
import { onOwnThread } from '../workers/thread.ts';
import type { CallAnswers } from './answers.ts';
import { readAllFiles, readNeededFiles } from './background-reading.ts';
import { bucketReport, compareSettings, multiresoCandidates } from './buckets.ts';
import { captionRows, tryCaptions } from './captioning.ts';
import { countDifferences } from './compare.ts';
import { distributionOf } from './distribution.ts';
import { EDITING_ANSWERS } from './editing-calls.ts';
import type { WorkspaceRequest } from './evaluator.ts';
import { EXPORT_ANSWERS } from './export-calls.ts';
import { followRows } from './follow.ts';
import { MODEL_ANSWERS } from './model-calls.ts';
import { openWorkspace } from './open.ts';
import { outlineOf } from './outline.ts';
import { detailOf, pageOf, rowsWithIds } from './pages.ts';
import { acceptFinding, countFindings, findingPage } from './quality.ts';
import { listGoneFiles, refresh } from './refresh.ts';
import { scoreReport } from './scores.ts';
import { sizeChartOf } from './size-chart.ts';
import { detailOfSource, folderRepeats, keyColumns, setReading } from './sources.ts';
import { problemsOfAll } from './status.ts';
import { likelyTermKind, termsOf } from './terms.ts';
import { undoOrRedo } from './undo.ts';
import { neighbourOf, positionOfRow, viewOf } from './view-query.ts';
import type { Workspace } from './workspace.ts';
import { rowsToWrite, transformRows } from './writing.ts';

const PROBLEMS_PER_REASON = 2000;

/** The one workspace of this thread. The thread ends when it is closed. */
let current: Workspace | undefined;

/** Defines a task that runs in this thread's workspace, provided that its input names that. */
function inWorkspace<Input extends { workspace: string }, Output>(
  name: string,
  run: (workspace: Workspace, input: Input, job: Job) => Promise<Output> | Output,
) {
  return defineTask(`workspace/${name}`, (input: Input, job) => {
    if (current?.id !== input.workspace)
      throw new InputError('This dataset is no longer open here. Open it again.');
    return run(current, input, job);
  });
}

export const open = defineTask(
  'workspace/open',
  async (
    { id, request, draft }: { id: string; request: WorkspaceRequest; draft?: ConfigDocuments },
    job,
  ): Promise<OpenResult> => {
    try {
      const { workspace, info } = await openWorkspace(id, request, draft, job);
      current = workspace;
      const { snapshot } = workspace;
      const isFolderInPlace = request.inPlace && snapshot.shards.at(0)?.source.listing?.hasFiles;
      if (!isFolderInPlace) return { workspace: info };
      const { rows } = await pageOf(snapshot, EVERYTHING, 0, PAGE_ROWS, job);
      return { workspace: info, firstRows: rows };
    } catch (error) {
      if (error instanceof NeedsListing) return { needsImport: true };
      if (error instanceof MissingShard) return { missingShard: error.stored };
      throw error;
    }
  },
);

/**
 * Finds where a row's picture or sound is stored. The `key` of the result stays the same for as long
 * as the media does, wherever its row goes.
 */
export const locateMedia = inWorkspace(
  'locate',
  async ({ snapshot }, input: { workspace: string; id: number; column: number; item: number }) => {
    const { info, firstId } = snapshot.resources.ids.shardOf(input.id);
    const shard = { file: info.file, identity: info.identity };
    const { columns } = alignColumns(await openShard(shard), snapshot.fields);
    const { isUpright } = snapshot.state;
    const place: MediaPlace = {
      shard,
      row: input.id - firstId,
      column: columns[input.column] ?? -1,
      item: input.item,
      isUpright,
    };
    const fileIdentity = info.format === 'listing' && (await mediaAt(place)).identity;
    return { place, key: fileIdentity ? [fileIdentity, isUpright] : place };
  },
);

export const readStatus = inWorkspace('status', (workspace, _: CallInputs['status'], job) =>
  workspace.status(job),
);

export const publish = inWorkspace(
  'publish',
  async (workspace, input: CallInputs['publish'] & { token: string }, job) => {
    const dataset = await rowsToWrite(workspace, input, job);
    return onOwnThread(pushTask, { dataset, options: input }, job);
  },
);

export const captionTask = inWorkspace('caption', captionRows);
export const trialTask = inWorkspace('trial', tryCaptions);

async function startComparison(workspace: Workspace, { path }: CallInputs['compare'], job: Job) {
  await readNeededFiles(workspace, job);
  await workspace.evaluator.comparedIndex.choose(path, workspace.snapshot, job);
  await workspace.showChanges(job);
}

const ANSWERS: CallAnswers<WorkspaceCall> = {
  ...EDITING_ANSWERS,
  ...EXPORT_ANSWERS,
  ...MODEL_ANSWERS,
  saveDraft: (workspace, input) => workspace.saveDocuments(input),
  evaluate: (workspace, input, job) => workspace.evaluate(input, job),
  travel: (workspace, { direction }, job) =>
    undoOrRedo(workspace, { direction, editsOnly: false }, job),
  readFiles: (workspace, _, job) => readAllFiles(workspace, job),
  refresh: (workspace, _, job) => refresh(workspace, job),
  diskChanges: listGoneFiles,
  source: detailOfSource,
  folderRepeats,
  setReading,
  relocate: (workspace, { from, to }, job) =>
    workspace.change(({ project }) => project.relocate(from, resolve(to)), job),
  keyColumns,
  join: (workspace, { path, on }, job) =>
    workspace.change(({ project }) => project.setJoin(resolve(path), on), job),
  page: ({ snapshot }, { query, offset, limit }, job) =>
    pageOf(snapshot, query, offset, limit, job),
  ids: async ({ snapshot }, { query, offset, limit }, job) => [
    ...(await viewOf(snapshot, query, job)).slice(offset, limit),
  ],
  find: ({ snapshot }, input, job) => positionOfRow(snapshot, input, job),
  neighbour: ({ snapshot }, input, job) => neighbourOf(snapshot, input, job),
  rows: ({ snapshot }, { ids }, job) => rowsWithIds(snapshot, ids, job),
  termKind: ({ snapshot }, { column }, job) => likelyTermKind(snapshot, column, job),
  terms: ({ snapshot }, input, job) => termsOf(snapshot, input, job),
  outline: ({ snapshot }, _, job) => outlineOf(snapshot, job),
  sizes: ({ snapshot }, { query }, job) => sizeChartOf(snapshot, query, job),
  follow: ({ snapshot }, { ids }, job) => followRows(snapshot, ids, job),
  row: ({ snapshot }, { id }, job) => detailOf(snapshot, id, job),
  distribution: ({ snapshot }, { query, column }, job) =>
    distributionOf(snapshot, query, column, job),
  buckets: ({ snapshot }, { query }, job) => bucketReport(snapshot, query, job),
  candidates: ({ snapshot }, _, job) => multiresoCandidates(snapshot, job),
  alternatives: ({ snapshot }, _, job) => compareSettings(snapshot, job),
  epoch: async ({ snapshot }, _, job) => {
    const { steps, isEstimate, neverTrained } = (await snapshot.epoch(job)).stats;
    return { steps, isEstimate, neverTrained };
  },
  setTrainer: (workspace, input) => workspace.setTrainer(input),
  problems: ({ snapshot }) => problemsOfAll(snapshot.state.assembly, PROBLEMS_PER_REASON),
  compare: startComparison,
  changes: ({ snapshot }, _, job) => countDifferences(snapshot, job),
  check: countFindings,
  finding: findingPage,
  accept: acceptFinding,
  score: ({ snapshot }, input, job) => scoreReport(snapshot, input, job),
  transform: transformRows,
};

/** Its type parameter lets the compiler see that the input belongs to the name. */
function answer<Name extends WorkspaceCall>(
  workspace: Workspace,
  name: Name,
  input: CallInputs[Name],
  job: Job,
) {
  return ANSWERS[name](workspace, input, job);
}

export const answerCall = inWorkspace(
  'call',
  (
    workspace,
    { name, input }: { workspace: string; name: WorkspaceCall; input: CallInputs[WorkspaceCall] },
    job,
  ): unknown => answer(workspace, name, input, job),
);

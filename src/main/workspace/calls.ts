/** The tasks that a workspace's thread answers. */
import type { Inputs } from '../../shared/api/calls.ts';
import type { Documents, OpenResult } from '../../shared/api/dataset.ts';
import { groupProblems } from '../../shared/api/import.ts';
import { InputError } from '../../shared/errors.ts';
import { transform } from '../curate/transform.ts';
import { readProblems } from '../dataset/manifest.ts';
import { exportIndexes } from '../export/index/write.ts';
import { exportTask } from '../export/tasks.ts';
import { pushTask } from '../hub/tasks.ts';
import { MissingShard, NeedsImport } from '../project/open.ts';
import type { MediaPlace } from '../shards/media-place.ts';
import { openShard } from '../shards/open-shard.ts';
import { alignColumns } from '../shards/read-rows.ts';
import type { Job } from '../workers/job.ts';
import { defineTask } from '../workers/task.ts';
import { onOwnThread } from '../workers/thread.ts';
import { bucketCandidates, bucketReport } from './buckets.ts';
import { compareWith, countChanges } from './compare.ts';
import { distributionOf } from './distribution.ts';
import { editRows, refuseUnsaved, saveEdits } from './edits.ts';
import { exportInput } from './export-input.ts';
import { previewExport } from './export-preview.ts';
import { writeList } from './lists.ts';
import { homeFolder, openWorkspace } from './open.ts';
import { detailOf, pageOf } from './pages.ts';
import { acceptFinding, countFindings, findingPage } from './quality.ts';
import { scoreReport } from './scores.ts';
import { snapshot } from './snapshot.ts';
import { viewMasks, viewOf } from './views.ts';
import type { Workspace } from './workspace.ts';

const PROBLEMS_PER_REASON = 2000;

let current: Workspace | undefined;

export function inWorkspace<Input extends { workspace: string }, Output>(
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
    { id, request, draft }: { id: string; request: Inputs['open']; draft?: Documents },
    job,
  ): Promise<OpenResult> => {
    try {
      const { workspace, info } = await openWorkspace(id, request, draft, job);
      current = workspace;
      const trouble = workspace.journal.trouble(workspace.table.shards);
      if (trouble) job.warn(trouble);
      return { workspace: info };
    } catch (error) {
      if (error instanceof NeedsImport) return { needsImport: true };
      if (error instanceof MissingShard) return { missingShard: error.stored };
      throw error;
    }
  },
);

export const locateMedia = inWorkspace(
  'locate',
  async (
    { table, isUpright },
    input: { workspace: string; id: number; column: number; item: number },
  ): Promise<MediaPlace> => {
    const { ref, start } = table.shardOf(input.id);
    const column = alignColumns(await openShard(ref), table.fields).columns[input.column] ?? -1;
    return { shard: ref, row: input.id - start, column, item: input.item, isUpright };
  },
);

function rowsToWrite(workspace: Workspace, { keptOnly }: { keptOnly: boolean }) {
  refuseUnsaved(workspace);
  return snapshot(workspace, keptOnly);
}

export const tasks = {
  evaluate: inWorkspace('evaluate', (workspace, input: Inputs['evaluate'], job) =>
    workspace.evaluate(input, job),
  ),
  page: inWorkspace('page', (workspace, { query, offset, limit }: Inputs['page'], job) =>
    pageOf(workspace, query, offset, limit, job),
  ),
  ids: inWorkspace('ids', async (workspace, { query, offset, limit }: Inputs['ids'], job) => [
    ...(await viewOf(workspace, query, job)).slice(offset, limit),
  ]),
  find: inWorkspace('find', async (workspace, { query, id }: Inputs['find'], job) =>
    (await viewOf(workspace, query, job)).positionOf(id),
  ),
  row: inWorkspace('row', (workspace, { id }: Inputs['row'], job) => detailOf(workspace, id, job)),
  distribution: inWorkspace(
    'distribution',
    (workspace, { query, column }: Inputs['distribution'], job) =>
      distributionOf(workspace, query, column, job),
  ),
  buckets: inWorkspace('buckets', async (workspace, { query }: Inputs['buckets'], job) =>
    bucketReport(workspace, await viewMasks(workspace, query, job), job),
  ),
  candidates: inWorkspace('candidates', (workspace, _: Inputs['candidates'], job) =>
    bucketCandidates(workspace, job),
  ),
  problems: inWorkspace('problems', (workspace, _: Inputs['problems']) =>
    groupProblems(readProblems(homeFolder(workspace)), PROBLEMS_PER_REASON),
  ),
  compare: inWorkspace('compare', compareWith),
  changes: inWorkspace('changes', (workspace, _: Inputs['changes'], job) =>
    countChanges(workspace, job),
  ),
  writeList: inWorkspace('writeList', writeList),
  check: inWorkspace('check', countFindings),
  finding: inWorkspace('finding', findingPage),
  accept: inWorkspace('accept', acceptFinding),
  edit: inWorkspace('edit', editRows),
  edits: inWorkspace('edits', ({ journal }, { travel }: Inputs['edits']) => {
    if (travel) journal.record(travel);
    return journal.state();
  }),
  score: inWorkspace('score', scoreReport),
  saveEdits: inWorkspace('saveEdits', saveEdits),
  transform: inWorkspace('transform', async (workspace, input: Inputs['transform'], job) => {
    const places = input.steps.map((_, i) => `Step ${i + 1}: `);
    await onOwnThread(transform, { ...input, dataset: rowsToWrite(workspace, input), places }, job);
  }),
  previewExport: inWorkspace('previewExport', (workspace, request: Inputs['previewExport'], job) =>
    previewExport(workspace, request, job),
  ),
  exportDataset: inWorkspace('exportDataset', (workspace, input: Inputs['exportDataset'], job) =>
    onOwnThread(exportTask, { dataset: rowsToWrite(workspace, input), options: input }, job),
  ),
  publish: inWorkspace('publish', (workspace, input: Inputs['publish'] & { token: string }, job) =>
    onOwnThread(pushTask, { dataset: rowsToWrite(workspace, input), options: input }, job),
  ),
  exportIndex: inWorkspace(
    'exportIndex',
    async (workspace, request: Inputs['exportIndex'], job) => {
      refuseUnsaved(workspace);
      const tools = { survey: workspace.changeSurvey, runner: workspace.pool, job };
      return (await exportIndexes(exportInput(workspace, request), tools)).files;
    },
  ),
};

/** Works out every file of an export in a trainer's folders. It writes nothing. */
import { InputError } from '../../../shared/errors.ts';
import { rowSettingsOf } from '../../../shared/trainers/settings.ts';
import { formatCount } from '../../../shared/wording.ts';
import { checkColumns } from '../../indexing/trainer-columns.ts';
import { openShard } from '../../shards/open-shard.ts';
import type { SizeCache } from '../../trainers/size-cache.ts';
import { surveyOptionsOf, type ChangeSurvey, type SurveyOptions } from '../../trainers/survey.ts';
import { groupRows, extraColumnsFor, type TrainingGroup } from '../../trainers/training-set.ts';
import { yieldOrAbort, trackProgress, type Job } from '../../workers/job.ts';
import { partsToExport, shardForTrainer } from '../index/kept.ts';
import { FolderPlanner } from './folder-planner.ts';
import { nameFolders } from './name-folders.ts';
import type { FolderExportInput, FolderExportPlan } from './plan.ts';
import type { TargetFolder } from './target.ts';

/** The plan and the record hold a few lines for each picture, in memory. */
const MAX_PICTURES = 1_000_000;

/** The caches that planning reads through, and the job that it reports to. */
export interface FolderPlanContext {
  survey: ChangeSurvey;
  sizes: SizeCache;
  job: Job;
}

/** Refuses rows that are too many, or that lack a chosen column. Returns how many there are. */
async function countUsableRows(
  groups: TrainingGroup[],
  surveyOptions: SurveyOptions,
): Promise<number> {
  const total = groups.reduce((sum, { count }) => sum + count, 0);
  if (total > MAX_PICTURES)
    throw new InputError(
      `An export in folders takes up to ${formatCount(MAX_PICTURES)} pictures, and ${formatCount(total)} are kept. Keep fewer, or export an index.`,
    );
  const shards = new Set(groups.flatMap(({ members }) => members.map(({ shard }) => shard.info)));
  checkColumns(await Promise.all([...shards].map(openShard)), surveyOptions);
  return total;
}

export async function planFolders(
  input: FolderExportInput,
  target: TargetFolder,
  context: FolderPlanContext,
): Promise<FolderExportPlan> {
  const { resolution, training, split } = input;
  const { survey, sizes, job } = context;
  const extraColumns = extraColumnsFor(training, resolution.fields);
  const surveyOptions = surveyOptionsOf(training);
  const groups = await groupRows(
    resolution,
    partsToExport(resolution, split),
    extraColumns,
    sizes,
    job,
  );
  const total = await countUsableRows(groups, surveyOptions);
  const surveyed = groups
    .flatMap(({ members }) => members)
    .map(({ shard, rows }) => ({ shard: shardForTrainer(shard), length: shard.info.rows, rows }));
  const changes = await survey.changesOf(surveyed, surveyOptions, job);
  const plan: FolderExportPlan = {
    folders: [],
    shards: [],
    captions: [],
    stems: new Map(),
    extraColumns,
    surveyOptions,
    changes,
    leftOut: { unreadable: [], withoutBucket: [] },
    whiteMasks: 0,
    worstLoss: 0,
  };
  const planner = new FolderPlanner(plan, input, target);
  const folders = nameFolders(
    groups,
    training.layout,
    extraColumns,
    rowSettingsOf(training.values).num_repeats,
  );
  const advance = trackProgress(job, 'Naming the files', total, 'rows');
  const onRow = () => {
    advance();
    return yieldOrAbort(job);
  };
  const remainingChanges = [...changes];
  for (const [i, group] of groups.entries())
    await planner.add(folders[i], group, remainingChanges.splice(0, group.members.length), onRow);
  if (plan.folders.length === 0)
    throw new InputError(
      'No kept row has a picture that the trainer could use. Look at them in Quality.',
    );
  return plan;
}

/** What answers the calls that have to do with models. */
import type { CallInputs, CallResults } from '../../shared/api/calls.ts';
import type { MODEL_CALLS } from '../../shared/api/model-calls.ts';
import { InputError } from '../../shared/errors.ts';
import { addTo } from '../../shared/maps.ts';
import { plural } from '../../shared/wording.ts';
import { partOf } from '../formats/shard.ts';
import { forgetLastRun, readLastRun } from '../project/last-run.ts';
import type { UnitVector } from '../vectors/arithmetic.ts';
import { pickVaried } from '../vectors/varied.ts';
import type { Job } from '../workers/job.ts';
import type { CallAnswers } from './answers.ts';
import { planCaptionsFor } from './captioning.ts';
import { idsToEdit, recordAsOneStep, type EditsByShard } from './edits.ts';
import { chooseVectors, embedNewPictures } from './embedding.ts';
import { finalSnapshot } from './final-snapshot.ts';
import { md5sOf, textOfList } from './lists.ts';
import { vectorsOf } from './similar.ts';
import { chosenIds } from './view-query.ts';
import type { Workspace } from './workspace.ts';

const PROBLEMS_LISTED = 2000;

/** Records a model's texts again, as the user's own, and returns how many there were. */
function acceptTexts(workspace: Workspace, input: CallInputs['acceptTexts'], job: Job) {
  return workspace.change(async (resolver, snapshot) => {
    const byColumn = new Map<string, EditsByShard>();
    for (const [shard, numbers] of snapshot.byShard(await idsToEdit(snapshot, input.rows, job))) {
      for (const { layer, models, conflicts } of shard.edited) {
        const { name } = layer.field;
        if (input.column !== undefined && name !== input.column) continue;
        const changes: EditsByShard = byColumn.get(name) ?? new Map();
        byColumn.set(name, changes);
        // Accepting a cell in conflict would settle that, though the user has not seen the other text.
        for (const row of numbers.filter((each) => models.has(each) && !conflicts.has(each)))
          addTo(changes, shard, [row, String(layer.cells[partOf(layer.rows, row - 1)])]);
      }
    }
    const groups = await recordAsOneStep(resolver, byColumn);
    return groups.reduce((sum, { rows }) => sum + rows.length, 0);
  }, job);
}

async function runProblems(
  { resolver, snapshot }: Workspace,
  { dismiss }: CallInputs['runProblems'],
) {
  const { folder } = resolver.project;
  const problems = [...(readLastRun(folder)?.problems.values() ?? [])].slice(0, PROBLEMS_LISTED);
  if (dismiss && folder) forgetLastRun(folder);
  if (problems.length === 0) return [];
  const firstIds = new Map<string, number>();
  for (const shard of snapshot.shards) {
    const { digest } = await resolver.describeShard(shard);
    firstIds.set(digest, shard.firstId);
  }
  return problems.map(({ place, name, message }) => {
    const [digest, row] = place.split(' ');
    const firstId = firstIds.get(digest);
    return { id: firstId === undefined ? undefined : firstId + Number(row), name, message };
  });
}

/**
 * Picks the most varied files, and writes the rest into a list. Exact copies count once, since a
 * rule cannot tell them apart.
 */
async function listLessVaried(
  workspace: Workspace,
  input: CallInputs['pickVaried'],
  job: Job,
): Promise<CallResults['pickVaried']> {
  await embedNewPictures(workspace, job);
  const { snapshot } = await finalSnapshot(workspace, job);
  const ids = await chosenIds(snapshot, input.rows, job);
  const md5s = await md5sOf(snapshot, ids, job);
  const byShard = await vectorsOf(snapshot, job);
  const byFile = new Map(snapshot.shards.map(({ info }, i) => [info.file, byShard[i]]));
  const vectors = new Map<string, UnitVector>();
  let at = 0;
  for (const [{ info }, rows] of snapshot.byShard(ids)) {
    for (const row of rows) {
      const vector = byFile.get(info.file)?.[row];
      if (vector) vectors.set(md5s[at], vector);
      at++;
    }
  }
  if (vectors.size === 0)
    throw new InputError(`None of these ${plural(ids.length, 'row')} has a vector. Choose others.`);
  const candidates = [...vectors.keys()];
  const picks = await pickVaried([...vectors.values()], input.count, job);
  const picked = new Set(picks.map((position) => candidates[position]));
  const others = [...new Set(md5s)].filter((md5) => !picked.has(md5));
  const path =
    others.length > 0
      ? workspace.project.storeList('less-varied.txt', textOfList(others))
      : undefined;
  return { path, picked: picked.size, others: others.length };
}

export const MODEL_ANSWERS: CallAnswers<keyof typeof MODEL_CALLS> = {
  countCaptions: async (workspace, input, job) =>
    (await planCaptionsFor(workspace, workspace.snapshot, input, job)).counts,
  acceptTexts,
  runProblems,
  chooseVectors,
  embed: (workspace, _, job) => embedNewPictures(workspace, job),
  pickVaried: listLessVaried,
};

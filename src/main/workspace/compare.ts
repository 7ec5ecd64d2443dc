import type { Inputs } from '../../shared/api/calls.ts';
import type { DiffCounts } from '../../shared/api/dataset.ts';
import { InputError } from '../../shared/errors.ts';
import type { Dataset } from '../dataset/dataset.ts';
import { changeKind } from '../indexing/diff.ts';
import { originOf } from '../indexing/origin.ts';
import { openDataset } from '../project/open.ts';
import { canonical } from '../system/paths.ts';
import { breathe, type Job } from '../workers/job.ts';
import type { Workspace } from './workspace.ts';

/** Puts the open dataset's rows in the place of an export's copies of them. */
async function asOwnRows(other: Dataset, { table }: Workspace): Promise<Dataset> {
  const own = new Set(table.own().map(({ file }) => canonical(file)));
  const shards = [];
  for (const shard of other.splits.flatMap((split) => split.shards)) {
    const { file, selected } = shard;
    const origin = selected && !own.has(canonical(file)) && (await originOf(file, selected));
    const isOwn = origin && origin.isUnchanged && own.has(origin.file);
    shards.push(isOwn ? { ...shard, file: origin.file, selected: origin.selected } : shard);
  }
  return { ...other, splits: [{ ...other.splits[0], shards }] };
}

export async function compareWith(
  workspace: Workspace,
  { path }: Inputs['compare'],
  job: Job,
): Promise<void> {
  const other = await openDataset([path], { pathPrefixes: workspace.request.pathPrefixes }, job);
  if (!other.index)
    throw new InputError(`${path} is not an Index V2 file. Choose one to compare with.`);
  workspace.compared = await workspace.listingsOf(await asOwnRows(other, workspace), job);
  workspace.table.show(
    'compared',
    workspace.compared.listings.map(({ shard }) => shard),
  );
  workspace.revision++;
}

export async function countChanges(workspace: Workspace, job: Job): Promise<DiffCounts> {
  const counts = { added: 0, removed: 0, repeated: 0, same: 0 };
  for (const shard of workspace.table.visible()) {
    const after = workspace.requireVerdicts().allCopies(shard);
    workspace.compared?.allCopies(shard).forEach((before, row) => {
      if (before + after[row] > 0) counts[changeKind(before, after[row])]++;
    });
    await breathe(job);
  }
  return counts;
}

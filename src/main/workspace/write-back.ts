/** Writes edited captions to their files, as one history step that can be undone. */
import type { CallInputs, CallResults } from '../../shared/api/calls.ts';
import type { WriteBackPreview } from '../../shared/api/captions.ts';
import { InputError } from '../../shared/errors.ts';
import { TEXT } from '../../shared/features.ts';
import { addTo } from '../../shared/maps.ts';
import { writeCaptionFiles } from '../project/caption-files.ts';
import { openShard } from '../shards/open-shard.ts';
import { readBatch } from '../shards/read-rows.ts';
import { fingerprint, md5 } from '../system/fingerprint.ts';
import { quietJob, type Job } from '../workers/job.ts';
import { readAllFiles } from './background-reading.ts';
import { editGroupsOf, type EditsByShard } from './edits.ts';
import { excerptsOf } from './excerpts.ts';
import { finalSnapshot } from './final-snapshot.ts';
import { planWriteBack, type PlannedCaptionFile } from './plan-write-back.ts';
import { refresh } from './refresh.ts';
import type { Snapshot } from './snapshot.ts';
import type { Workspace } from './workspace.ts';

const FILES_SHOWN = 200;
const NAMES_SHOWN = 3;

function digestOf(files: PlannedCaptionFile[]): string {
  return fingerprint(files.map(({ path, before, after }) => [path, before && md5(before), after]));
}

/** Describes a file for the preview. Its old text is shown as it is read, whatever its encoding. */
async function describeFile({ path, name, before, edits: [edit] }: PlannedCaptionFile) {
  if (!before) return { path, name, after: excerptsOf('', edit.text).after };
  const { source, info } = edit.shard;
  const unedited = await openShard(source.shards.find(({ file }) => file === info.file) ?? info);
  const { rows } = await readBatch(unedited, [edit.row], [{ name: edit.column, feature: TEXT }]);
  return { path, name, ...excerptsOf(String(rows[0][0] ?? ''), edit.text) };
}

/** Returns a final snapshot of the sources as they are on disk now. */
async function freshSnapshot(workspace: Workspace, job: Job): Promise<Snapshot> {
  await refresh(workspace, job);
  return (await finalSnapshot(workspace, job)).snapshot;
}

export async function previewWriteBack(
  workspace: Workspace,
  _: CallInputs['previewWriteBack'],
  job: Job,
): Promise<WriteBackPreview> {
  const { files, skipped } = await planWriteBack(await freshSnapshot(workspace, job), job);
  const changed = files.filter(({ before }) => before).length;
  return {
    digest: digestOf(files),
    changed,
    created: files.length - changed,
    files: await Promise.all(files.slice(0, FILES_SHOWN).map(describeFile)),
    skipped: [...skipped].map(([reason, names]) => ({
      reason,
      count: names.length,
      names: names.slice(0, NAMES_SHOWN),
    })),
  };
}

/** Returns the changes that withdraw these files' edits, so that the rows show the files again. */
function withdrawals(files: PlannedCaptionFile[]): Map<string, EditsByShard> {
  const byColumn = new Map<string, EditsByShard>();
  const edits = files.flatMap((file) => file.edits).sort((a, b) => a.row - b.row);
  for (const { column, shard, row } of edits) {
    const changes: EditsByShard = byColumn.get(column) ?? new Map();
    addTo(changes, shard, [row, null]);
    byColumn.set(column, changes);
  }
  return byColumn;
}

/**
 * Writes the files of a preview. Their earlier bytes go into the history first, and the edits are
 * withdrawn last, so a crash at any point loses neither text.
 */
export async function writeBack(
  workspace: Workspace,
  { digest }: CallInputs['writeBack'],
  job: Job,
): Promise<CallResults['writeBack']> {
  await freshSnapshot(workspace, job);
  const result = await workspace.change(async (resolver, snapshot) => {
    const { project } = resolver;
    const { files: planned } = await planWriteBack(snapshot, job);
    if (digestOf(planned) !== digest)
      throw new InputError(
        'The captions or their files have changed since the preview, so nothing was written. Look at it again.',
      );
    if (planned.length === 0) return { written: 0, failures: [] };
    const files = planned.map(({ source, name, before, after }) => ({
      source: project.locations.require(source.path).id,
      name,
      before: before?.toString('base64') ?? null,
      after,
    }));
    project.record({ kind: 'edit', groups: [], files });
    const failures = writeCaptionFiles(files, 'redo', project.locations);
    const written = planned.filter((_, i) => !failures.has(files[i]));
    await resolver.refresh(snapshot.state.assembly, quietJob());
    const groups = await editGroupsOf(resolver, withdrawals(written));
    const continuesStep = true;
    project.record({ kind: 'edit', groups }, continuesStep);
    return { written: written.length, failures: [...failures.values()] };
  }, job);
  await readAllFiles(workspace, job);
  return result;
}

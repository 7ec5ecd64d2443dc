/** Compares a plan with what its folder holds, to find what must be written and what must go. */
import { join, resolve } from 'node:path';
import type { FolderReport } from '../../../shared/api/trainers.ts';
import { listSome } from '../../../shared/wording.ts';
import { checkTarget, refuseInsideSources } from '../../dataset/staging.ts';
import { folderOf } from '../../import/names.ts';
import { SET_ASIDE } from '../../import/trainer-record.ts';
import { md5 } from '../../system/fingerprint.ts';
import { foreignFilesError } from '../../system/folders.ts';
import { withSlashes } from '../../system/paths.ts';
import { countChanges } from '../../trainers/survey.ts';
import { yieldOrAbort } from '../../workers/job.ts';
import { caseless } from '../names.ts';
import { spellConfig } from './config-text.ts';
import { planFolders, type FolderPlanContext } from './make-plan.ts';
import type { FolderExportInput, FolderExportPlan, PlannedText } from './plan.ts';
import { TargetFolder } from './target.ts';
import { warningsOf } from './warnings.ts';

/** What must be done to make the target folder match the plan. */
export interface FolderExportWork {
  target: TargetFolder;
  plan: FolderExportPlan;
  config: PlannedText;
  /** Paths within the target. */
  toWrite: Set<string>;
  toRemove: string[];
  /**
   * The files to write or remove that the user has changed, which are first moved out of the way.
   */
  toSetAside: Set<string>;
  report: FolderReport;
}

/** Refuses a target that holds a source, or that lies in one, or whose `subfolders` do. */
function protectSources(
  { request, resolution }: FolderExportInput,
  subfolders: string[] = [''],
): void {
  const sources = [...resolution.sources, ...resolution.tables];
  const inputs = sources.map(({ path }) => path);
  const listed = sources.flatMap(({ path, listing }) => (listing ? path : []));
  checkTarget({ target: request.target, overwrite: true, inputs });
  // A subfolder may be a link into a source.
  for (const folder of new Set(subfolders))
    refuseInsideSources(join(request.target, folder), listed);
}

/**
 * Returns the export's folder on the machine that trains, spelt as Python takes it on any system.
 */
function rootOf({ request: { target, remotePath } }: FolderExportInput): string {
  return (remotePath?.replaceAll('\\', '/') ?? withSlashes(resolve(target))).replace(/\/+$/, '');
}

/** Plans the export and compares it with the target. It writes nothing, so a preview can use it. */
export async function planFolderWork(
  input: FolderExportInput,
  context: FolderPlanContext,
): Promise<FolderExportWork> {
  const { layout } = input.training;
  protectSources(input);
  const target = new TargetFolder(resolve(input.request.target));
  const name = layout.configName;
  if (target.foreignIn('').map(caseless).includes(name))
    throw foreignFilesError(target.folder, [name]);
  const plan = await planFolders(input, target, context);
  const root = rootOf(input);
  const text = spellConfig(name, layout.config(plan.folders, root));
  const config = { path: name, fingerprint: md5(text), text };

  const wanted = [...plan.shards.flatMap(({ pictures }) => pictures), ...plan.captions, config];
  const paths = new Set(wanted.map(({ path }) => path));
  const earlier = [...(target.record?.files.keys() ?? [])];
  protectSources(input, [...paths, ...earlier].map(folderOf));
  const edited = new Set<string>();
  for (const path of earlier) {
    if (target.isEdited(path)) edited.add(path);
    await yieldOrAbort(context.job);
  }
  // People add their own keys to a config, which stay until Quiver's own text of it changes.
  const keepsConfig = target.wasMadeBy(name, config.fingerprint) && edited.has(name);
  if (keepsConfig) edited.delete(name);
  const stale = wanted.filter(
    ({ path, fingerprint }) => !target.wasMadeBy(path, fingerprint) || edited.has(path),
  );
  const toWrite = new Set(stale.map(({ path }) => path));
  const toRemove = earlier.filter((path) => !paths.has(path) && target.has(path));

  const changesCaption = plan.captions.some(({ path }) => toWrite.has(path) && target.has(path));
  const warnings = warningsOf(input, plan, target, changesCaption || toRemove.length > 0);
  if (keepsConfig) warnings.push(`You have changed ${name}, and it is left as it is.`);
  if (edited.size > 0)
    warnings.push(
      `Your changes to ${listSome([...edited], 3)} are moved to the folder ${SET_ASIDE}.`,
    );
  const report: FolderReport = {
    folders: plan.folders.map(({ path, count, repeats, isReg }) => ({
      path,
      pictures: count,
      repeats,
      isReg,
    })),
    changes: countChanges(plan.changes),
    files: {
      written: toWrite.size,
      unchanged: paths.size - toWrite.size,
      removed: toRemove.length,
    },
    warnings,
    config: { name, text },
    usage: layout.usage(`${root}/${name}`, plan.extraColumns.extras),
  };
  return { target, plan, config, toWrite, toRemove, toSetAside: edited, report };
}

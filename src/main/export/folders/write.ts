/** Writes an export in a trainer's folders, in place: only what has changed, and never a file of the user's. */
import fs from 'node:fs';
import { dirname, extname, join } from 'node:path';
import type { FolderReport } from '../../../shared/api/trainers.ts';
import { freeName } from '../../../shared/text.ts';
import { plural } from '../../../shared/wording.ts';
import type { ByteSource } from '../../formats/bytes.ts';
import { folderOf, withoutExtension } from '../../import/names.ts';
import { SET_ASIDE, writeTrainerRecord, type TrainerRecord } from '../../import/trainer-record.ts';
import { explainError } from '../../system/failure.ts';
import { md5 } from '../../system/fingerprint.ts';
import { withTargetLock } from '../../system/lock.ts';
import { makeFolder } from '../../system/make-folder.ts';
import { cloneWhole, TEMPORARY_NAME, writeWhole } from '../../system/output.ts';
import { canonical, isFolder } from '../../system/paths.ts';
import { removeFile } from '../../system/remove.ts';
import { rename } from '../../system/rename.ts';
import { makeFile } from '../../trainers/tasks.ts';
import { yieldOrAbort, trackProgress } from '../../workers/job.ts';
import type { Runner } from '../../workers/pool.ts';
import type { FolderPlanContext } from './make-plan.ts';
import type { FolderExportInput, FolderExportFile, PlannedPicture } from './plan.ts';
import { readPictures } from './read-pictures.ts';
import { planFolderWork, type FolderExportWork } from './work.ts';

/** What planning needs, and the runner that converts pictures. */
export interface FolderExportContext extends FolderPlanContext {
  runner: Runner;
}

/** Moves a file that the user has changed into the folder for those, under a free name. */
function setAside(folder: string, file: string): void {
  const place = (stem: string) => join(folder, SET_ASIDE, stem + extname(file));
  const free = place(freeName(withoutExtension(file), (stem) => fs.existsSync(place(stem))));
  makeFolder(dirname(free));
  rename(join(folder, file), free);
}

/**
 * Removes what a killed export left unfinished in the folders of `files` and their parents, and
 * then those that are empty.
 */
function tidyFolders(folder: string, files: Iterable<string>): void {
  const inner = new Set([...files].map(folderOf));
  for (const path of [...inner, ...[...inner].map(folderOf), '']) {
    const full = join(folder, path);
    if (!isFolder(full)) continue;
    for (const name of fs.readdirSync(full))
      if (TEMPORARY_NAME.test(name)) removeFile(join(full, name));
    const isEmpty = fs.lstatSync(full).isDirectory() && fs.readdirSync(full).length === 0;
    if (path && isEmpty) fs.rmdirSync(full);
  }
}

/** Writes files, and adds each to the record. */
class FolderWriter {
  private readonly advance: () => void;

  constructor(
    private readonly work: FolderExportWork,
    private readonly record: TrainerRecord,
    private readonly context: FolderExportContext,
  ) {
    this.advance = trackProgress(context.job, 'Writing files', work.toWrite.size, 'files');
  }

  private async addToRecord(
    { path, fingerprint }: FolderExportFile,
    digest: string,
  ): Promise<void> {
    const { size, mtimeMs: modified } = fs.statSync(join(this.work.target.folder, path));
    this.record.files.set(path, { file: path, recipe: fingerprint, md5: digest, size, modified });
    this.advance();
    await yieldOrAbort(this.context.job);
  }

  write(file: FolderExportFile, bytes: Uint8Array | string): Promise<void> {
    writeWhole(join(this.work.target.folder, file.path), bytes);
    return this.addToRecord(file, md5(bytes));
  }

  private copy(file: PlannedPicture, source: ByteSource): Promise<void> {
    if (!source.file) return this.write(file, source.read());
    // An empty read throws if the file has changed since it was listed.
    source.read(0, 0);
    cloneWhole(source.file, join(this.work.target.folder, file.path));
    return this.addToRecord(file, file.md5);
  }

  /** Writes the pictures, masks and control pictures. Returns how many masks held classes. */
  async writePictures(): Promise<number> {
    const { plan, toWrite } = this.work;
    const pending: { file: PlannedPicture; source?: ByteSource }[] = [];
    async function* inputs() {
      for (const { shard, partners, pictures } of plan.shards) {
        const files = pictures.filter(({ path }) => toWrite.has(path));
        const rows = Uint32Array.from(new Set(files.map(({ row }) => row)));
        let next = 0;
        for await (const read of readPictures(shard, rows, plan.surveyOptions, partners)) {
          for (; files[next]?.row === read.row; next++) {
            const { operation, partner } = files[next];
            const source = partner < 0 ? read.picture : read.partners[partner];
            pending.push({ file: files[next], source });
            const bytes =
              source && operation.kind !== 'copy' ? new Uint8Array(source.read()) : undefined;
            yield {
              operation,
              bytes,
              place: partner < 0 ? read.name : `The ${partners[partner]} of ${read.name}`,
            };
          }
        }
      }
    }
    let classMasks = 0;
    for await (const result of this.context.runner.map(makeFile, inputs(), this.context.job)) {
      const [{ file, source }] = pending.splice(0, 1);
      if (result.bytes) await this.write(file, result.bytes);
      else if (source) await this.copy(file, source);
      if (result.hadClasses) classMasks++;
    }
    return classMasks;
  }
}

async function applyWork(
  work: FolderExportWork,
  trainer: string,
  context: FolderExportContext,
): Promise<void> {
  const { target, plan, config, toWrite, toRemove, toSetAside, report } = work;
  const { folder } = target;
  const files = new Map(target.record?.files);
  const record = { trainer, config: config.path, folders: plan.folders, files, stems: plan.stems };
  for (const path of toSetAside) setAside(folder, path);
  // Removing comes first: where case is ignored, an old file and a new one may have the same name.
  for (const path of toRemove.filter((each) => !toSetAside.has(each)))
    removeFile(join(folder, path));
  const earlier = [...files.keys()];
  for (const path of [...toRemove, ...earlier.filter((each) => !target.has(each))])
    files.delete(path);
  tidyFolders(folder, earlier);
  // Files are recorded before they are written, so they count as Quiver's even if it is killed.
  for (const path of toWrite) files.set(path, { file: path });
  writeTrainerRecord(folder, record);
  if (toWrite.size === 0) return;
  try {
    const writer = new FolderWriter(work, record, context);
    const classMasks = await writer.writePictures();
    for (const file of [...plan.captions, config])
      if (toWrite.has(file.path)) await writer.write(file, file.text);
    if (classMasks > 0)
      report.warnings.push(
        `${plural(classMasks, 'mask holds', 'masks hold')} classes and not weights, and became white wherever a class is.`,
      );
  } finally {
    writeTrainerRecord(folder, record);
  }
}

export function exportFolders(
  input: FolderExportInput,
  context: FolderExportContext,
): Promise<FolderReport> {
  return withTargetLock(canonical(input.request.target), async () => {
    try {
      const work = await planFolderWork(input, context);
      await applyWork(work, input.training.name, context);
      return work.report;
    } catch (error) {
      throw explainError(error);
    }
  });
}

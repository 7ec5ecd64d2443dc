/** What an export's folder holds now: files as Quiver wrote them, those changed since, and others. */
import { lstatSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { baseOf, folderOf, withoutExtension } from '../../import/names.ts';
import { readTrainerRecord, type TrainerRecord } from '../../import/trainer-record.ts';
import { md5 } from '../../system/fingerprint.ts';
import { isFolder } from '../../system/paths.ts';
import { caseless } from '../names.ts';

export class TargetFolder {
  readonly record: TrainerRecord | undefined;
  private readonly namesByFolder = new Map<string, Set<string>>();

  constructor(readonly folder: string) {
    this.record = readTrainerRecord(folder);
  }

  /**
   * Returns the names in one of its folders, spelt as they are stored. Asking for a file by name
   * would not tell that where the system ignores case.
   */
  private namesIn(subfolder: string): Set<string> {
    const path = join(this.folder, subfolder);
    const names =
      this.namesByFolder.get(subfolder) ??
      new Set((isFolder(path) ? readdirSync(path) : []).map((name) => name.normalize()));
    this.namesByFolder.set(subfolder, names);
    return names;
  }

  has(file: string): boolean {
    return this.namesIn(folderOf(file)).has(baseOf(file));
  }

  /** Lists the paths in one of its folders that Quiver did not write. */
  foreignIn(subfolder: string): string[] {
    const paths = [...this.namesIn(subfolder)].map((name) =>
      subfolder ? `${subfolder}/${name}` : name,
    );
    return paths.filter((path) => !this.record?.files.has(path));
  }

  /** Lists the same paths without their extensions, and in lower case. */
  foreignStemsIn(subfolder: string): string[] {
    return this.foreignIn(subfolder).map((path) => caseless(withoutExtension(path)));
  }

  /**
   * True if the file is there, and no longer holds what Quiver wrote. A new date alone, as a copy
   * has, is no change.
   */
  isEdited(file: string): boolean {
    const written = this.record?.files.get(file);
    if (!written?.md5 || !this.has(file)) return false;
    const path = join(this.folder, file);
    const stats = lstatSync(path);
    if (!stats.isFile() || stats.size !== written.size) return true;
    return stats.mtimeMs !== written.modified && md5(readFileSync(path)) !== written.md5;
  }

  /** True if the file is there, and was written with this fingerprint. */
  wasMadeBy(file: string, fingerprint: string): boolean {
    return this.record?.files.get(file)?.recipe === fingerprint && this.has(file);
  }
}

/** What an export's folder holds now: files as Quiver wrote them, those changed since, and others. */
import { lstatSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { baseOf, folderOf, withoutExtension } from '../../import/names.ts';
import { readTrainerRecord, type TrainerRecord } from '../../import/trainer-record.ts';
import { md5 } from '../../system/fingerprint.ts';
import { isFolder } from '../../system/paths.ts';
import { caseless } from '../names.ts';

export class Target {
  readonly record: TrainerRecord | undefined;
  private readonly listings = new Map<string, Set<string>>();

  constructor(readonly folder: string) {
    this.record = readTrainerRecord(folder);
  }

  /** Spelt as they are stored, which asking for one by name would not tell. */
  private namesIn(inner: string): Set<string> {
    const path = join(this.folder, inner);
    const names =
      this.listings.get(inner) ??
      new Set((isFolder(path) ? readdirSync(path) : []).map((name) => name.normalize()));
    this.listings.set(inner, names);
    return names;
  }

  has(file: string): boolean {
    return this.namesIn(folderOf(file)).has(baseOf(file));
  }

  /** What lies in one of its folders, and is not Quiver's. */
  foreignIn(inner: string): string[] {
    const paths = [...this.namesIn(inner)].map((name) => (inner ? `${inner}/${name}` : name));
    return paths.filter((path) => !this.record?.files.has(path));
  }

  /** Without their extensions, and in lower case. */
  foreignStemsIn(inner: string): string[] {
    return this.foreignIn(inner).map((path) => caseless(withoutExtension(path)));
  }

  /** True if the file is there, and no longer holds what Quiver wrote. A copy has only another date. */
  isEdited(file: string): boolean {
    const written = this.record?.files.get(file);
    if (!written?.md5 || !this.has(file)) return false;
    const path = join(this.folder, file);
    const stats = lstatSync(path);
    if (!stats.isFile() || stats.size !== written.size) return true;
    return stats.mtimeMs !== written.modified && md5(readFileSync(path)) !== written.md5;
  }

  /** True if it is there, and was made by this recipe. */
  wasMadeBy(file: string, recipe: string): boolean {
    return this.record?.files.get(file)?.recipe === recipe && this.has(file);
  }
}

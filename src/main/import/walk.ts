/** Lists the files of a source, through links and into archives. */
import { readdirSync, statSync } from 'node:fs';
import { basename, posix, resolve, sep } from 'node:path';
import type { Problem } from '../../shared/api/import.ts';
import { InputError } from '../../shared/errors.ts';
import { byCodePoint, freeName } from '../../shared/text.ts';
import { checkExpansion, isGzip } from '../formats/archive/cursor.ts';
import { listTar } from '../formats/archive/tar.ts';
import { listZip, type ListedZipMember } from '../formats/archive/zip.ts';
import { asBuffer, fileSource } from '../formats/bytes.ts';
import type { FileRef } from '../formats/file-ref.ts';
import { errorCode, explain } from '../system/failure.ts';
import { md5 } from '../system/fingerprint.ts';
import { canonical, isFolder, isSamePath, realPath } from '../system/paths.ts';
import { breathe, type Job } from '../workers/job.ts';
import { inline, withWorkers, type Runner } from '../workers/pool.ts';
import { ARCHIVE_NAME } from './names.ts';
import { statFiles } from './stat-files.ts';
import { decodeNames } from './zip-names.ts';

export interface FileTree {
  /** In order of name, by code point. */
  files: FileRef[];
  /** The names of the archives that were read as folders. */
  archives: string[];
  problems: Problem[];
  ignored: number;
  notes: string[];
  /** Changes with the name, size and date of any file on disk. */
  stamp: string;
}

/** A project may lie among its own sources, and is no part of them. */
const PROJECT_FILES = ['project.json', 'base.yaml'];
const PROJECT_OWN_NAME = /^(project\.json|(base|multireso)\.yaml|lists|layers)$/;
const IGNORED_NAME =
  /^(\.|__MACOSX|__pycache__|Thumbs\.db|(\$RECYCLE\.BIN|System Volume Information|desktop\.ini|_SUCCESS|@eaDir|lost\+found)$)/i;

/** Resolves `.` and `..`. Undefined for a path that is absolute or climbs out. */
export function confine(path: string): string | undefined {
  const clean = posix.normalize(path.replaceAll('\\', '/'));
  return /^(\/|\.\.(\/|$)|[a-z]:\/)/i.test(clean) ? undefined : clean;
}

/** The reason in a failure of the file system, without the path that a problem names already. */
export function whyUnreadable(error: unknown): string {
  const { message } = explain(error, 'it');
  return message.replace(/\.$/, '');
}

/** Names in one folder that are probably files, and have not been looked at. */
interface NameBatch {
  folder: string;
  names: string[];
  prefix: string;
  above: string[];
  real: string;
}

const BATCH_NAMES = 2048;
/** Fewer files than this are done before other threads would have started. */
const MANY_FILES = 20_000;

class Walker {
  files: FileRef[] = [];
  archives: string[] = [];
  problems: Problem[] = [];
  ignored = 0;
  readonly notes: string[] = [];
  /** Their names are decoded last, when the tables beside them are known. */
  private readonly zips: { addArchive: FileRef; members: ListedZipMember[] }[] = [];
  /** Those that lie on disk themselves, archives included. */
  readonly onDisk: FileRef[] = [];
  private readonly batches: NameBatch[] = [];
  private namesSeen = 0;

  constructor(
    private readonly job: Job,
    private readonly options: WalkOptions,
  ) {}

  /** `above` holds the real paths of the folders that lead here. */
  async addFolder(path: string, prefix: string, above: string[]): Promise<void> {
    const real = realPath(path);
    if (isSamePath(real, this.options.skip ?? '')) return;
    if (above.some((folder) => isSamePath(folder, real))) {
      const message = 'it links to a folder that contains it, so it is not followed';
      return void this.problems.push({ reason: 'link-loop', file: prefix.slice(0, -1), message });
    }
    const names = readdirSync(path);
    if (above.length > 0 && PROJECT_FILES.every((name) => names.includes(name)))
      return this.skipProject(prefix, names);
    const likelyFiles: string[] = [];
    for (const name of names) {
      if (IGNORED_NAME.test(name)) this.ignored++;
      else if (name.includes('.') && !ARCHIVE_NAME.test(name)) likelyFiles.push(name);
      else await this.visit(path + sep + name, prefix + name, above, real);
      if (++this.namesSeen % BATCH_NAMES === 0) await this.reportProgress(this.namesSeen, 0);
    }
    for (let at = 0; at < likelyFiles.length; at += BATCH_NAMES) {
      const own = likelyFiles.slice(at, at + BATCH_NAMES);
      this.batches.push({ folder: path, names: own, prefix, above, real });
    }
  }

  private skipProject(prefix: string, names: string[]): void {
    const message = 'it lies in the folder of a project, which is not read; move it out of there';
    for (const name of names)
      if (!PROJECT_OWN_NAME.test(name) && !IGNORED_NAME.test(name))
        this.problems.push({ reason: 'not-listed', file: prefix + name, message });
  }

  private reportProgress(done: number, total: number): Promise<void> {
    this.job.progress({ label: 'Listing files', done, total, unit: 'files' });
    return breathe(this.job);
  }

  /** Looks at the likely files. One that turns out to be a folder brings batches of its own. */
  async addPendingFiles(): Promise<void> {
    while (this.batches.length > 0) {
      const batches = this.batches.splice(0);
      const { runner, workers } = this.options;
      if (this.namesSeen < MANY_FILES) await this.addBatches(batches, inline);
      else if (runner) await this.addBatches(batches, runner);
      else await withWorkers(workers, 'stat', (own) => this.addBatches(batches, own));
    }
  }

  private async addBatches(batches: NameBatch[], runner: Runner): Promise<void> {
    const inputs = batches.map(({ folder, names }) => ({ folder, names }));
    let done = 0;
    for await (const numbers of runner.map(statFiles, inputs, this.job)) {
      await this.addBatch(batches[done++], numbers);
      if (this.namesSeen >= BATCH_NAMES)
        await this.reportProgress(this.onDisk.length, this.namesSeen);
    }
  }

  private async addBatch({ folder, names, prefix, above, real }: NameBatch, numbers: Float64Array) {
    for (let i = 0; i < names.length; i++) {
      const path = folder + sep + names[i];
      const ref = {
        name: prefix + names[i],
        path,
        size: numbers[2 * i],
        modified: numbers[2 * i + 1],
      };
      if (Number.isNaN(ref.size)) {
        await this.visit(path, ref.name, above, real);
      } else {
        this.onDisk.push(ref);
        this.files.push(ref);
      }
    }
  }

  /** Returns a promise only for a folder or an archive: most files need none. */
  visit(path: string, name: string, above: string[], parent: string): Promise<void> | undefined {
    const report = (error: unknown) => {
      if (!errorCode(error) || !(error instanceof Error) || error.name === 'AbortError')
        throw error;
      const reason = errorCode(error) === 'ELOOP' ? 'link-loop' : 'unreadable';
      const isDangling = errorCode(error) === 'ENOENT';
      const message = isDangling
        ? 'it links to nothing, or its name is not UTF-8'
        : whyUnreadable(error);
      this.problems.push({ reason, file: name, message });
    };
    try {
      const stats = statSync(path);
      if (stats.isDirectory())
        return this.addFolder(path, `${name}/`, [...above, parent]).catch(report);
      const ref = { name, path, size: stats.size, modified: stats.mtimeMs };
      this.onDisk.push(ref);
      if (!stats.isFile())
        this.problems.push({
          reason: 'not-media',
          file: name,
          message: 'it is not a regular file',
        });
      else if (this.options.archives && ref.size > 0 && ARCHIVE_NAME.test(name))
        return this.archive(ref);
      else this.files.push(ref);
    } catch (error) {
      report(error);
    }
    return undefined;
  }

  private async archive(archive: FileRef): Promise<void> {
    const source = fileSource(archive.path);
    this.archives.push(archive.name);
    this.job.progress({
      label: `Listing ${archive.name}`,
      done: this.files.length,
      total: 0,
      unit: 'files',
    });
    if (/\.zip$/i.test(archive.name)) {
      const members = await listZip(source, archive.path);
      checkExpansion(
        archive.path,
        source.size,
        members.reduce((sum, { size }) => sum + size, 0),
      );
      return void this.zips.push({ addArchive: archive, members });
    }
    const members = await listTar(source, archive.path);
    const gzip = isGzip(source);
    const byName = new Map(members.map((member) => [confine(member.name), member]));
    for (const member of members) {
      const { name, link } = member;
      const found = link
        ? byName.get(
            confine(link.isSymbolic ? posix.join(posix.dirname(name), link.target) : link.target),
          )
        : member;
      this.addMember(
        archive,
        name,
        found && !found.link
          ? { size: found.size, member: { tarOffset: found.offset, gzip } }
          : undefined,
      );
    }
  }

  async addZips(): Promise<void> {
    const isTable = ({ name }: { name: string }) => /\.([ct]sv|jsonl?|txt|list)$/i.test(name);
    const beside = this.zips.length > 0 ? this.files.filter(isTable) : [];
    const reading = {
      encoding: this.options.encoding,
      note: (note: string) => this.notes.push(note),
    };
    for (const { addArchive: archive, members } of this.zips) {
      const inside = members.filter(isTable).map((zip) => ({
        ...archive,
        name: `${archive.name}/${zip.name}`,
        size: zip.size,
        member: { zip },
      }));
      for (const zip of await decodeNames(archive.name, members, [...inside, ...beside], reading))
        this.addMember(
          archive,
          zip.name,
          zip.isLink ? undefined : { size: zip.size, member: { zip } },
        );
    }
  }

  private addMember(
    archive: FileRef,
    spelt: string,
    contents?: Pick<FileRef, 'size' | 'member'>,
  ): void {
    const inner = confine(spelt);
    const file = `${archive.name}/${inner ?? spelt}`;
    if (inner === undefined) {
      this.problems.push({
        reason: 'outside',
        file,
        message: 'its path leads out of the archive, so it is not read',
      });
    } else if (inner.endsWith('/')) {
      return;
    } else if (inner.split('/').some((part) => IGNORED_NAME.test(part))) {
      this.ignored++;
    } else if (contents) {
      this.files.push({ ...archive, name: file, ...contents });
    } else {
      this.problems.push({
        reason: 'outside',
        file,
        message: 'it is a link that is not followed inside an archive',
      });
    }
  }
}

interface WalkOptions {
  archives: boolean;
  /** A folder to pass over: the import's own target. */
  skip?: string;
  /** Of the names in a zip, where they are not UTF-8. */
  encoding?: string;
  /** Shares the work where there are many files. Without one, so many threads are started for that. */
  runner?: Runner;
  workers?: number;
}

function stampOf({ onDisk, problems }: Walker): string {
  const numbers = new Float64Array(onDisk.length * 2);
  onDisk.forEach(({ size, modified }, i) => {
    numbers[2 * i] = size;
    numbers[2 * i + 1] = modified;
  });
  const names = [...onDisk.map(({ name }) => name), ...problems.map(({ file }) => file)];
  return md5(md5(asBuffer(numbers)) + names.join('\0'));
}

/** One folder is the root. Several sources, or a file, become the children of one. */
export async function walk(sources: string[], options: WalkOptions, job: Job): Promise<FileTree> {
  const walker = new Walker(job, { ...options, skip: options.skip && canonical(options.skip) });
  try {
    sources.forEach((source) => statSync(source));
    if (sources.length === 1 && isFolder(sources[0])) {
      await walker.addFolder(resolve(sources[0]), '', []);
    } else {
      const taken = new Set<string>();
      for (const path of new Set(sources.map((source) => resolve(source)))) {
        const folder = freeName(basename(path), (name) => taken.has(name));
        taken.add(folder);
        const name =
          folder === basename(path) || isFolder(path) ? folder : `${folder}/${basename(path)}`;
        await walker.visit(path, name, [], '');
      }
    }
    await walker.addPendingFiles();
    await walker.addZips();
  } catch (error) {
    throw error instanceof InputError ? error : explain(error);
  }
  const { files, archives, problems, ignored, notes } = walker;
  files.sort((a, b) => byCodePoint(a.name, b.name));
  problems.sort((a, b) => byCodePoint(a.file, b.file));
  return {
    files,
    archives: archives.sort(byCodePoint),
    problems,
    ignored,
    notes,
    stamp: stampOf(walker),
  };
}

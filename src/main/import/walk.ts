/** Lists the files of a source, through links and into archives. */
import { readdirSync, statSync } from 'node:fs';
import { basename, posix, resolve, sep } from 'node:path';
import type { Problem } from '../../shared/api/import.ts';
import { InputError } from '../../shared/errors.ts';
import { byCodePoint, freeName } from '../../shared/text.ts';
import { checkExpansion, isGzip } from '../formats/archive/cursor.ts';
import { listTar, type TarMember } from '../formats/archive/tar.ts';
import { listZip, type ListedZipMember } from '../formats/archive/zip.ts';
import { asBuffer, fileSource, type ByteSource } from '../formats/bytes.ts';
import type { FileRef } from '../formats/file-ref.ts';
import { errorCode, explainError } from '../system/failure.ts';
import { md5 } from '../system/fingerprint.ts';
import { canonical, isFolder, isSamePath, realPath } from '../system/paths.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import { inline, withWorkers, type Runner } from '../workers/pool.ts';
import { ARCHIVE_NAME } from './names.ts';
import { statFiles } from './stat-files.ts';
import { decodeNames } from './zip-names.ts';

/** The files that a walk found, and what it passed over. */
export interface FileTree {
  /** In order of name, by code point. */
  files: FileRef[];
  /** The names of the archives that were read as folders. */
  archives: string[];
  problems: Problem[];
  /** The number of hidden and system files. */
  ignored: number;
  notes: string[];
  /** A digest that changes with the name, size and date of any file on disk. */
  stamp: string;
}

/**
 * A folder with these files is a project. It may lie among its own sources, and is no part of them.
 */
const PROJECT_FILES = ['project.json', 'base.yaml'];
const PROJECT_OWN_NAME = /^(project\.json|(base|multireso)\.yaml|lists|layers)$/;
const IGNORED_NAME =
  /^(\.|__MACOSX|__pycache__|Thumbs\.db|(\$RECYCLE\.BIN|System Volume Information|desktop\.ini|_SUCCESS|@eaDir|lost\+found)$)/i;

/**
 * Resolves `.` and `..` in a path. Returns undefined if it is absolute or climbs out of its folder.
 */
export function confinePath(path: string): string | undefined {
  const clean = posix.normalize(path.replaceAll('\\', '/'));
  return /^(\/|\.\.(\/|$)|[a-z]:\/)/i.test(clean) ? undefined : clean;
}

/**
 * Returns the reason in a failure of the file system, without the path that a problem names
 * already.
 */
export function whyUnreadable(error: unknown): string {
  const { message } = explainError(error, 'it');
  return message.replace(/\.$/, '');
}

/** Names in one folder that are probably files, and have not been looked at. */
interface NameBatch {
  folder: string;
  names: string[];
  /** What comes before each name within the source. */
  prefix: string;
  /**
   * The real paths of the folders that lead to this one, and its own. They show a loop of links.
   */
  above: string[];
  real: string;
}

const BATCH_NAMES = 2048;
/** Fewer files than this are done before other threads would have started. */
const MANY_FILES = 20_000;

/**
 * Collects the files of a walk. Names that look like files are put off and looked at in batches,
 * which threads can share; folders and archives are entered at once.
 */
class Walker {
  files: FileRef[] = [];
  archives: string[] = [];
  problems: Problem[] = [];
  ignored = 0;
  readonly notes: string[] = [];
  /**
   * The zips that were met. Their members' names are decoded last, when the tables beside them are
   * known.
   */
  private readonly zips: { archive: FileRef; members: ListedZipMember[] }[] = [];
  /** The files that lie on disk themselves, archives included. */
  readonly onDisk: FileRef[] = [];
  private readonly batches: NameBatch[] = [];
  private namesSeen = 0;

  constructor(
    private readonly job: Job,
    private readonly options: WalkOptions,
  ) {}

  /** Walks one folder. `above` holds the real paths of the folders that lead to it. */
  async addFolder(path: string, prefix: string, above: string[]): Promise<void> {
    const real = realPath(path);
    if (isSamePath(real, this.options.skip ?? '')) return;
    if (above.some((folder) => isSamePath(folder, real))) {
      const message = 'it links to a folder that contains it, so it is not followed';
      this.problems.push({ reason: 'link-loop', file: prefix.slice(0, -1), message });
      return;
    }
    const names = readdirSync(path);
    if (above.length > 0 && PROJECT_FILES.every((name) => names.includes(name)))
      return this.skipProject(prefix, names);
    const likelyFiles: string[] = [];
    for (const name of names) {
      if (IGNORED_NAME.test(name)) this.ignored++;
      else if (name.includes('.') && !ARCHIVE_NAME.test(name)) likelyFiles.push(name);
      else await this.visit(path + sep + name, prefix + name, above, real);
      this.namesSeen++;
      if (this.namesSeen % BATCH_NAMES === 0) await this.reportProgress(this.namesSeen, 0);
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
    return yieldOrAbort(this.job);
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
    for await (const sizesAndDates of runner.map(statFiles, inputs, this.job)) {
      await this.addBatch(batches[done], sizesAndDates);
      done++;
      if (this.namesSeen >= BATCH_NAMES)
        await this.reportProgress(this.onDisk.length, this.namesSeen);
    }
  }

  private async addBatch(
    { folder, names, prefix, above, real }: NameBatch,
    sizesAndDates: Float64Array,
  ) {
    for (let i = 0; i < names.length; i++) {
      const path = folder + sep + names[i];
      const ref = {
        name: prefix + names[i],
        path,
        size: sizesAndDates[2 * i],
        modified: sizesAndDates[2 * i + 1],
      };
      if (Number.isNaN(ref.size)) {
        await this.visit(path, ref.name, above, real);
      } else {
        this.onDisk.push(ref);
        this.files.push(ref);
      }
    }
  }

  /**
   * Looks at one path, whatever it is. It returns a promise only for a folder or an archive, since
   * most files need none.
   */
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
        return this.addArchive(ref);
      else this.files.push(ref);
    } catch (error) {
      report(error);
    }
    return undefined;
  }

  private async addArchive(archive: FileRef): Promise<void> {
    const source = fileSource(archive.path);
    this.archives.push(archive.name);
    this.job.progress({
      label: `Listing ${archive.name}`,
      done: this.files.length,
      total: 0,
      unit: 'files',
    });
    if (!/\.zip$/i.test(archive.name)) return this.addTar(archive, source);
    const members = await listZip(source, archive.path);
    const unpackedBytes = members.reduce((sum, { size }) => sum + size, 0);
    checkExpansion(archive.path, source.size, unpackedBytes);
    this.zips.push({ archive, members });
  }

  /** A link in a tar is followed if it leads straight to a file of the same tar. */
  private async addTar(archive: FileRef, source: ByteSource): Promise<void> {
    const members = await listTar(source, archive.path);
    const gzip = isGzip(source);
    const byName = new Map(members.map((member) => [confinePath(member.name), member]));
    function follow(member: TarMember): TarMember | undefined {
      const { name, link } = member;
      if (!link) return member;
      const target = link.isSymbolic ? posix.join(posix.dirname(name), link.target) : link.target;
      const found = byName.get(confinePath(target));
      return found?.link ? undefined : found;
    }
    for (const member of members) {
      const found = follow(member);
      const contents = found && { size: found.size, member: { tarOffset: found.offset, gzip } };
      this.addMember(archive, member.name, contents);
    }
  }

  async addZips(): Promise<void> {
    const isTable = ({ name }: { name: string }) => /\.([ct]sv|jsonl?|txt|list)$/i.test(name);
    const beside = this.zips.length > 0 ? this.files.filter(isTable) : [];
    const decodeOptions = {
      encoding: this.options.encoding,
      note: (note: string) => this.notes.push(note),
    };
    for (const { archive, members } of this.zips) {
      const inside = members.filter(isTable).map((zip) => ({
        ...archive,
        name: `${archive.name}/${zip.name}`,
        size: zip.size,
        member: { zip },
      }));
      for (const zip of await decodeNames(
        archive.name,
        members,
        [...inside, ...beside],
        decodeOptions,
      ))
        this.addMember(
          archive,
          zip.name,
          zip.isLink ? undefined : { size: zip.size, member: { zip } },
        );
    }
  }

  /** Adds a member of an archive. It has no `contents` if it is a link that is not followed. */
  private addMember(
    archive: FileRef,
    rawName: string,
    contents?: Pick<FileRef, 'size' | 'member'>,
  ): void {
    const inner = confinePath(rawName);
    const file = `${archive.name}/${inner ?? rawName}`;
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
  /** True if archives are read as folders. */
  archives: boolean;
  /** A folder to pass over: the import's own target. */
  skip?: string;
  /** The encoding of the names in a zip, where they are not UTF-8. */
  encoding?: string;
  /**
   * Shares the work where there are many files. Without one, `workers` threads are started for
   * that.
   */
  runner?: Runner;
  workers?: number;
}

function stampOf({ onDisk, problems }: Walker): string {
  const sizesAndDates = new Float64Array(onDisk.length * 2);
  onDisk.forEach(({ size, modified }, i) => {
    sizesAndDates[2 * i] = size;
    sizesAndDates[2 * i + 1] = modified;
  });
  const names = [...onDisk.map(({ name }) => name), ...problems.map(({ file }) => file)];
  return md5(md5(asBuffer(sizesAndDates)) + names.join('\0'));
}

/**
 * Lists the files of `sources`. A single folder is the root of their names. Several sources, or a
 * file, become the children of the root.
 */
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
    throw error instanceof InputError ? error : explainError(error);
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

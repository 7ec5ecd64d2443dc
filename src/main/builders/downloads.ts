/** The download manager that a builder is given. */
import { createHash, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import {
  blocksOfRef,
  inStoredOrder,
  readRef,
  textOfRef,
  type FileRef,
} from '../formats/file-ref.ts';
import { walk } from '../import/walk.ts';
import type { Downloads, Nested, Paths } from '../public.d.ts';
import { explainError } from '../system/failure.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { userFolder } from '../system/installation.ts';
import { makeFolder } from '../system/make-folder.ts';
import { OutputFile } from '../system/output.ts';
import { identityOf, isFile, isFolder } from '../system/paths.ts';
import { removeFolder } from '../system/remove.ts';
import { rename } from '../system/rename.ts';
import type { Job } from '../workers/job.ts';
import { fetchFile, shownUrl } from './fetch-file.ts';

const MAX_PARALLEL_DOWNLOADS = 6;

export interface ExpectedChecksum {
  sha256: string;
  /** What to do if the file is meant to differ. */
  cure: string;
}

async function sha256Of(file: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const block of fs.createReadStream(file, { highWaterMark: 1 << 20 }))
    hash.update(block);
  return hash.digest('hex');
}

/**
 * Where a download is kept. It keeps the end of its name, which says what kind of archive it is.
 */
function cachePathOf(url: string): string {
  const name = basename(new URL(url).pathname)
    .replace(/[^\w.-]/g, '_')
    .slice(-100)
    .replace(/^\.*$/, 'file');
  return join(userFolder('cache'), 'downloads-1', fingerprint(url), name);
}

export class DownloadManager implements Downloads {
  /** The SHA-256 of every file that was handed out, by its URL or path. */
  readonly seen = new Map<string, string>();
  private readonly started = new Map<string, Promise<string>>();
  /** The last download in each lane. Those of one lane run one after another. */
  private readonly lanes: Promise<unknown>[] = [];

  constructor(
    /** The script's folder, from which relative paths start. */
    private readonly folder: string,
    private readonly expected: (source: string) => ExpectedChecksum | undefined,
    private readonly job: Job,
    /** Set to fetch again what the cache holds. */
    private readonly refresh = false,
  ) {}

  /** Records the SHA-256 of a file, or throws an InputError if another is expected. */
  private async verify(source: string, file: string): Promise<void> {
    const found = await sha256Of(file);
    const expected = this.expected(source);
    if (expected && found !== expected.sha256.toLowerCase())
      throw new InputError(
        `${shownUrl(source)} has the SHA-256 ${found}, where ${expected.sha256} is expected. ${expected.cure}`,
      );
    this.seen.set(source, found);
  }

  private isIntact(source: string, file: string): Promise<boolean> {
    return this.verify(source, file).then(
      () => true,
      () => false,
    );
  }

  /** Returns the local path of a source, after downloading it if the cache has no good copy. */
  private async obtain(source: string): Promise<string> {
    if (!/^https?:\/\//i.test(source)) {
      const path = resolve(this.folder, source);
      if (!isFolder(path))
        await this.verify(source, path).catch((error: unknown) =>
          Promise.reject(explainError(error, path)),
        );
      return path;
    }
    const path = cachePathOf(source);
    const hasGoodCopy = !this.refresh && isFile(path) && (await this.isIntact(source, path));
    if (!hasGoodCopy) await fetchFile(source, path, (file) => this.verify(source, file), this.job);
    return path;
  }

  private downloadOne(source: string): Promise<string> {
    const known = this.started.get(source);
    if (known) return known;
    const lane = this.started.size % MAX_PARALLEL_DOWNLOADS;
    const path = Promise.resolve(this.lanes[lane]).then(() => this.obtain(source));
    this.lanes[lane] = path.catch(() => undefined);
    this.started.set(source, path);
    return path;
  }

  download<Given extends Nested>(sources: Given): Promise<Paths<Given>>;
  download(sources: Nested): Promise<unknown> {
    return this.downloadNested(sources);
  }

  /**
   * Downloads every source in nested lists and objects, and returns their paths in the same shape.
   */
  private async downloadNested(sources: Nested): Promise<unknown> {
    if (typeof sources === 'string') return this.downloadOne(sources);
    if (typeof sources !== 'object' || sources === null)
      throw new InputError(`download was given ${String(sources)}. Give URLs or paths.`);
    const entries = await Promise.all(
      Object.entries(sources).map(async ([key, each]): Promise<[string, unknown]> => [
        key,
        await this.downloadNested(each),
      ]),
    );
    return Array.isArray(sources) ? entries.map(([, path]) => path) : Object.fromEntries(entries);
  }

  /** Lists an archive. A member whose name or link leads outside it is left out, with a warning. */
  private async members(archive: string): Promise<FileRef[]> {
    const { files, problems } = await walk(
      [resolve(this.folder, archive)],
      { archives: true },
      this.job,
    );
    problems.forEach(({ file, message }) => this.job.warn(`${file} is left out: ${message}.`));
    const prefix = `${basename(archive)}/`;
    return inStoredOrder(files).map((ref) => ({
      ...ref,
      name: ref.name.startsWith(prefix) ? ref.name.slice(prefix.length) : ref.name,
    }));
  }

  async *iterate(archive: string) {
    for (const ref of await this.members(archive))
      yield { name: ref.name, read: () => readRef(ref) };
  }

  async extract(archive: string): Promise<string> {
    const path = resolve(this.folder, archive);
    if (!/\.(zip|tar|t?gz)$/i.test(path))
      throw new InputError(
        `${path} is not named like an archive. Quiver unpacks zip, tar, tar.gz and gz.`,
      );
    const folder = join(
      userFolder('cache'),
      'extracted-1',
      fingerprint([path, identityOf(fs.statSync(path))]),
    );
    const isSingleFile = /(?<!\.tar)\.gz$/i.test(path);
    const singleName = basename(path).slice(0, -'.gz'.length);
    if (!isFolder(folder)) {
      const partial = `${folder}.${randomUUID()}`;
      try {
        makeFolder(partial);
        for (const ref of await this.members(path)) {
          const output = new OutputFile(join(partial, isSingleFile ? singleName : ref.name));
          const blocks = isSingleFile ? textOfRef(ref).open() : blocksOfRef(ref);
          for await (const block of blocks) output.write(block);
          output.commit();
        }
        if (!isFolder(folder)) rename(partial, folder);
      } finally {
        removeFolder(partial);
      }
    }
    return isSingleFile ? join(folder, singleName) : folder;
  }
}

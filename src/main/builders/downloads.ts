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
import { explain } from '../system/failure.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { userFolder } from '../system/installation.ts';
import { makeFolder } from '../system/make-folder.ts';
import { OutputFile } from '../system/output.ts';
import { identityOf, isFile, isFolder } from '../system/paths.ts';
import { removeFolder } from '../system/remove.ts';
import { rename } from '../system/rename.ts';
import type { Job } from '../workers/job.ts';
import { fetchFile, shownUrl } from './fetch-file.ts';

const AT_ONCE = 6;

export interface Expectation {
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

export class DownloadManager implements Downloads {
  /** The SHA-256 of every file that was handed out. */
  readonly seen = new Map<string, string>();
  private readonly started = new Map<string, Promise<string>>();
  private readonly lanes: Promise<unknown>[] = [];

  constructor(
    private readonly folder: string,
    private readonly expected: (source: string) => Expectation | undefined,
    private readonly job: Job,
    /** Set to fetch again what the cache holds. */
    private readonly refresh = false,
  ) {}

  private async check(source: string, file: string): Promise<void> {
    const found = await sha256Of(file);
    const expected = this.expected(source);
    if (expected && found !== expected.sha256.toLowerCase())
      throw new InputError(
        `${shownUrl(source)} has the SHA-256 ${found}, where ${expected.sha256} is expected. ${expected.cure}`,
      );
    this.seen.set(source, found);
  }

  private async obtain(source: string): Promise<string> {
    if (!/^https?:\/\//i.test(source)) {
      const path = resolve(this.folder, source);
      if (!isFolder(path))
        await this.check(source, path).catch((error: unknown) =>
          Promise.reject(explain(error, path)),
        );
      return path;
    }
    // The name's ending says what kind of archive it is.
    const name = basename(new URL(source).pathname)
      .replace(/[^\w.-]/g, '_')
      .slice(-100)
      .replace(/^\.*$/, 'file');
    const path = join(userFolder('cache'), 'downloads-1', fingerprint(source), name);
    const isCached =
      !this.refresh &&
      isFile(path) &&
      (await this.check(source, path).then(
        () => true,
        () => false,
      ));
    if (!isCached) await fetchFile(source, path, (file) => this.check(source, file), this.job);
    return path;
  }

  private one(source: string): Promise<string> {
    const known = this.started.get(source);
    if (known) return known;
    const lane = this.started.size % AT_ONCE;
    const path = Promise.resolve(this.lanes[lane]).then(() => this.obtain(source));
    this.lanes[lane] = path.catch(() => undefined);
    this.started.set(source, path);
    return path;
  }

  download<Given extends Nested>(sources: Given): Promise<Paths<Given>>;
  download(sources: Nested): Promise<unknown> {
    return this.all(sources);
  }

  private async all(sources: Nested): Promise<unknown> {
    if (typeof sources === 'string') return this.one(sources);
    if (typeof sources !== 'object' || sources === null)
      throw new InputError(`download was given ${String(sources)}. Give URLs or paths.`);
    const entries = await Promise.all(
      Object.entries(sources).map(async ([key, each]): Promise<[string, unknown]> => [
        key,
        await this.all(each),
      ]),
    );
    return Array.isArray(sources) ? entries.map(([, path]) => path) : Object.fromEntries(entries);
  }

  /** A member whose name or link leads outside the archive is left out, with a warning. */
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
    const isLone = /(?<!\.tar)\.gz$/i.test(path);
    if (!isFolder(folder)) {
      const partial = `${folder}.${randomUUID()}`;
      try {
        makeFolder(partial);
        for (const ref of await this.members(path)) {
          const output = new OutputFile(
            join(partial, isLone ? basename(path).slice(0, -3) : ref.name),
          );
          for await (const block of isLone ? textOfRef(ref).open() : blocksOfRef(ref))
            output.write(block);
          output.commit();
        }
        if (!isFolder(folder)) rename(partial, folder);
      } finally {
        removeFolder(partial);
      }
    }
    return isLone ? join(folder, basename(path).slice(0, -3)) : folder;
  }
}

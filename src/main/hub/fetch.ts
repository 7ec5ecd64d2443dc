/** Copies the files of one config of a Hub dataset into the cache, for `import` to read. */
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { ListFileEntry } from '@huggingface/hub';
import { InputError } from '../../shared/errors.ts';
import { readLayout } from '../import/card.ts';
import { METADATA_NAME } from '../import/folder.ts';
import { confine } from '../import/walk.ts';
import { filesUnder } from '../system/folders.ts';
import { userFolder } from '../system/installation.ts';
import { withTarget } from '../system/lock.ts';
import { writeWhole } from '../system/output.ts';
import { isFile, statOf } from '../system/paths.ts';
import { progressOf, type Job } from '../workers/job.ts';
import { Hub } from './client.ts';
import { download } from './download.ts';
import { findToken } from './token.ts';

const LAYOUT_FILES = /^(README\.md|dataset\.json|dataset_dict\.json|([^/]+\/)?state\.json)$/;
/** Holds the version of each file that has been fetched. */
const VERSIONS = '.versions';

async function fetchFile(hub: Hub, entry: ListFileEntry, folder: string): Promise<void> {
  const [file, note] = [join(folder, entry.path), join(folder, VERSIONS, entry.path)];
  const version = entry.lfs?.oid ?? entry.oid;
  if (
    version &&
    isFile(note) &&
    readFileSync(note, 'utf8') === version &&
    statOf(file)?.size === entry.size
  )
    return;
  await download(hub, entry, file);
  writeWhole(note, version ?? '');
}

export async function fetchDataset(
  address: string,
  config: string | undefined,
  job: Job,
): Promise<string> {
  const [, name, revision] =
    /^hf:\/\/datasets\/([^/@]+\/[^/@]+)(?:@(.+?))?\/?$/.exec(address) ?? [];
  if (!name)
    throw new InputError(`${address} is not a dataset's address. Write hf://datasets/OWNER/NAME.`);
  const hub = new Hub(name, findToken()?.token, job, revision);
  const folder = join(userFolder('cache'), 'hub-1', name);
  await withTarget(folder, async () => {
    const listed = await hub.files();
    const stray = listed.find(({ path }) => confine(path) !== path);
    if (stray)
      throw new InputError(
        `${name} lists the path ${stray.path}, which leads out of it. It was not fetched.`,
      );
    const entries = listed.filter(({ path }) => !/(^|\/)\./.test(path));
    for (const entry of entries.filter(({ path }) => LAYOUT_FILES.test(path)))
      await fetchFile(hub, entry, folder);
    const refs = entries.map(({ path, size }) => ({
      name: path,
      path: join(folder, path),
      size,
      modified: 0,
    }));
    const chosen = new Set((await readLayout(refs, config)).files.map((ref) => ref.name));
    const wanted = entries.filter(({ path }) => chosen.has(path) || METADATA_NAME.test(path));
    const advance = progressOf(
      job,
      `Fetching ${name}`,
      wanted.reduce((sum, { size }) => sum + size, 0),
      'bytes',
    );
    for (const entry of wanted) {
      if (!LAYOUT_FILES.test(entry.path)) await fetchFile(hub, entry, folder);
      advance(entry.size);
    }
    if (entries.length === 0) throw new InputError(`${name} holds no files.`);
    const current = new Set(entries.map(({ path }) => path));
    filesUnder(folder)
      .filter((path) => !current.has(path) && !path.startsWith(VERSIONS))
      .forEach((path) => rmSync(join(folder, path)));
  });
  return folder;
}

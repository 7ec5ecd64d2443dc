/** Copies the files of one config of a Hub dataset into the cache, for `import` to read. */
import type { ListFileEntry } from '@huggingface/hub';
import { join } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { readDeclaration } from '../import/card.ts';
import { METADATA_NAME } from '../import/names.ts';
import { confinePath } from '../import/walk.ts';
import { filesUnder } from '../system/folders.ts';
import { userFolder } from '../system/installation.ts';
import { withTargetLock } from '../system/lock.ts';
import { writeWhole } from '../system/output.ts';
import { removeFile } from '../system/remove.ts';
import { trackProgress, type Job } from '../workers/job.ts';
import { CONVERTED_BRANCH, parseAddress, revisionFolder } from './address.ts';
import { Hub } from './client.ts';
import { cardOfConverted, isConvertedFile, partialSplits } from './converted.ts';
import { downloadIfChanged, fileHasText, VERSIONS } from './download.ts';
import { findToken } from './token.ts';

const CARD = 'README.md';
/** The files that say which others belong to each config. They are fetched first. */
const DECLARATION_FILES = /^(README\.md|dataset\.json|dataset_dict\.json|([^/]+\/)?state\.json)$/;

/** The copy of one revision in the cache. */
class CachedRevision {
  constructor(
    private readonly hub: Hub,
    private readonly folder: string,
    private readonly job: Job,
  ) {}

  /**
   * Fetches the files of one config, removes those that the revision no longer has, and returns the
   * paths of the former. The declaration files must be there already.
   */
  async fetchConfig(entries: ListFileEntry[], config: string | undefined): Promise<string[]> {
    const { hub, folder, job } = this;
    const refs = entries.map(({ path, size }) => ({
      name: path,
      path: join(folder, path),
      size,
      modified: 0,
    }));
    const chosen = new Set((await readDeclaration(refs, config)).files.map((ref) => ref.name));
    const wanted = entries.filter(({ path }) => chosen.has(path) || METADATA_NAME.test(path));
    const total = wanted.reduce((sum, { size }) => sum + size, 0);
    const advance = trackProgress(job, `Fetching ${hub.name}`, total, 'bytes');
    for (const entry of wanted) {
      if (!DECLARATION_FILES.test(entry.path)) await downloadIfChanged(hub, entry, folder);
      advance(entry.size);
    }
    const current = new Set(entries.map(({ path }) => path));
    filesUnder(folder)
      .filter((path) => !current.has(path) && !path.startsWith(VERSIONS))
      .forEach((path) => removeFile(join(folder, path)));
    return wanted.map(({ path }) => path);
  }

  async fetchPlain(entries: ListFileEntry[], config: string | undefined): Promise<void> {
    if (entries.length === 0) throw new InputError(`${this.hub.place} holds no files.`);
    for (const entry of entries.filter(({ path }) => DECLARATION_FILES.test(path)))
      await downloadIfChanged(this.hub, entry, this.folder);
    await this.fetchConfig(entries, config);
  }

  async fetchConverted(entries: ListFileEntry[], config: string | undefined): Promise<void> {
    const { hub, folder, job } = this;
    const address = `hf://datasets/${hub.name}@~parquet`;
    const shards = entries.filter(({ path }) => isConvertedFile(path));
    if (shards.length === 0)
      throw new InputError(
        `The Hub has not converted ${hub.name} to Parquet. Import hf://datasets/${hub.name} itself.`,
      );
    const cardFile = join(folder, CARD);
    const card = await cardOfConverted(
      shards.map(({ path }) => path),
      hub.onMainBranch(),
    );
    // A newer card would make an import that is up to date look stale.
    if (!fileHasText(cardFile, card)) writeWhole(cardFile, card);
    const cardEntry: ListFileEntry = { type: 'file', path: CARD, size: Buffer.byteLength(card) };
    const paths = await this.fetchConfig([cardEntry, ...shards], config).catch((error: unknown) => {
      // The user knows nothing of that card, so an error names the address in its place.
      if (!(error instanceof InputError)) throw error;
      throw new InputError(error.message.replace(cardFile, address));
    });
    for (const split of partialSplits(paths))
      job.warn(
        `${address} holds only the first part of the split ${split}. For all of it, import hf://datasets/${hub.name}.`,
      );
  }
}

/** Lists the files that are not hidden. Refuses a path that would lead out of the copy. */
async function visibleFiles(hub: Hub): Promise<ListFileEntry[]> {
  const listed = await hub.files();
  const stray = listed.find(({ path }) => confinePath(path) !== path);
  if (stray)
    throw new InputError(
      `${hub.place} lists the path ${stray.path}, which leads out of it. It was not fetched.`,
    );
  return listed.filter(({ path }) => !/(^|\/)\./.test(path));
}

/** Brings the cached copy up to date, and returns its folder. */
export async function fetchDataset(
  address: string,
  config: string | undefined,
  job: Job,
): Promise<string> {
  const { name, revision } = parseAddress(address);
  const hub = new Hub(name, findToken()?.token, job, revision);
  const folder = join(userFolder('cache'), 'hub-1', revisionFolder(name, revision));
  const copy = new CachedRevision(hub, folder, job);
  await withTargetLock(folder, async () => {
    const entries = await visibleFiles(hub);
    if (revision === CONVERTED_BRANCH) await copy.fetchConverted(entries, config);
    else await copy.fetchPlain(entries, config);
  });
  return folder;
}

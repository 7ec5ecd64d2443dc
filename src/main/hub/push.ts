/** Publishes a dataset as one commit: its Parquet shards, card and Croissant file. */
import { mkdtempSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { commitIter, createRepo, datasetInfo, type CommitOperation } from '@huggingface/hub';
import type { Publication } from '../../shared/api/export.ts';
import { InputError } from '../../shared/errors.ts';
import type { Dataset } from '../dataset/dataset.ts';
import { exportDataset } from '../export/dataset.ts';
import { CARD, CROISSANT, isShardOfConfig } from '../export/earlier.ts';
import { userFolder } from '../system/installation.ts';
import { makeFolder } from '../system/make-folder.ts';
import { removeFolder } from '../system/remove.ts';
import type { Job } from '../workers/job.ts';
import { Hub, RefusedError } from './client.ts';
import { download } from './download.ts';
import { checkLicence, warnOfOtherLicence } from './licence.ts';
import { LOG_IN } from './refusal.ts';

/** Creates the repository, unless it exists. */
async function ensureRepo(hub: Hub, isPublic: boolean, job: Job): Promise<void> {
  try {
    await hub.ask(`${hub.name} could not be created`, (params) =>
      createRepo({ ...params, visibility: isPublic ? 'public' : 'private' }),
    );
  } catch (error) {
    // 409 means that it exists. So may 403, since a token may write where it may not create.
    const mayExist = error instanceof RefusedError && [409, 403].includes(error.status);
    if (!mayExist) throw error;
    const info = await hub
      .ask(`${hub.name} could not be read`, (params) => datasetInfo({ ...params, name: hub.name }))
      .catch(() => undefined);
    job.signal.throwIfAborted();
    if (!info && error.status === 403) throw error;
    if (info && info.private === isPublic)
      job.warn(
        `${hub.name} exists and is ${info.private ? 'private' : 'public'}, which a push does not change.`,
      );
  }
}

/** Commits `files` of `folder`, and deletes the `stale` paths in the same commit. */
async function upload(
  hub: Hub,
  folder: string,
  files: string[],
  stale: string[],
  title: string,
  job: Job,
): Promise<void> {
  const operations: CommitOperation[] = [
    ...stale.map((path) => ({ operation: 'delete' as const, path })),
    ...files.map((path) => ({
      operation: 'addOrUpdate' as const,
      path,
      content: pathToFileURL(join(folder, path)),
    })),
  ];
  const sizes = new Map(files.map((path) => [path, statSync(join(folder, path)).size]));
  const sent = new Map<string, number>();
  const sum = (amounts: Map<string, number>) => [...amounts.values()].reduce((a, b) => a + b, 0);
  await hub.ask(`The upload to ${hub.name} failed`, async (params) => {
    const events = commitIter({ ...params, title, operations, abortSignal: job.signal });
    for await (const event of events) {
      if (event.event !== 'fileProgress' || event.state !== 'uploading') continue;
      sent.set(event.path, Math.round(event.progress * (sizes.get(event.path) ?? 0)));
      job.progress({ label: 'Uploading', done: sum(sent), total: sum(sizes), unit: 'bytes' });
    }
  });
}

export async function pushDataset(
  dataset: Dataset,
  options: Publication & { token: string; shardSize?: number },
  job: Job,
) {
  const { repo, config, about, shardSize } = options;
  const hub = new Hub(repo, options.token, job);
  if (about.license) checkLicence(about.license);
  if (!options.token) throw new InputError(`Pushing needs a token with write access. ${LOG_IN}`);
  makeFolder(userFolder('cache'));
  const scratch = mkdtempSync(join(userFolder('cache'), 'push-'));
  const target = join(scratch, repo.split('/')[1]);
  try {
    await ensureRepo(hub, options.isPublic, job);
    const entries = await hub.files();
    const remote = entries.map(({ path }) => path);
    for (const entry of entries.filter(({ path }) => path === CARD || path === CROISSANT))
      await download(hub, entry, join(target, entry.path));
    const { files } = await exportDataset(
      dataset,
      { target, format: 'parquet', config, about, shardSize, overwrite: true, remoteFiles: remote },
      job,
    );
    if (about.license === 'other')
      warnOfOtherLicence(repo, readFileSync(join(target, CARD), 'utf8'), remote, job);
    const stale = remote.filter((path) => isShardOfConfig(path, config) && !files.includes(path));
    await upload(hub, target, files, stale, `Upload the ${config ?? 'default'} config`, job);
    return { url: `${hub.hubUrl}/datasets/${repo}` };
  } finally {
    removeFolder(scratch);
  }
}

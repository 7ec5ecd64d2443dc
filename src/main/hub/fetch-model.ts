/** Copies an image model from the Hub: its ONNX file, its weights and its preprocessing, and no more. */
import { join } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { userFolder } from '../system/installation.ts';
import { withTargetLock } from '../system/lock.ts';
import { MODEL_FILES, WEIGHTS_ENDINGS } from '../vectors/model-files.ts';
import { PREPROCESSOR_FILE } from '../vectors/preprocessor.ts';
import type { Job } from '../workers/job.ts';
import { revisionFolder } from './address.ts';
import { Hub } from './client.ts';
import { downloadIfChanged } from './download.ts';
import { findToken } from './token.ts';

const ADDRESS = /^hf:\/\/(?:models\/)?([^/@]+\/[^/@]+)(?:@([^/].*?))?\/*$/;

/**
 * Returns the path of the model's ONNX file. It is kept with the user's data, so that clearing the
 * cache causes no new download.
 */
export async function fetchModel(address: string, job: Job): Promise<string> {
  const [, name, revision] = ADDRESS.exec(address) ?? [];
  if (!name)
    throw new InputError(
      `${address} is not a model's address. Write hf://OWNER/NAME, or hf://OWNER/NAME@REVISION.`,
    );
  const hub = new Hub(name, findToken()?.token, job, revision, 'model');
  const entries = await hub.files();
  const has = (path: string) => entries.some((entry) => entry.path === path);
  const model = MODEL_FILES.find(has);
  if (!model || !has(PREPROCESSOR_FILE))
    throw new InputError(
      `${hub.place} has no ${model ? PREPROCESSOR_FILE : 'model.onnx or onnx/model.onnx'}. Choose an image model that was exported to ONNX.`,
    );
  const paths = [PREPROCESSOR_FILE, model, ...WEIGHTS_ENDINGS.map((ending) => model + ending)];
  const wanted = entries.filter(({ path }) => paths.includes(path));
  const folder = join(userFolder('data'), 'models-1', revisionFolder(name, revision));
  const total = wanted.reduce((sum, { size }) => sum + size, 0);
  await withTargetLock(folder, async () => {
    let fetchedBytes = 0;
    for (const entry of wanted) {
      const report = (bytes: number) =>
        job.progress({
          label: `Fetching ${name}`,
          done: fetchedBytes + bytes,
          total,
          unit: 'bytes',
        });
      await downloadIfChanged(hub, entry, folder, report);
      fetchedBytes += entry.size;
    }
  });
  return join(folder, model);
}

/** Finds the files of an image model, and tells one model from another. */
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { blocksOf, fileSource } from '../formats/bytes.ts';
import { identityOf, isFile, statOf } from '../system/paths.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import { PREPROCESSOR_FILE, readPreprocessing, type Preprocessing } from './preprocessor.ts';

/**
 * Where a model may be within its folder, the likeliest first. A model of both text and pictures
 * keeps its vision half in a file of its own.
 */
export const MODEL_FILES = [
  'vision_model.onnx',
  'onnx/vision_model.onnx',
  'model.onnx',
  'onnx/model.onnx',
];

/** What Optimum and PyTorch add to a model's name for weights that lie beside it. */
export const WEIGHTS_ENDINGS = ['_data', '.data'];

/** A model's `.onnx` file, and how pictures are prepared for it. */
export interface ModelFiles {
  file: string;
  preprocessing: Preprocessing;
}

/**
 * Finds a model's files, or throws an InputError. `path` is the model's folder, or its `.onnx`
 * file.
 */
export function findModelFiles(path: string): ModelFiles {
  if (!statOf(path))
    throw new InputError(
      `${path} does not exist. Name a model's folder, or one on the Hub as hf://OWNER/NAME.`,
    );
  if (isFile(path) && !path.endsWith('.onnx'))
    throw new InputError(`${path} is no .onnx file. Name one, or a model's folder.`);
  const candidates = isFile(path) ? [path] : MODEL_FILES.map((name) => join(path, name));
  const found = candidates.find(isFile);
  if (!found)
    throw new InputError(
      `${path} holds no model.onnx or onnx/model.onnx. Name the folder of a model that was exported to ONNX.`,
    );
  const file = resolve(found);
  const folder = dirname(file);
  const folders = basename(folder) === 'onnx' ? [folder, dirname(folder)] : [folder];
  const preprocessor = folders.map((each) => join(each, PREPROCESSOR_FILE)).find(isFile);
  if (!preprocessor)
    throw new InputError(
      `${folders[folders.length - 1]} holds no ${PREPROCESSOR_FILE}, which says how the model takes pictures. Copy it from the model's page.`,
    );
  return { file, preprocessing: readPreprocessing(preprocessor) };
}

/** A model is hashed when it is chosen and again before it runs, and its weights may be gigabytes. */
let lastHashed: { identity: string; digest: string } | undefined;

/** Returns the MD5 of a model's file and the weights beside it. Unchanged files are not read again. */
export async function digestOfWeights(file: string, job: Job): Promise<string> {
  const parts = [file, ...WEIGHTS_ENDINGS.map((ending) => file + ending)].filter(isFile);
  const identity = parts.map((part) => `${part}\0${identityOf(statSync(part))}`).join('\0');
  if (lastHashed?.identity === identity) return lastHashed.digest;
  const hash = createHash('md5');
  for (const part of parts) {
    for (const block of blocksOf(fileSource(part))) {
      hash.update(block);
      await yieldOrAbort(job);
    }
  }
  lastHashed = { identity, digest: hash.digest('hex') };
  return lastHashed.digest;
}

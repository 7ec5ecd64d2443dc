/** An image model that is loaded, and gives a vector for a picture. */
import type { Tensor } from 'onnxruntime-node';
import { InputError, messageOf } from '../../shared/errors.ts';
import type { EmbeddingModel } from '../../shared/vectors.ts';
import { listSome, shorten } from '../../shared/wording.ts';
import { fingerprint } from '../system/fingerprint.ts';
import type { Job } from '../workers/job.ts';
import { digestOfWeights, findModelFiles, type ModelFiles } from './model-files.ts';
import { loadRuntime, LOG_ONLY_FATAL, type OnnxSession } from './runtime.ts';

/** Raise this when the same picture and model would give another vector. */
const VECTORS_VERSION = 1;
const MAX_WIDTH = 16_384;

/** The outputs that describe a picture, the best first. Scores of classes serve least well. */
const OUTPUT_NAMES = [/embed/i, /pool/i, /feature/i, /hidden/i, /^(?!logits$)/, /^logits$/];

function likeliestOutput(names: readonly string[]): string {
  return OUTPUT_NAMES.flatMap((pattern) => names.filter((name) => pattern.test(name)))[0];
}

function reasonOf(error: unknown): string {
  return shorten(messageOf(error).replace(/\s+/g, ' ').replace(/\.$/, ''), 400);
}

/**
 * Makes one vector of a model's output. Of a transformer's tokens it takes the first, which stands
 * for the whole picture, and of feature maps the mean of each.
 */
function poolOutput(values: Float32Array, dims: Tensor['dims']): Float32Array {
  if (dims.length === 3) return values.slice(0, dims[2]);
  if (dims.length !== 4) return values.slice();
  const area = dims[2] * dims[3];
  const meanOf = (map: Float32Array) => map.reduce((sum, value) => sum + value, 0) / area;
  return new Float32Array(dims[1]).map((_, i) => meanOf(values.subarray(i * area, (i + 1) * area)));
}

export class ImageModel {
  private constructor(
    private readonly files: ModelFiles,
    private readonly session: OnnxSession,
    readonly output: string,
  ) {}

  /** Loads a model to run on one core, since the workers are the parallelism. */
  static async load(files: ModelFiles, output?: string): Promise<ImageModel> {
    const { file } = files;
    const options = { ...LOG_ONLY_FATAL, intraOpNumThreads: 1, interOpNumThreads: 1 };
    const { InferenceSession } = loadRuntime();
    const session = await InferenceSession.create(file, options).catch((error: unknown) => {
      throw new InputError(`${file} does not load: ${reasonOf(error)}. Fetch or export it again.`);
    });
    const { inputNames, outputNames } = session;
    if (inputNames.length !== 1)
      throw new InputError(
        `${file} takes ${listSome(inputNames)}, and not a picture alone. Name a model of pictures, or the vision half of this one.`,
      );
    if (output !== undefined && !outputNames.includes(output))
      throw new InputError(`${file} has no output ${output}. It has ${listSome(outputNames)}.`);
    return new ImageModel(files, session, output ?? likeliestOutput(outputNames));
  }

  /** Returns a picture's vector. `planes` are what `pixelsOf` gives. */
  async embed(planes: Float32Array): Promise<Float32Array> {
    const { file, preprocessing } = this.files;
    const { height, width } = preprocessing.size;
    const input = new (loadRuntime().Tensor)('float32', planes, [1, 3, height, width]);
    const outputs = await this.session
      .run({ [this.session.inputNames[0]]: input }, [this.output], LOG_ONLY_FATAL)
      .catch((error: unknown) => {
        throw new InputError(
          `${file} does not take one picture of 3 × ${height} × ${width} floats: ${reasonOf(error)}. Check that its preprocessor_config.json belongs to it.`,
        );
      });
    const { data, dims } = outputs[this.output];
    const vector = data instanceof Float32Array ? poolOutput(data, dims) : undefined;
    if (!vector || vector.length < 2 || vector.length > MAX_WIDTH || !vector.every(Number.isFinite))
      throw new InputError(
        `The output ${this.output} of ${file} is no vector of 2 to ${MAX_WIDTH} finite float32 numbers. Choose another output, or another model.`,
      );
    return vector;
  }

  release(): Promise<void> {
    return this.session.release();
  }
}

/**
 * Returns the key that a model's vectors are cached under. It changes with whatever would change
 * them.
 */
export async function keyOfModel(files: ModelFiles, output: string, job: Job): Promise<string> {
  const weights = await digestOfWeights(files.file, job);
  return fingerprint([VECTORS_VERSION, weights, files.preprocessing, output]).slice(0, 16);
}

/**
 * Returns what a project records of the model at `path`. The model is tried on a blank picture, so
 * that an unfit one is refused before any work.
 */
export async function describeModel(
  { name, path, output }: { name: string; path: string; output?: string },
  job: Job,
): Promise<EmbeddingModel> {
  const files = findModelFiles(path);
  const model = await ImageModel.load(files, output);
  try {
    const { width, height } = files.preprocessing.size;
    const { length } = await model.embed(new Float32Array(3 * width * height));
    const key = await keyOfModel(files, model.output, job);
    return { name, file: files.file, output: model.output, width: length, key };
  } finally {
    await model.release();
  }
}

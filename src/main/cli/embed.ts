/** `quiver embed`. The project changes only once every picture has its vector. */
import { InputError } from '../../shared/errors.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { chooseModel } from '../hub/choose-model.ts';
import { embeddingWork } from '../project/embed.ts';
import { embedShards } from '../vectors/embed.ts';
import type { Job } from '../workers/job.ts';
import type { Runner } from '../workers/pool.ts';
import { assembleProject, requireProject } from './open-project.ts';
import { print } from './terminal.ts';

interface EmbedFlags {
  model?: string;
  output?: string;
  dryRun?: boolean;
}

export async function removeEmbeddings(given: string): Promise<void> {
  const { project } = await requireProject(given);
  if (!project.vectors.model) return print(`${given} has no embeddings.`);
  project.change({ vectors: {} });
  print(`Removed the embeddings from ${given}.`);
}

export async function embedCommand(
  given: string,
  flags: EmbedFlags,
  runner: Runner,
  job: Job,
): Promise<void> {
  const { resolver, assembly, assembleAgain } = await assembleProject(given, job);
  const { project } = resolver;
  const model = flags.model
    ? await chooseModel(flags.model, flags.output, job)
    : project.vectors.model;
  if (!model) throw new InputError(`${given} has no image model yet. Name one with --model.`);
  const { embedded, failed } = await embedShards(embeddingWork(assembly, model), runner, job);
  if (flags.dryRun) return print('Every picture has its embedding, so there is nothing to submit.');
  await project.catchUp();
  project.change({ vectors: { model } });
  const { vectorColumn } = await assembleAgain();
  print(
    `Embedded ${plural(embedded - failed, 'new picture')}. The column ${vectorColumn} has ${formatCount(model.width)} numbers for each, from the output ${model.output}.`,
  );
}

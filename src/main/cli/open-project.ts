/** Opens a project for a command that changes its rows. */
import { join } from 'node:path';
import { parseBaseConfig } from '../../shared/config/base.ts';
import type { BaseConfig } from '../../shared/config/model.ts';
import { InputError } from '../../shared/errors.ts';
import { checkedConfig } from '../indexing/config-file.ts';
import { rememberProject } from '../project/known.ts';
import { assembleWhole } from '../project/open.ts';
import { projectAt } from '../project/paths.ts';
import { Project } from '../project/project.ts';
import { Resolver } from '../project/resolver.ts';
import type { Job } from '../workers/job.ts';
import { inline } from '../workers/pool.ts';

export async function requireProject(given: string): Promise<{ project: Project; folder: string }> {
  const folder = projectAt(given);
  if (!folder) throw new InputError(`${given} is not a project. Make one with \`quiver new\`.`);
  const project = await Project.open(folder);
  await project.catchUp();
  rememberProject(folder);
  return { project, folder };
}

/** Parses the text of a project's base config. An error names the file and the place. */
export function configOf(text: string, folder: string): BaseConfig {
  return checkedConfig(join(folder, 'base.yaml'), text, parseBaseConfig(text)).config;
}

/** Opens a project with every file read and every row there, whatever the rules keep. */
export async function assembleProject(given: string, job: Job) {
  const { project, folder } = await requireProject(given);
  const { base } = project.texts;
  const config = base ? configOf(base, folder) : undefined;
  const { config: hubConfig, pathPrefixes } = project.request ?? {};
  const options = { runner: inline, config: hubConfig, pathPrefixes, pickFirstConfig: true };
  const resolver = new Resolver(project, options);
  if (project.historyWarning) job.warn(project.historyWarning);
  const assemble = () => assembleWhole(resolver, config, job);
  return { resolver, assembly: await assemble(), assembleAgain: assemble };
}

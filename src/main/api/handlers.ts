/** Answers the calls that belong to the main thread. The workspace's thread answers the others. */
import { join, parse, resolve } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { runBuilder } from '../builders/run.ts';
import { isScript } from '../builders/script.ts';
import * as importing from '../import/calls.ts';
import { makeSample } from '../import/sample.ts';
import { readConfigText } from '../indexing/config-file.ts';
import { isConfigName } from '../project/paths.ts';
import { canBeSource, entryForAdded, isTableName } from '../project/start.ts';
import { userFolder } from '../system/installation.ts';
import { writeWhole } from '../system/output.ts';
import { isFile } from '../system/paths.ts';
import { publish, readStatus } from '../workspace/calls.ts';
import { browse } from './browse.ts';
import { endpointHandlers } from './endpoint-calls.ts';
import type { EngineHandlers } from './engine-handlers.ts';
import type { Engine } from './engine.ts';
import { asDataUrl, prefetchThumbnails, thumbnailAt } from './thumbnails.ts';
import { discardUploads } from './uploads.ts';

/** Returns the path if it is named like a config, so that these calls touch no other files. */
function requireConfigPath(path: string): string {
  if (isConfigName(path)) return path;
  throw new InputError(`${path} is not named like a config. End the name in .yaml.`);
}

export function handlersOf(engine: Engine): EngineHandlers {
  return {
    session: () => engine.session(),
    setPreferences: (preferences) => engine.settings.update({ preferences }),
    browse: ({ path }) => browse(path),
    sample: (_, job) => engine.previews.run(makeSample, join(userFolder('cache'), 'sample-2'), job),
    discardUpload: ({ paths }) => discardUploads(paths),
    plan: (input, job) => engine.importer.run(importing.plan, input, job),
    async import(input, job) {
      const { sources, ...result } = await engine.importer.run(importing.run, input, job);
      await discardUploads(sources);
      return result;
    },
    build: ({ script, config, target }, job) => runBuilder({ script, config }, { target }, job),
    open(request, job) {
      const [path] = request.paths;
      void prefetchThumbnails(engine, request);
      const isBuilderScript = request.paths.length === 1 && isScript(path);
      if (!isBuilderScript) return engine.open(request, job);
      return { script: resolve(path), target: importing.suggestTarget(parse(path).name) };
    },
    close: () => engine.closeWorkspace(),
    readConfig: ({ path }) => (isFile(requireConfigPath(path)) ? readConfigText(path) : null),
    writeConfig: ({ path, text }) => writeWhole(requireConfigPath(path), text),
    areSources: ({ paths }) => ({
      areSources: paths.every((path) => canBeSource(path) && !isScript(path)),
      entries: paths.map((path) => entryForAdded(resolve(path))),
      isTable: paths.length === 1 && isFile(paths[0]) && isTableName(paths[0]),
    }),
    thumbnail: async (address, job) => asDataUrl(await thumbnailAt(engine, address, job)),
    async status(input, job) {
      const status = await engine.threadOf(input.workspace).run(readStatus, input, job);
      engine.noteProject(input.workspace, status.evaluation.table.project?.folder);
      return status;
    },
    async publish(input, job) {
      const token = input.token?.trim() || (await engine.vault.findHubToken())?.token || '';
      const result = await engine.threadOf(input.workspace).run(publish, { ...input, token }, job);
      if (input.remember && input.token) await engine.vault.hubToken.keep(token);
      return result;
    },
    ...endpointHandlers(engine),
    hubAccess({ forget }) {
      if (forget) engine.vault.hubToken.forget();
      return engine.vault.describeHubAccess();
    },
  };
}

/** Answers the calls that go to a model's server. They start here, where its key can be found. */
import type { CallInputs } from '../../shared/api/calls.ts';
import { modelSettings } from '../../shared/api/captioning.ts';
import type { ENDPOINT_CALLS } from '../../shared/api/model-calls.ts';
import { ModelClient } from '../captioning/client.ts';
import {
  isOnThisMachine,
  keyInEnvironment,
  parseEndpoint,
  type ApiKey,
} from '../captioning/endpoint.ts';
import { proxyFor } from '../system/proxy.ts';
import { captionTask, trialTask } from '../workspace/calls.ts';
import type { EngineHandlers } from './engine-handlers.ts';
import type { Engine } from './engine.ts';
import { KEYCHAIN, type Vault } from './vault.ts';

const LIST_WITHIN_SECONDS = 15;

/** Returns the key that was remembered for this very server, or else one from the environment. */
async function findKey(vault: Vault, endpoint: URL): Promise<ApiKey | undefined> {
  const key = await vault.keyOf(endpoint).read();
  return key ? { key, source: KEYCHAIN } : keyInEnvironment(endpoint);
}

export function endpointHandlers(
  engine: Engine,
): Pick<EngineHandlers, keyof typeof ENDPOINT_CALLS> {
  const { vault } = engine;

  /** Returns the key that the user typed, remembering it if asked to, or else a known one. */
  async function keyFor(address: string, given: Pick<CallInputs['caption'], 'key' | 'remember'>) {
    const endpoint = parseEndpoint(address);
    const typed = given.key?.trim();
    if (typed && given.remember) await vault.keyOf(endpoint).keep(typed);
    return typed || (await findKey(vault, endpoint))?.key;
  }

  async function withKey(input: CallInputs['caption']): Promise<CallInputs['caption']> {
    return { ...input, key: await keyFor(input.request.endpoint, input) };
  }

  return {
    async destination(input) {
      const endpoint = parseEndpoint(input.endpoint);
      if (input.forget) vault.keyOf(endpoint).forget();
      return {
        host: endpoint.host,
        isOnThisMachine: isOnThisMachine(endpoint),
        isEncrypted: endpoint.protocol === 'https:',
        proxy: isOnThisMachine(endpoint) ? undefined : proxyFor(endpoint)?.url.host,
        keySource: (await findKey(vault, endpoint))?.source,
        isKeyRemembered: vault.keyOf(endpoint).isKept,
        canRememberKey: await vault.canRemember(),
      };
    },
    async listModels({ endpoint, ...access }, job) {
      const settings = modelSettings.parse({ endpoint, timeout: LIST_WITHIN_SECONDS });
      return new ModelClient(settings, await keyFor(endpoint, access), job).listModels();
    },
    tryCaptions: async (input, job) =>
      engine.threadOf(input.workspace).run(trialTask, await withKey(input), job),
    caption: async (input, job) =>
      engine.threadOf(input.workspace).run(captionTask, await withKey(input), job),
  };
}

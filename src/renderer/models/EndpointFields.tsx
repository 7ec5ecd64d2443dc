/**
 * The fields that name a model's server, and the notice that says where the data therefore goes.
 */
import { useState } from 'react';
import type { EndpointInfo, ModelSettings } from '../../shared/api/captioning.ts';
import { Checkbox } from '../controls/Choice.tsx';
import { Notice } from '../controls/Notice.tsx';
import { TextField } from '../controls/TextInput.tsx';
import { useRun } from '../controls/use-run.tsx';
import { call } from '../engine/call.ts';

/** The server's key as typed, and whether to keep it in the system's keychain. */
export interface EndpointKey {
  key: string;
  remember: boolean;
}

const USUAL_SERVERS = {
  Ollama: 'http://localhost:11434/v1',
  'LM Studio': 'http://localhost:1234/v1',
  'llama.cpp': 'http://localhost:8080/v1',
  vLLM: 'http://localhost:8000/v1',
};

interface Props {
  settings: ModelSettings;
  access: EndpointKey;
  destination?: EndpointInfo;
  onChange(changed: Partial<ModelSettings>): void;
  onAccess(access: EndpointKey): void;
  onForget(): void;
}

export function EndpointFields({
  settings,
  access,
  destination,
  onChange,
  onAccess,
  onForget,
}: Props) {
  const { endpoint, model } = settings;
  const [listed, setListed] = useState<{ endpoint: string; names: string[] }>();
  const { status, isRunning, start } = useRun<string[]>('Listing the models');
  const names = listed?.endpoint === endpoint ? listed.names : undefined;

  async function list() {
    const found = await start((options) => call('listModels', { endpoint, ...access }, options));
    if (found) setListed({ endpoint, names: found });
    if (found?.length === 1) onChange({ model: found[0] });
  }

  return (
    <>
      <div className="row model-fields">
        <TextField
          label="Endpoint"
          list="usual-servers"
          value={endpoint}
          onChange={(text) => onChange({ endpoint: text })}
        />
        <TextField
          label="Key"
          type="password"
          autoComplete="off"
          placeholder={destination?.keySource ? `From ${destination.keySource}` : 'If it needs one'}
          value={access.key}
          onChange={(key) => onAccess({ ...access, key })}
        />
        <TextField
          label="Model"
          placeholder="Its name on the server"
          value={model}
          onChange={(text) => onChange({ model: text })}
        />
        <button type="button" className="button" disabled={isRunning} onClick={() => void list()}>
          List models
        </button>
      </div>
      <datalist id="usual-servers">
        {Object.entries(USUAL_SERVERS).map(([name, address]) => (
          <option key={name} value={address} label={name} />
        ))}
      </datalist>
      {names && (
        <div className="row wrap model-names" role="group" aria-label="Models on the server">
          {names.length === 0 && <span className="muted">The server has no model.</span>}
          {names.map((name) => (
            <button
              key={name}
              type="button"
              className="button small"
              aria-pressed={name === model}
              onClick={() => onChange({ model: name })}
            >
              {name}
            </button>
          ))}
        </div>
      )}
      {destination?.canRememberKey && access.key && (
        <Checkbox
          label={`Keep the key for ${destination.host} in the system keychain`}
          checked={access.remember}
          onChange={(remember) => onAccess({ ...access, remember })}
        />
      )}
      {destination?.isKeyRemembered && (
        <div className="row">
          <button type="button" className="button quiet" onClick={onForget}>
            Forget the kept key
          </button>
        </div>
      )}
      {status}
    </>
  );
}

/** Says where the data goes. `what` starts the sentence, such as "3 sound files go". */
export function DestinationNotice({ what, to }: { what: string; to: EndpointInfo }) {
  if (to.isOnThisMachine)
    return (
      <Notice tone="note">
        <p aria-label="Destination">
          {what} to <strong>{to.host}</strong>, on the machine that Quiver runs on.
        </p>
      </Notice>
    );
  return (
    <Notice tone="warning">
      <p aria-label="Destination">
        {what} off this machine, to <strong>{to.host}</strong>
        {to.proxy && `, through the proxy ${to.proxy}`}
        {!to.isEncrypted && ', unencrypted'}.
      </p>
    </Notice>
  );
}

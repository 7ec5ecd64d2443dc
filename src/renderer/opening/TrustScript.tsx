import { useState } from 'react';
import { Dialog } from '../controls/Dialog.tsx';
import { Notice } from '../controls/Notice.tsx';
import { PathField } from '../controls/PathField.tsx';
import { TextField } from '../controls/TextInput.tsx';
import { call } from '../engine/call.ts';
import { useRun } from '../controls/use-run.tsx';
import { setState } from '../store/store.ts';
import { open } from './open.ts';

/** Asks before a builder script is run. Enter does not run it: only its button does. */
export function TrustScript({ script, target: suggested }: { script: string; target: string }) {
  const [target, setTarget] = useState(suggested);
  const [config, setConfig] = useState('');
  const { isRunning, status, start } = useRun<void>('Building');
  const close = () => setState({ trusting: undefined });
  const input = { script, target, config: config || undefined, trust: true } as const;
  const run = () =>
    start((options) =>
      call('build', input, options)
        .then(() => open({ paths: [target] }))
        .then(close),
    );
  return (
    <Dialog
      title="Run this builder script?"
      onClose={close}
      onSubmit={() => undefined}
      actions={
        <button
          type="button"
          className="button primary"
          disabled={isRunning || !target}
          onClick={() => void run()}
        >
          Trust and run
        </button>
      }
    >
      <Notice tone="warning">
        <code>{script}</code> is a program. It can read, change and send anything that you can. Run
        it only if you have read it or trust its author.
      </Notice>
      {status}
      <div className="row">
        <TextField label="Config" placeholder="its default" value={config} onChange={setConfig} />
      </div>
      <div className="row">
        <PathField label="New dataset" want="folder" value={target} onChange={setTarget} />
      </div>
    </Dialog>
  );
}

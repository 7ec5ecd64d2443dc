/** The form that uploads the rows to the Hugging Face Hub, as Parquet. */
import { useState, type ReactNode } from 'react';
import type { DatasetCardDetails } from '../../shared/api/export.ts';
import { Checkbox } from '../controls/Choice.tsx';
import { TextField } from '../controls/TextInput.tsx';
import { useRun } from '../controls/use-run.tsx';
import { call } from '../engine/call.ts';
import { useCall } from '../engine/queries.ts';
import { useWorkspace } from '../store/store.ts';
import { AboutFields } from './AboutFields.tsx';
import { ExportForm } from './ExportForm.tsx';
import { Finished } from './Finished.tsx';
import { LoadingLines } from './LoadingLines.tsx';
import { useRefusal } from './use-refusal.ts';
import { WhichRows } from './WhichRows.tsx';

export function Publish({ tools }: { tools: ReactNode }) {
  const workspace = useWorkspace().id;
  const [form, setForm] = useState({
    repo: '',
    config: '',
    token: '',
    isPublic: false,
    keptOnly: true,
    remember: false,
    forget: false,
  });
  const [about, setAbout] = useState<DatasetCardDetails>({});
  const { data: access } = useCall('hubAccess', { forget: form.forget });
  const { result, isRunning, status, start } = useRun<{ url: string }>('Publishing');
  const change = (changed: Partial<typeof form>) => setForm({ ...form, ...changed });
  const refusal = useRefusal({ keptOnly: form.keptOnly });
  const config = form.config || undefined;
  const hasToken = !!(form.token || access?.source);

  if (result) {
    return (
      <Finished title="Published">
        <p role="status">
          It is at <code>{result.url}</code>
        </p>
        {status}
        <LoadingLines format="parquet" place={form.repo} config={config} />
      </Finished>
    );
  }
  return (
    <ExportForm
      title="Publish on the Hugging Face Hub"
      tools={tools}
      action={form.isPublic ? 'Publish publicly' : 'Publish privately'}
      isDisabled={isRunning || !form.repo.includes('/') || !hasToken}
      refusal={refusal}
      onSubmit={() =>
        void start((options) => call('publish', { ...form, workspace, config, about }, options))
      }
    >
      {status}
      <div className="row">
        <TextField
          label="Repository"
          placeholder="owner/name"
          value={form.repo}
          onChange={(repo) => change({ repo: repo.trim() })}
        />
        <WhichRows keptOnly={form.keptOnly} onChange={(keptOnly) => change({ keptOnly })} />
        <TextField
          label="Config"
          placeholder="default"
          value={form.config}
          onChange={(text) => change({ config: text })}
        />
      </div>
      <div className="row">
        <TextField
          label="Token"
          type="password"
          autoComplete="off"
          placeholder={access?.source ? `From ${access.source}` : 'hf_… with write access'}
          value={form.token}
          onChange={(token) => change({ token })}
        />
      </div>
      <div className="row export-checks">
        <Checkbox
          label="Make a new repository public"
          checked={form.isPublic}
          onChange={(isPublic) => change({ isPublic })}
        />
        {access?.canRemember && (
          <Checkbox
            label="Keep the token in the system keychain"
            checked={form.remember}
            onChange={(remember) => change({ remember })}
          />
        )}
        {access?.isRemembered && (
          <button type="button" className="button quiet" onClick={() => change({ forget: true })}>
            Forget the kept token
          </button>
        )}
      </div>
      <AboutFields about={about} onChange={setAbout} />
    </ExportForm>
  );
}

/**
 * The dialog that has a model write captions or transcripts. It is tried on a few rows before all
 * are sent.
 */
import { useState } from 'react';
import type { CaptionCounts, ModelSettings, TrialRow } from '../../shared/api/captioning.ts';
import {
  CAPTIONING_LIMITS,
  PROMPT_PRESETS,
  SECOND_TRANSCRIPT,
  TRIAL_ROWS,
} from '../../shared/captioning.ts';
import { EVERYTHING, type RowChoice } from '../../shared/api/view.ts';
import { firstMediaKind, type MediaKind } from '../../shared/features.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { Checkbox, plainOptions, SelectField, type ChoiceOptions } from '../controls/Choice.tsx';
import { Dialog } from '../controls/Dialog.tsx';
import { Notice } from '../controls/Notice.tsx';
import { TextField } from '../controls/TextInput.tsx';
import { useRun } from '../controls/use-run.tsx';
import { captionColumnOf, textColumns } from '../edits/actions.ts';
import { call } from '../engine/call.ts';
import { useCall } from '../engine/queries.ts';
import {
  closeDialog,
  getState,
  requireWorkspace,
  useWorkspace,
  type StoreState,
} from '../store/store.ts';
import { countRows } from '../store/view.ts';
import { startCaptioning } from './captioning.ts';
import { DestinationNotice, EndpointFields, type EndpointKey } from './EndpointFields.tsx';
import { LimitFields, PromptFields } from './PromptFields.tsx';
import { Trial } from './Trial.tsx';
import './models.css';

type Scope = 'missing' | 'selected' | 'shown' | 'kept' | 'all';

/** The value of the option "A new column". No column has this name, since names are trimmed. */
const NEW_COLUMN = ' new';

function usualSettings(kind: MediaKind): ModelSettings {
  return {
    endpoint: `http://localhost:${kind === 'image' ? 11434 : 8000}/v1`,
    model: '',
    prompt: kind === 'image' ? PROMPT_PRESETS.sentence : '',
    asTags: false,
    language: '',
    concurrency: CAPTIONING_LIMITS.concurrency.byDefault,
    timeout: CAPTIONING_LIMITS.timeout.byDefault,
    maxSide: CAPTIONING_LIMITS.maxSide.byDefault,
    maxTokens: CAPTIONING_LIMITS.maxTokens.byDefault,
  };
}

function scopesOf(state: StoreState): ChoiceOptions<Scope> {
  const all = countRows(requireWorkspace(state));
  const shown = state.settled?.count ?? all;
  const selected = state.selection === 'all' ? shown : state.selection.size;
  const scopes: [Scope, string][] = [['missing', 'Kept rows without a text']];
  if (selected > 0) scopes.push(['selected', `${formatCount(selected)} selected`]);
  if (shown < all) scopes.push(['shown', `${formatCount(shown)} shown`]);
  return [...scopes, ['kept', 'All kept rows'], ['all', 'All rows, dropped ones too']];
}

function rowsIn(state: StoreState, scope: Scope): RowChoice {
  if (scope === 'selected') return state.chosenRows();
  if (scope === 'shown') return { query: state.settled?.query ?? state.query };
  return { query: { ...EVERYTHING, show: scope === 'all' ? 'all' : 'kept' } };
}

/** Returns the start of the sentence that says where the data goes, such as "3 sound files go". */
function describeSent(kind: MediaKind, { maxSide }: ModelSettings, { rows }: CaptionCounts) {
  const verb = rows === 1 ? 'goes' : 'go';
  return kind === 'audio'
    ? `${plural(rows, 'sound file')} ${verb}`
    : `${plural(rows, 'picture')}, shrunk to ${formatCount(maxSide)} pixels, ${verb} with the prompt`;
}

export function AskModelDialog() {
  const { id: workspace, fields } = useWorkspace();
  const kind = firstMediaKind(fields) ?? 'image';
  // The selection and the view as they were when the dialog opened.
  const [atOpening] = useState(getState);
  const scopes = scopesOf(atOpening);
  const [scope, setScope] = useState(
    scopes.find(([each]) => each === atOpening.asking?.scope)?.[0] ?? 'missing',
  );
  const [settings, setSettings] = useState(
    atOpening.preferences.models?.[kind] ?? usualSettings(kind),
  );
  const [access, setAccess] = useState<EndpointKey>({ key: '', remember: false });
  const [target, setTarget] = useState(atOpening.asking?.column ?? captionColumnOf(atOpening));
  const [newName, setNewName] = useState(kind === 'audio' ? SECOND_TRANSCRIPT : 'model_caption');
  const [replaces, setReplaces] = useState(true);
  const [afresh, setAfresh] = useState(false);
  const [trial, setTrial] = useState<{ settingsKey: string; results: TrialRow[] }>();
  const trialRun = useRun<TrialRow[]>('Trying');

  const column = target === NEW_COLUMN ? newName.trim() : target;
  const request = { ...settings, column, afresh, replaces: replaces && scope !== 'missing' };
  const input = { workspace, rows: rowsIn(atOpening, scope), request };
  const destination = useCall('destination', { endpoint: settings.endpoint });
  const counting = useCall('countCaptions', input, column !== '');
  const error = destination.error ?? counting.error;
  const counts = error || !column ? undefined : counting.data;
  // The button waits for a count of the user's latest choices. It does not wait when a change of
  // the project has the rows counted again, which would disable it under the pointer.
  const choiceKey = JSON.stringify([scope, request]);
  const [countedKey, setCountedKey] = useState<string>();
  if (counts && !counting.isPlaceholderData && countedKey !== choiceKey) setCountedKey(choiceKey);
  // A trial holds good until a setting changes that could change the model's answers.
  const settingsKey = JSON.stringify({ ...settings, concurrency: 0, timeout: 0 });
  const hasPassed =
    trial?.settingsKey === settingsKey && trial.results.some((result) => 'text' in result);

  function change(changed: Partial<ModelSettings>) {
    // A key that was typed for one server must not go to the next.
    const hostOf = (endpoint: string) => endpoint.split('/')[2];
    if (changed.endpoint !== undefined && hostOf(changed.endpoint) !== hostOf(settings.endpoint))
      setAccess({ key: '', remember: false });
    setSettings((earlier) => ({ ...earlier, ...changed }));
  }

  function rememberSettings() {
    const { prefer, preferences } = getState();
    prefer({ models: { ...preferences.models, [kind]: settings } });
  }

  async function tryFirst() {
    rememberSettings();
    const results = await trialRun.start((options) =>
      call('tryCaptions', { ...input, ...access }, options),
    );
    setTrial(results && { settingsKey, results });
    void destination.refetch();
  }

  function run() {
    rememberSettings();
    closeDialog();
    void startCaptioning({ ...input, ...access });
  }

  async function forgetKey() {
    await call('destination', { endpoint: settings.endpoint, forget: true });
    await destination.refetch();
  }

  const canTry = !!counts?.rows && settings.model.trim() !== '' && !trialRun.isRunning;
  const canSubmit = canTry && (!hasPassed || countedKey === choiceKey);
  const verb = kind === 'audio' ? 'Transcribe' : 'Caption';
  function submit() {
    if (!canSubmit) return;
    if (hasPassed) run();
    else void tryFirst();
  }
  const afreshLabel = afresh
    ? 'Start afresh'
    : `Start afresh, and ask again about the ${plural(counts?.answered ?? 0, 'row')} that the stopped run has done`;
  return (
    <Dialog
      title={`${verb} with a model`}
      size="wide"
      onClose={closeDialog}
      onSubmit={submit}
      actions={
        <>
          {hasPassed && (
            <button
              type="button"
              className="button"
              disabled={!canTry}
              onClick={() => void tryFirst()}
            >
              Try again
            </button>
          )}
          <button className="button primary" disabled={!canSubmit}>
            {hasPassed
              ? `${verb} ${plural(counts?.rows ?? 0, 'row')}`
              : `Try ${plural(Math.min(TRIAL_ROWS, counts?.rows || TRIAL_ROWS), 'row')}`}
          </button>
        </>
      }
    >
      <EndpointFields
        settings={settings}
        access={access}
        destination={destination.error ? undefined : destination.data}
        onChange={change}
        onAccess={setAccess}
        onForget={() => void forgetKey().catch(getState().fail)}
      />
      <PromptFields kind={kind} settings={settings} onChange={change} />
      <div className="row model-fields">
        <SelectField label="Rows" value={scope} options={scopes} onChange={setScope} />
        <SelectField
          label="Write to"
          value={target}
          options={[...plainOptions(textColumns(atOpening)), [NEW_COLUMN, 'A new column']]}
          onChange={setTarget}
        />
        {target === NEW_COLUMN && (
          <TextField label="Its name" maxLength={200} value={newName} onChange={setNewName} />
        )}
        {scope !== 'missing' && target !== NEW_COLUMN && (
          <Checkbox label="Replace existing texts" checked={replaces} onChange={setReplaces} />
        )}
      </div>
      <LimitFields kind={kind} settings={settings} onChange={change} />
      {error && <Notice tone="error">{error.message}</Notice>}
      {(afresh || !!counts?.answered) && (
        <Checkbox label={afreshLabel} checked={afresh} onChange={setAfresh} />
      )}
      {counts?.rows === 0 && (
        <Notice tone="note">
          None of these rows needs a text in {column}. Choose other rows, or a new column.
        </Notice>
      )}
      {!!counts?.rows && destination.data && (
        <DestinationNotice what={describeSent(kind, settings, counts)} to={destination.data} />
      )}
      {!!counts?.replaced && (
        <Notice tone="warning">
          This replaces the text of {plural(counts.replaced, 'row')}. One undo brings all back.
        </Notice>
      )}
      {trialRun.status}
      {trial && <Trial results={trial.results} />}
    </Dialog>
  );
}

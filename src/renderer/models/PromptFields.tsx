/** The fields for a model's prompt, and for the limits of a request. */
import type { ModelSettings } from '../../shared/api/captioning.ts';
import { CAPTIONING_LIMITS, PROMPT_PRESETS } from '../../shared/captioning.ts';
import type { MediaKind } from '../../shared/features.ts';
import { Checkbox, Segmented } from '../controls/Choice.tsx';
import { TextField } from '../controls/TextInput.tsx';

interface Props {
  kind: MediaKind;
  settings: ModelSettings;
  onChange(changed: Partial<ModelSettings>): void;
}

const PRESETS = [
  ['sentence', 'A sentence'],
  ['tags', 'Tags'],
] as const;

export function PromptFields({ kind, settings, onChange }: Props) {
  const { prompt, language } = settings;
  if (kind === 'audio')
    return (
      <div className="row">
        <TextField
          label="Language"
          placeholder="Detected, or such as en"
          maxLength={50}
          value={language}
          onChange={(text) => onChange({ language: text.trim() })}
        />
        <TextField
          label="Hint"
          placeholder="Names and spellings to expect"
          value={prompt}
          onChange={(text) => onChange({ prompt: text })}
        />
      </div>
    );
  const [preset = ''] = PRESETS.find(([name]) => PROMPT_PRESETS[name] === prompt) ?? [];
  return (
    <div className="field">
      <div className="row">
        <span className="muted grow">
          Prompt. <code>{'{file_name}'}</code> stands for that column of the row.
        </span>
        <Segmented
          label="Preset"
          value={preset}
          options={PRESETS}
          onChange={(name) =>
            name && onChange({ prompt: PROMPT_PRESETS[name], asTags: name === 'tags' })
          }
        />
      </div>
      <textarea
        className="input"
        aria-label="Prompt"
        rows={2}
        maxLength={20_000}
        value={prompt}
        onChange={({ target }) => onChange({ prompt: target.value })}
      />
    </div>
  );
}

export function LimitFields({ kind, settings, onChange }: Props) {
  function limitField(name: keyof typeof CAPTIONING_LIMITS, label: string) {
    function change(text: string): boolean {
      const isValid = /^[1-9]\d*$/.test(text) && Number(text) <= CAPTIONING_LIMITS[name].max;
      if (isValid) onChange({ [name]: Number(text) });
      return isValid;
    }
    return <TextField label={label} value={String(settings[name])} onChange={change} />;
  }
  return (
    <details className="model-limits">
      <summary className="muted">More options</summary>
      <div className="row">
        {limitField('concurrency', 'Requests at once')}
        {limitField('timeout', 'Time-out in seconds')}
        {kind === 'image' && limitField('maxSide', 'Longest side')}
        {kind === 'image' && limitField('maxTokens', 'Most tokens')}
      </div>
      {kind === 'image' && (
        <Checkbox
          label="Tidy each answer into a list of tags"
          checked={settings.asTags}
          onChange={(asTags) => onChange({ asTags })}
        />
      )}
    </details>
  );
}

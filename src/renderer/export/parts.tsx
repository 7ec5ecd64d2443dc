/** What exporting a dataset and publishing one have in common. */
import { useState } from 'react';
import type { About } from '../../shared/api/export.ts';
import {
  FRAMEWORKS,
  isSpeechFormat,
  loadingLines,
  type ExportFormat,
  type Framework,
} from '../../shared/loading-lines.ts';
import { formatCount } from '../../shared/wording.ts';
import { plainOptions, Segmented, SelectField } from '../controls/Choice.tsx';
import { Code } from '../controls/Code.tsx';
import { TextField } from '../controls/TextInput.tsx';
import { useStore, useWorkspace } from '../store/store.ts';

export function WhichRows({
  keptOnly,
  onChange,
}: {
  keptOnly: boolean;
  onChange(keptOnly: boolean): void;
}) {
  const funnel = useStore((state) => state.funnel);
  const all = useWorkspace().ownRows;
  const rest = funnel && funnel.rows < all ? ', and other splits whole' : '';
  const options = [
    ['kept', `${formatCount(funnel?.indices ?? 0)} kept${rest}`],
    ['all', `All ${formatCount(all)}`],
  ] as const;
  return (
    <SelectField
      label="Rows"
      value={keptOnly ? 'kept' : 'all'}
      options={options}
      onChange={(value) => onChange(value === 'kept')}
    />
  );
}

export function AboutFields({ about, onChange }: { about: About; onChange(about: About): void }) {
  const field = (key: keyof About, label: string, placeholder?: string) => (
    <TextField
      label={label}
      placeholder={placeholder}
      value={about[key] ?? ''}
      onChange={(text) => onChange({ ...about, [key]: text || undefined })}
    />
  );
  const area = (key: keyof About, label: string) => (
    <label className="field grow">
      <span>{label}</span>
      <textarea
        className="input"
        aria-label={label}
        rows={2}
        value={about[key] ?? ''}
        onChange={(event) => onChange({ ...about, [key]: event.target.value || undefined })}
      />
    </label>
  );
  return (
    <>
      <div className="row">
        {field('license', 'Licence', 'such as cc-by-4.0')}
        {field('creator', 'Creator')}
        {field('homepage', 'Homepage', 'https://')}
      </div>
      <div className="row">
        {area('description', 'Description')}
        {area('citation', 'Citation')}
      </div>
      <p className="muted">
        These go into the card. Croissant requires all but the citation, and none is made up for
        you.
      </p>
    </>
  );
}

export function LoadingLines({
  format,
  place,
  config,
}: {
  format: ExportFormat;
  place: string;
  config?: string;
}) {
  const [framework, setFramework] = useState<Framework>('datasets');
  const split = useWorkspace().splits[0]?.name ?? 'train';
  return (
    <div className="stack">
      <div className="row">
        <h3 className="heading grow">Load it with</h3>
        {!isSpeechFormat(format) && (
          <Segmented
            label="Framework"
            value={framework}
            options={plainOptions(FRAMEWORKS)}
            onChange={setFramework}
          />
        )}
      </div>
      <Code text={loadingLines(framework, format, place, split, config)} />
    </div>
  );
}

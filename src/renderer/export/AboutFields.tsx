import type { DatasetCardDetails } from '../../shared/api/export.ts';
import { TextField } from '../controls/TextInput.tsx';

/** The fields for a dataset's card: its licence, creator, description and so on. */
export function AboutFields({
  about,
  onChange,
}: {
  about: DatasetCardDetails;
  onChange(about: DatasetCardDetails): void;
}) {
  const field = (key: keyof DatasetCardDetails, label: string, placeholder?: string) => (
    <TextField
      label={label}
      placeholder={placeholder}
      value={about[key] ?? ''}
      onChange={(text) => onChange({ ...about, [key]: text || undefined })}
    />
  );
  const textArea = (key: keyof DatasetCardDetails, label: string) => (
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
        {textArea('description', 'Description')}
        {textArea('citation', 'Citation')}
      </div>
      <p className="muted">
        These go into the card. Croissant requires all but the citation, and none is made up for
        you.
      </p>
    </>
  );
}

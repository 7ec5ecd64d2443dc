import type { PickRequest } from '../../shared/api/desktop.ts';
import { pick } from '../opening/open.ts';
import { TextInput } from './TextInput.tsx';

interface Props {
  label: string;
  want: PickRequest['want'];
  value: string;
  onChange(path: string): void;
}

export function PathField({ label, want, value, onChange }: Props) {
  const browse = async () =>
    (await pick({ title: label, want, start: value || undefined })).slice(0, 1).forEach(onChange);
  return (
    <div className="field grow">
      <span>{label}</span>
      <div className="row">
        <TextInput className="grow" label={label} value={value} onChange={onChange} />
        <button type="button" className="button" onClick={() => void browse()}>
          Browse…
        </button>
      </div>
    </div>
  );
}

import type { PickRequest } from '../../shared/api/desktop.ts';
import { pick } from '../opening/open.ts';
import { TextInput } from './TextInput.tsx';

interface Props {
  label: string;
  want: PickRequest['want'];
  value: string;
  onChange(path: string): void;
}

/** A text field for a path, with a button that opens the file picker. */
export function PathField({ label, want, value, onChange }: Props) {
  async function browse() {
    const paths = await pick({ title: label, want, start: value || undefined });
    if (paths.length > 0) onChange(paths[0]);
  }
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

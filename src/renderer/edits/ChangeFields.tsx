/** The fields that say what to do to a text. */
import type { TextChange } from '../../shared/api/edits.ts';
import { Checkbox, SelectField, type ChoiceOptions } from '../controls/Choice.tsx';
import { TextField } from '../controls/TextInput.tsx';

/** The fields of every kind of change, so that switching between kinds forgets nothing. */
export type ChangeForm = Omit<Extract<TextChange, { kind: 'replace' }>, 'kind'> &
  Pick<TextChange, 'kind'>;

const KINDS: ChoiceOptions<TextChange['kind']> = [
  ['replace', 'Find and replace'],
  ['add-tags', 'Add tags'],
  ['remove-tags', 'Remove tags'],
  ['rename-tag', 'Rename or merge a tag'],
  ['tags-first', 'Put a trigger word first'],
  ['prefix', 'Add a prefix'],
  ['suffix', 'Add a suffix'],
  ['set', 'Set to'],
];

const LABELS: Record<TextChange['kind'], { find?: string; text: string }> = {
  replace: { find: 'Find', text: 'Replace with' },
  'add-tags': { text: 'Tags' },
  'remove-tags': { text: 'Tags' },
  'rename-tag': { find: 'Tag', text: 'New name, or the tag to merge it with' },
  'tags-first': { text: 'Trigger word' },
  prefix: { text: 'Text' },
  suffix: { text: 'Text' },
  set: { text: 'Text' },
};

/**
 * Returns the change that the form describes, or undefined while a field that it needs is empty.
 */
export function changeOf(form: ChangeForm): TextChange | undefined {
  const { kind, find, text } = form;
  if (kind === 'replace') return find ? { ...form, kind } : undefined;
  if (kind === 'rename-tag')
    return find.trim() && text.trim() ? { kind, find: find.trim(), text } : undefined;
  return text || kind === 'set' ? { kind, text } : undefined;
}

interface Props {
  form: ChangeForm;
  onChange(form: ChangeForm): void;
}

export function KindField({ form, onChange }: Props) {
  return (
    <SelectField
      label="Change"
      value={form.kind}
      options={KINDS}
      onChange={(kind) => onChange({ ...form, kind })}
    />
  );
}

export function ChangeFields({ form, onChange }: Props) {
  const labels = LABELS[form.kind];
  const checkbox = (label: string, key: 'isPattern' | 'ignoresCase' | 'isWholeWord') => (
    <Checkbox
      label={label}
      checked={!!form[key]}
      onChange={(on) => onChange({ ...form, [key]: on })}
    />
  );
  const startsInFind = !!labels.find && !form.find;
  return (
    <>
      <div className="row">
        {labels.find && (
          <TextField
            autoFocus={startsInFind}
            label={labels.find}
            value={form.find}
            onChange={(find) => onChange({ ...form, find })}
          />
        )}
        <TextField
          autoFocus={!startsInFind}
          label={labels.text}
          value={form.text}
          onChange={(text) => onChange({ ...form, text })}
        />
      </div>
      {form.kind === 'replace' && (
        <div className="row change-checks">
          {checkbox('Ignore case', 'ignoresCase')}
          {checkbox('Whole words', 'isWholeWord')}
          {checkbox('Pattern', 'isPattern')}
          {form.isPattern && (
            <span className="muted">
              As in Python: <code>(\w+) hair</code> → <code>hair of \1</code>
            </span>
          )}
        </div>
      )}
    </>
  );
}

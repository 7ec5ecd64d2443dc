import { X } from 'lucide-react';
import { Checkbox, SelectField } from '../controls/Choice.tsx';
import { IconButton } from '../controls/IconButton.tsx';
import { PathField } from '../controls/PathField.tsx';
import { TextField } from '../controls/TextInput.tsx';
import { STEP_FORMS, type StepInput, type StepDraft } from './forms.ts';

function StepControl({
  input: { label, kind },
  value,
  onChange,
}: {
  input: StepInput;
  value: string;
  onChange(text: string): void;
}) {
  const props = { label, value, onChange };
  if (typeof kind !== 'string')
    return <SelectField {...props} options={kind.map((each) => [each, each || 'Work it out'])} />;
  if (kind === 'boolean')
    return (
      <Checkbox
        label={label}
        checked={value !== ''}
        onChange={(checked) => onChange(checked ? 'yes' : '')}
      />
    );
  if (kind === 'paths') return <PathField {...props} want="folder" />;
  // A column may be one that an earlier step makes, so the names are only suggestions.
  return <TextField {...props} list={kind.startsWith('column') ? 'column-names' : undefined} />;
}

interface Props {
  /** The step's place in the recipe, from 1. */
  number: number;
  draft: StepDraft;
  /** Why the step is not valid yet, if it is not. */
  fault?: string;
  onChange(draft: StepDraft): void;
  onRemove(): void;
}

/** The form of one step of a recipe. */
export function StepForm({ number, draft, fault, onChange, onRemove }: Props) {
  const { step, texts, others = {} } = draft;
  const { title, inputs } = STEP_FORMS[step];
  return (
    <section className="recipe-step" aria-label={`Step ${number}`}>
      <div className="row">
        <strong>
          {number}. {title}
        </strong>
        <span className="grow clip muted">{fault}</span>
        <IconButton label={`Remove step ${number}`} icon={X} onClick={onRemove} />
      </div>
      <div className="row">
        {inputs
          .filter(({ key }) => !(key in others))
          .map((input) => (
            <StepControl
              key={input.key}
              input={input}
              value={texts[input.key] ?? input.initial ?? ''}
              onChange={(text) => onChange({ ...draft, texts: { ...texts, [input.key]: text } })}
            />
          ))}
      </div>
      {Object.entries(others).map(([key, value]) => (
        <p key={key} className="muted clip">
          {key}: {JSON.stringify(value)}
        </p>
      ))}
    </section>
  );
}

/** Controls that pick one of a few values. */

/** The values to choose among, as `[value, label]` pairs. */
export type ChoiceOptions<Value> = readonly (readonly [Value, string])[];

interface Props<Value> {
  label: string;
  value: Value;
  options: ChoiceOptions<Value>;
  onChange: NoInfer<(value: Value) => void>;
}

/** A row of buttons, of which the chosen one is pressed. */
export function Segmented<Value extends string>({ label, value, options, onChange }: Props<Value>) {
  return (
    <div className="segmented" role="group" aria-label={label}>
      {options.map(([each, text]) => (
        <button
          key={each}
          type="button"
          aria-pressed={each === value}
          onClick={() => onChange(each)}
        >
          {text}
        </button>
      ))}
    </div>
  );
}

/**
 * A drop-down list. It also lists a value that is not among the options, since the browser would
 * otherwise show the first option as chosen.
 */
export function Select<Value extends string>({
  label,
  value,
  options,
  onChange,
  className = '',
}: Props<Value> & { className?: string }) {
  const all: ChoiceOptions<Value> = options.some(([each]) => each === value)
    ? options
    : [[value, value || 'Choose…'], ...options];
  return (
    <select
      className={`input ${className}`}
      aria-label={label}
      value={value}
      onChange={(event) => onChange(all[event.target.selectedIndex][0])}
    >
      {all.map(([each, text], i) => (
        <option key={i} value={each}>
          {text}
        </option>
      ))}
    </select>
  );
}

/** A `Select` with its label shown above it. */
export function SelectField<Value extends string>(props: Props<Value>) {
  return (
    <label className="field grow">
      <span>{props.label}</span>
      <Select {...props} />
    </label>
  );
}

/** Returns options whose labels are the values themselves. */
export function plainOptions<Value extends string>(values: readonly Value[]): ChoiceOptions<Value> {
  return values.map((value) => [value, value]);
}

export function Checkbox({
  label,
  checked,
  onChange,
}: {
  label: string;
  checked: boolean;
  onChange(checked: boolean): void;
}) {
  return (
    <label className="check">
      <input
        type="checkbox"
        checked={checked}
        onChange={(event) => onChange(event.target.checked)}
      />
      {label}
    </label>
  );
}

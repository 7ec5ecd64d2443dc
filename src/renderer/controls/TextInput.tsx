import { useLayoutEffect, useRef, useState, type ComponentProps, type KeyboardEvent } from 'react';

type Props = Omit<ComponentProps<'input'>, 'value' | 'onChange'> & {
  label: string;
  value: string;
  /** Returns false if the text is not a valid value yet, such as a lone minus sign. */
  onChange(text: string): boolean | void;
  /** Calls `onChange` only on Enter or on leaving the field. Use it where each change is costly. */
  lazy?: boolean;
  /** Shows the end of a long value, which says more of a path than its start. */
  isPath?: boolean;
};

/**
 * A text box that keeps what is being typed, even while the value behind it is spelt another way or
 * the text is invalid.
 */
export function TextInput({
  label,
  value,
  onChange,
  lazy,
  isPath,
  className = '',
  ...rest
}: Props) {
  const [draft, setDraft] = useState<{ text: string; isValid: boolean }>();
  const element = useRef<HTMLInputElement>(null);
  const isTyping = draft !== undefined;
  // Reading `scrollWidth` makes the browser lay the page out, so this does not run on every render.
  useLayoutEffect(() => {
    const input = element.current;
    if (isPath && input && input !== document.activeElement) input.scrollLeft = input.scrollWidth;
  }, [isPath, isTyping, value]);
  function finish() {
    if (lazy && draft && draft.text !== value) onChange(draft.text);
    setDraft(undefined);
  }
  function onType(text: string) {
    const isValid = lazy || onChange(text) !== false;
    setDraft({ text, isValid });
  }
  function onKeyDown({ key, ctrlKey, metaKey }: KeyboardEvent) {
    // Undo and redo change the value behind the draft, which must then show.
    const isUndoOrRedo = (ctrlKey || metaKey) && /^[zy]$/i.test(key);
    if (key === 'Enter' || (isUndoOrRedo && !lazy)) finish();
  }
  return (
    <input
      className={`input ${className}`}
      ref={element}
      style={isPath ? { textOverflow: 'clip' } : undefined}
      aria-label={label}
      aria-invalid={draft?.isValid === false}
      spellCheck={false}
      value={draft?.text ?? value}
      onChange={({ target }) => onType(target.value)}
      onBlur={finish}
      onKeyDown={onKeyDown}
      {...rest}
    />
  );
}

/** A `TextInput` with its label shown above it. */
export function TextField(props: Props) {
  return (
    <label className="field grow">
      <span>{props.label}</span>
      <TextInput {...props} />
    </label>
  );
}

import { useLayoutEffect, useRef, useState, type ComponentProps } from 'react';

type Props = Omit<ComponentProps<'input'>, 'value' | 'onChange'> & {
  label: string;
  value: string;
  /** Returns false for text that is no value yet, such as a lone minus sign. */
  onChange(text: string): boolean | void;
  /** Waits for Enter or for leaving the field, where each change costs much. */
  lazy?: boolean;
  /** Shows the end of a long value, which says more of a path than its start. */
  isPath?: boolean;
};

/** Keeps what is being typed, even while the value behind it is spelt another way or is invalid. */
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
  // Only when the value changes, since it makes the browser lay the page out.
  useLayoutEffect(() => {
    const input = element.current;
    if (isPath && input && input !== document.activeElement) input.scrollLeft = input.scrollWidth;
  }, [isPath, isTyping, value]);
  function finish() {
    if (lazy && draft && draft.text !== value) onChange(draft.text);
    setDraft(undefined);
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
      onChange={({ target }) =>
        setDraft({ text: target.value, isValid: lazy || onChange(target.value) !== false })
      }
      onBlur={finish}
      // Undo changes the value behind the draft, which must then show.
      onKeyDown={(event) =>
        (event.key === 'Enter' ||
          (!lazy && (event.ctrlKey || event.metaKey) && /^[zy]$/i.test(event.key))) &&
        finish()
      }
      {...rest}
    />
  );
}

export function TextField(props: Props) {
  return (
    <label className="field grow">
      <span>{props.label}</span>
      <TextInput {...props} />
    </label>
  );
}

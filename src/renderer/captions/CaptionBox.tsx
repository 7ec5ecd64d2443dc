/** The text box of Captions. It stays the same element from row to row, so that it keeps the focus. */
import { useLayoutEffect, useRef, useState, type KeyboardEvent } from 'react';
import type { TermCount } from '../../shared/api/captions.ts';
import type { ClipCounter } from '../../shared/clip-tokens.ts';
import { moveTag, tagSpans } from '../../shared/tags.ts';
import { formatCount } from '../../shared/wording.ts';
import { letterOf } from '../scrolling/row-keys.ts';
import { isUnsaved, saveDrafts, typeText, type Draft, type TextPlace } from '../store/drafts.ts';
import { completionAt, type TagCompletion } from './completion.ts';
import { TagChips } from './TagChips.tsx';
import { useVocabulary } from './use-terms.ts';
import { useWalk } from './walk.ts';

interface Props {
  place: TextPlace;
  text: string;
  draft?: Draft;
  /** False while the row is being fetched. What is typed meanwhile is appended to its text. */
  isLoaded: boolean;
  isReadOnly: boolean;
  /** True if captions are lists of tags, and not prose. */
  isTagged: boolean;
  counter?: ClipCounter;
}

/**
 * Replaces part of the text through the browser's own editing, so that its undo takes that back.
 */
function replaceRange(box: HTMLTextAreaElement, start: number, end: number, text: string): void {
  box.focus();
  box.setSelectionRange(start, end);
  document.execCommand(text ? 'insertText' : 'delete', false, text);
}

/** Moves the tag at the caret one place back (-1) or on (1), and the caret with it. */
function moveTagAtCaret(box: HTMLTextAreaElement, direction: number): void {
  const spans = tagSpans(box.value);
  const from = spans.findLastIndex(({ start }) => start <= box.selectionStart);
  if (from < 0 || !spans[from + direction]) return;
  replaceRange(box, 0, box.value.length, moveTag(box.value, from, from + direction));
  const { end } = tagSpans(box.value)[from + direction];
  box.setSelectionRange(end, end);
}

function Suggestions({
  suggestions,
  chosen,
  onPick,
}: {
  suggestions: TermCount[];
  chosen: number;
  onPick(tag: string): void;
}) {
  return (
    <ul id="suggestions" className="popover suggestions" role="listbox" aria-label="Suggestions">
      {suggestions.map(({ text, count }, i) => (
        <li
          key={text}
          id={`suggestion-${i}`}
          className="list-item"
          role="option"
          aria-selected={i === chosen}
          onMouseDown={(event) => {
            event.preventDefault();
            onPick(text);
          }}
        >
          <span className="grow clip">{text}</span>
          {i === chosen && <kbd aria-hidden>Tab</kbd>}
          <span className="figure muted">{formatCount(count)}</span>
        </li>
      ))}
    </ul>
  );
}

export function CaptionBox({ place, text, draft, isLoaded, isReadOnly, isTagged, counter }: Props) {
  const box = useRef<HTMLTextAreaElement>(null);
  /**
   * The visit during which the user pressed Ctrl+A before the row's text had loaded, or -1. The
   * text is then selected when it comes, or replaced by what has been typed.
   */
  const selectedAllInVisit = useRef(-1);
  const visit = useWalk((state) => state.visit);
  const vocabulary = useVocabulary(isTagged);
  const [lastCompletion, setCompletion] = useState<
    TagCompletion & { chosen: number; visit: number }
  >();
  const completion = lastCompletion?.visit === visit ? lastCompletion : undefined;
  const isAppended = !isLoaded && (draft?.isAppended ?? true);

  // On coming to a row, the caret goes to the end of its text.
  useLayoutEffect(() => {
    const length = box.current?.value.length ?? 0;
    box.current?.setSelectionRange(length, length);
  }, [visit]);

  useLayoutEffect(() => {
    if (!isLoaded) return;
    if (selectedAllInVisit.current === visit && !draft) box.current?.select();
    selectedAllInVisit.current = -1;
  }, [isLoaded, visit, draft]);

  function onChange({ value, selectionStart }: HTMLTextAreaElement) {
    typeText(place, value, isAppended && selectedAllInVisit.current !== visit);
    const found = completionAt(value, selectionStart, vocabulary);
    setCompletion(found && { ...found, chosen: 0, visit });
  }

  function replace(start: number, end: number, replacement: string) {
    if (box.current && !isReadOnly) replaceRange(box.current, start, end, replacement);
    setCompletion(undefined);
  }

  /** Returns true if the key was one that works the list of suggestions. */
  function handleSuggestionKey({ key, shiftKey }: KeyboardEvent): boolean {
    if (!completion || shiftKey) return false;
    const { start, end, suggestions, chosen } = completion;
    const { length } = suggestions;
    if (key === 'ArrowDown') setCompletion({ ...completion, chosen: (chosen + 1) % length });
    else if (key === 'ArrowUp')
      setCompletion({ ...completion, chosen: (chosen + length - 1) % length });
    else if (key === 'Tab' || key === 'Enter') replace(start, end, suggestions[chosen].text);
    else if (key === 'Escape') setCompletion(undefined);
    else return false;
    return true;
  }

  function onKeyDown(event: KeyboardEvent<HTMLTextAreaElement>) {
    const { key, altKey, ctrlKey, metaKey, nativeEvent, currentTarget } = event;
    if (nativeEvent.isComposing) return;
    const isCommand = ctrlKey || metaKey;
    const tagDirection = isTagged && altKey ? { ArrowUp: -1, ArrowDown: 1 }[key] : undefined;
    if (isCommand && letterOf(event) === 'a' && isAppended) selectedAllInVisit.current = visit;
    if (tagDirection) {
      moveTagAtCaret(currentTarget, tagDirection);
      setCompletion(undefined);
      event.preventDefault();
    } else if (/^(Arrow(Left|Right)|Home|End)$/.test(key)) {
      setCompletion(undefined);
    } else if (!isCommand && handleSuggestionKey(event)) {
      event.preventDefault();
    }
  }

  return (
    <div className="caption-box">
      {completion && (
        <Suggestions
          {...completion}
          onPick={(tag) => replace(completion.start, completion.end, tag)}
        />
      )}
      <textarea
        ref={box}
        className="input"
        aria-label="Caption"
        aria-invalid={!!draft?.failure}
        aria-autocomplete={isTagged ? 'list' : undefined}
        aria-controls={completion && 'suggestions'}
        aria-activedescendant={completion && `suggestion-${completion.chosen}`}
        data-undoes-project={isUnsaved(draft) ? undefined : ''}
        placeholder={isLoaded ? 'No caption yet. Type one.' : undefined}
        readOnly={isReadOnly}
        rows={3}
        value={text}
        onChange={({ target }) => onChange(target)}
        onKeyDown={onKeyDown}
        onMouseDown={() => setCompletion(undefined)}
        onBlur={() => {
          setCompletion(undefined);
          void saveDrafts();
        }}
      />
      {isTagged && (
        <TagChips
          caption={text}
          counter={counter}
          onChange={(caption) => replace(0, text.length, caption)}
        />
      )}
    </div>
  );
}

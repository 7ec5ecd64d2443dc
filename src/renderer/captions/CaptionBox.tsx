/** The text box of Captions. It stays the same element from row to row, so that it keeps the focus. */
import { useLayoutEffect, useRef, useState, type KeyboardEvent } from 'react';
import type { TermCount } from '../../shared/api/captions.ts';
import type { ClipCounter } from '../../shared/clip-tokens.ts';
import { moveTag, tagSpans } from '../../shared/tags.ts';
import { formatCount } from '../../shared/wording.ts';
import { letterOf } from '../scrolling/row-keys.ts';
import { isUnsaved, saveDrafts, typeText, type Draft, type TextPlace } from '../store/drafts.ts';
import { completionAt, type Completion } from './completion.ts';
import { TagChips } from './TagChips.tsx';
import { useVocabulary } from './use-terms.ts';
import { useWalk } from './walk.ts';

interface Props {
  place: TextPlace;
  text: string;
  draft?: Draft;
  /** False while the row is on its way. What is typed meanwhile goes after its text. */
  hasArrived: boolean;
  isReadOnly: boolean;
  isTagged: boolean;
  counter?: ClipCounter;
}

/** Goes through the browser's own editing, so that its undo takes the change back. */
function replaceRange(box: HTMLTextAreaElement, start: number, end: number, text: string): void {
  box.focus();
  box.setSelectionRange(start, end);
  document.execCommand(text ? 'insertText' : 'delete', false, text);
}

/** The caret follows the tag. */
function moveTagAtCaret(box: HTMLTextAreaElement, step: number): void {
  const spans = tagSpans(box.value);
  const from = spans.findLastIndex(({ start }) => start <= box.selectionStart);
  if (from < 0 || !spans[from + step]) return;
  replaceRange(box, 0, box.value.length, moveTag(box.value, from, from + step));
  const { end } = tagSpans(box.value)[from + step];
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

export function CaptionBox({
  place,
  text,
  draft,
  hasArrived,
  isReadOnly,
  isTagged,
  counter,
}: Props) {
  const box = useRef<HTMLTextAreaElement>(null);
  /** The arrival in which all was selected before the row's text had come. */
  const selectedAllIn = useRef(-1);
  const arrivals = useWalk((state) => state.arrivals);
  const vocabulary = useVocabulary(isTagged);
  const [offer, setOffer] = useState<Completion & { chosen: number; arrivals: number }>();
  const completion = offer?.arrivals === arrivals ? offer : undefined;
  const isAppended = !hasArrived && (draft?.isAppended ?? true);

  useLayoutEffect(() => {
    const { length = 0 } = box.current?.value ?? {};
    box.current?.setSelectionRange(length, length);
  }, [arrivals]);

  useLayoutEffect(() => {
    if (hasArrived && selectedAllIn.current === arrivals && !draft) box.current?.select();
    if (hasArrived) selectedAllIn.current = -1;
  }, [hasArrived, arrivals, draft]);

  function onChange({ value, selectionStart }: HTMLTextAreaElement) {
    typeText(place, value, isAppended && selectedAllIn.current !== arrivals);
    const found = completionAt(value, selectionStart, vocabulary);
    setOffer(found && { ...found, chosen: 0, arrivals });
  }

  function replace(start: number, end: number, replacement: string) {
    if (box.current && !isReadOnly) replaceRange(box.current, start, end, replacement);
    setOffer(undefined);
  }

  /** True if the key was one for the suggestions. */
  function steer({ key, shiftKey }: KeyboardEvent): boolean {
    if (!completion || shiftKey) return false;
    const { start, end, suggestions, chosen } = completion;
    const { length } = suggestions;
    const step = { ArrowUp: length - 1, ArrowDown: 1 }[key];
    if (step) setOffer({ ...completion, chosen: (chosen + step) % length });
    else if (key === 'Tab' || key === 'Enter') replace(start, end, suggestions[chosen].text);
    else if (key === 'Escape') setOffer(undefined);
    else return false;
    return true;
  }

  function onKeyDown(event: KeyboardEvent<HTMLTextAreaElement>) {
    const { key, altKey, ctrlKey, metaKey, nativeEvent, currentTarget } = event;
    if (nativeEvent.isComposing) return;
    const isCommand = ctrlKey || metaKey;
    const tagStep = isTagged && altKey ? { ArrowUp: -1, ArrowDown: 1 }[key] : undefined;
    if (isCommand && letterOf(event) === 'a' && isAppended) selectedAllIn.current = arrivals;
    if (tagStep) moveTagAtCaret(currentTarget, tagStep);
    if (tagStep || /^(Arrow(Left|Right)|Home|End)$/.test(key)) setOffer(undefined);
    if (tagStep || (!isCommand && steer(event))) event.preventDefault();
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
        placeholder={hasArrived ? 'No caption yet. Type one.' : undefined}
        readOnly={isReadOnly}
        rows={3}
        value={text}
        onChange={({ target }) => onChange(target)}
        onKeyDown={onKeyDown}
        onMouseDown={() => setOffer(undefined)}
        onBlur={() => {
          setOffer(undefined);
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

/** The caption's tags, to drag into another order or to remove. The text box has keys for both. */
import { X } from 'lucide-react';
import { useState } from 'react';
import { CLIP_TOKEN_LIMIT, type ClipCounter } from '../../shared/clip-tokens.ts';
import { moveTag, removeTagAt, tagSpans } from '../../shared/tags.ts';
import { IconButton } from '../controls/IconButton.tsx';

interface Props {
  caption: string;
  counter?: ClipCounter;
  onChange(caption: string): void;
}

const MAX_SHOWN = 200;

export function TagChips({ caption, counter, onChange }: Props) {
  const [dragged, setDragged] = useState<{ from: number; to: number }>();
  const spans = tagSpans(caption).slice(0, MAX_SHOWN);
  const isTooLong = (end: number) =>
    (counter?.count(caption.slice(0, end)) ?? 0) > CLIP_TOKEN_LIMIT;
  // The first tag that CLIP will not read in full, or -1.
  const firstCut = isTooLong(caption.length) ? spans.findIndex(({ end }) => isTooLong(end)) : -1;

  function classOf(at: number): string {
    const classes = ['chip'];
    if (firstCut >= 0 && at >= firstCut) classes.push('cut-off');
    if (dragged?.to === at && dragged.from !== at)
      classes.push(dragged.from < at ? 'drop-after' : 'drop-before');
    return classes.join(' ');
  }

  return (
    <ul className="tag-chips" aria-label="Tags of this row" tabIndex={0}>
      {spans.map(({ tag }, at) => (
        <li
          key={at}
          className={classOf(at)}
          draggable
          onDragStart={() => setDragged({ from: at, to: at })}
          onDragOver={(event) => {
            if (!dragged) return;
            event.preventDefault();
            if (dragged.to !== at) setDragged({ ...dragged, to: at });
          }}
          onDrop={() => dragged && onChange(moveTag(caption, dragged.from, at))}
          onDragEnd={() => setDragged(undefined)}
        >
          <span className="clip">{tag}</span>
          <IconButton
            label={`Remove ${tag}`}
            icon={X}
            tabIndex={-1}
            onClick={() => onChange(removeTagAt(caption, at))}
          />
        </li>
      ))}
    </ul>
  );
}

/** The Captions tab: one row at a time, large, with its caption to type. */
import { ChevronLeft, ChevronRight, FileOutput, Maximize2, Replace, Sparkles } from 'lucide-react';
import { useEffect, useLayoutEffect, useRef, useState } from 'react';
import type { WindowRow } from '../../shared/api/view.ts';
import { CLIP_TOKEN_LIMIT } from '../../shared/clip-tokens.ts';
import { firstMediaKind } from '../../shared/features.ts';
import { formatCount } from '../../shared/wording.ts';
import { Checkbox, plainOptions, Select } from '../controls/Choice.tsx';
import { IconButton } from '../controls/IconButton.tsx';
import { Loading } from '../controls/Placeholder.tsx';
import { CullButton } from '../detail/CullButton.tsx';
import { Verdict } from '../detail/SelectedRow.tsx';
import { rowClass, sizeOrDuration, rowName, cellNamed } from '../detail/summary.ts';
import { captionColumnOf, openBulkEdit, textColumns } from '../edits/actions.ts';
import { useCall } from '../engine/queries.ts';
import { askModel, canAskModel } from '../models/captioning.ts';
import { modelMarkOf, ModelMark, SecondTranscript } from '../models/ModelMarks.tsx';
import { NoRows } from '../scrolling/NoRows.tsx';
import { IS_MAC } from '../shell/platform.ts';
import { MAX_EDITED_LENGTH, storedText, useDraft } from '../store/drafts.ts';
import { getState, setState, useStore, useWorkspace } from '../store/store.ts';
import { CaptionBox } from './CaptionBox.tsx';
import { CaptionStage } from './CaptionStage.tsx';
import { acceptAndMoveOn, excludeAndMoveOn, onCaptionsKey } from './keys.ts';
import { Strip } from './Strip.tsx';
import { useClipCounter } from './use-clip-counter.ts';
import { useTermKind } from './use-terms.ts';
import { startWalk, useWalk, walkBy } from './walk.ts';
import './captions.css';

/** Matches this view's tab while the pointer is elsewhere, so that keys must have focused it. */
const TAB_FOCUSED_BY_KEYS = '.views [role=tab][id$=captions]:not(:hover)';

function WhyDropped({ id }: { id: number }) {
  const { data: row } = useCall('row', { workspace: useWorkspace().id, id });
  return row?.id === id && row.copies === 0 && <Verdict row={row} />;
}

/** The line above the text box: the row's name, its position, and buttons to move on. */
function RowLine({ row }: { row?: WindowRow }) {
  const { fields, index } = useWorkspace();
  const { firstPosition, cursor, count } = useWalk();
  const details =
    row && [rowClass(fields, row), sizeOrDuration(fields, row)].filter(Boolean).join(' · ');
  return (
    <div className="row caption-line">
      <strong className="clip">{row && rowName(fields, row)}</strong>
      <div className="grow clip muted">
        {row?.copies === 0 ? <WhyDropped id={row.id} /> : details}
      </div>
      <output className="muted figure" aria-label="Position">
        {formatCount(firstPosition + cursor + 1)} of {formatCount(count)}
      </output>
      <span className="row tight">
        <IconButton label="Previous row" icon={ChevronLeft} onClick={() => walkBy(-1)} />
        <IconButton label="Next row" icon={ChevronRight} onClick={() => walkBy(1)} />
        <IconButton
          label="Details"
          icon={Maximize2}
          onClick={() => setState({ dialog: 'detail' })}
        />
      </span>
      {row && !index && <CullButton row={row} exclude={excludeAndMoveOn} />}
    </div>
  );
}

function TokenCount({ count }: { count: number }) {
  const over = count - CLIP_TOKEN_LIMIT;
  return (
    <output
      className={over > 0 ? 'badge warning' : 'muted figure'}
      aria-label="CLIP tokens"
      title={`CLIP reads the first ${CLIP_TOKEN_LIMIT} tokens`}
    >
      {over > 0
        ? `${formatCount(count)} tokens, ${formatCount(over)} past ${CLIP_TOKEN_LIMIT}`
        : `${count} / ${CLIP_TOKEN_LIMIT} tokens`}
    </output>
  );
}

/** The pace of speech that the transcript implies, and the switch that plays each clip at once. */
function AudioTools({ text, seconds }: { text: string; seconds: number }) {
  const playsAtOnce = useStore((state) => state.preferences.playsAtOnce);
  const prefer = useStore((state) => state.prefer);
  return (
    <>
      {seconds > 0 && (
        <output className="muted figure" aria-label="Pace" title="Characters a second">
          {([...text.trim()].length / seconds).toFixed(1)} chars/s
        </output>
      )}
      <Checkbox
        label="Autoplay"
        checked={playsAtOnce}
        onChange={(on) => prefer({ playsAtOnce: on })}
      />
    </>
  );
}

function KeyHints({ hasSound, canAccept }: { hasSound: boolean; canAccept: boolean }) {
  const alt = IS_MAC ? '⌥' : 'Alt';
  const hints = [
    ...(canAccept ? [[`${alt}+A`, 'accept']] : []),
    [`${IS_MAC ? '⌘' : 'Ctrl'}+Enter`, 'next'],
    [`${alt}+X`, 'exclude'],
    hasSound ? [`${alt}+P`, 'play'] : [`${alt}+R`, 'restore'],
  ];
  return (
    <p className="grow muted key-hints">
      {hints.map(([keys, action]) => (
        <span key={keys}>
          <kbd>{keys}</kbd> {action}
        </span>
      ))}
    </p>
  );
}

function Editor({ id }: { id: number }) {
  const { fields } = useWorkspace();
  const column = useStore(captionColumnOf);
  const isCurrent = useStore((state) => state.current !== undefined);
  const fetched = useWalk(({ rows }) => rows.get(id));
  const place = { id, column, asCaption: true };
  const draft = useDraft(place, fetched);
  const text = draft?.text ?? (fetched ? storedText(fields, fetched.row, place) : '');
  const kind = firstMediaKind(fields);
  const counter = useClipCounter(kind === 'image');
  const columns = textColumns(getState());
  const mark = fetched && !draft ? modelMarkOf(fields, fetched.row, column) : undefined;
  return (
    <div className="stack caption-editor">
      <RowLine row={fetched?.row} />
      <CaptionBox
        place={place}
        text={text}
        draft={draft}
        isLoaded={fetched !== undefined}
        isReadOnly={!isCurrent || (!draft && text.length > MAX_EDITED_LENGTH)}
        isTagged={useTermKind() === 'tags'}
        counter={counter}
      />
      <SecondTranscript row={fetched?.row} edited={column} />
      <div className="row caption-tools">
        {mark && <ModelMark model={mark.model} onAccept={acceptAndMoveOn} />}
        <KeyHints hasSound={kind === 'audio'} canAccept={!!mark} />
        {counter && <TokenCount count={counter.count(text)} />}
        {kind === 'audio' && (
          <AudioTools
            text={text}
            seconds={Number(fetched && cellNamed(fields, fetched.row, 'duration'))}
          />
        )}
        {columns.length > 1 && (
          <Select
            label="Column to edit"
            value={column}
            options={plainOptions(columns)}
            onChange={(captionColumn) => setState({ captionColumn, termKind: undefined })}
          />
        )}
      </div>
    </div>
  );
}

/** The buttons of Captions in the bar above the view. */
export function CaptionTools() {
  const { fields } = useWorkspace();
  return (
    <>
      {canAskModel(fields) && (
        <IconButton label="Ask a model" icon={Sparkles} onClick={() => askModel()} />
      )}
      <IconButton label="Find and replace" icon={Replace} onClick={() => openBulkEdit('shown')} />
      <IconButton
        label="Write captions back"
        icon={FileOutput}
        onClick={() => setState({ dialog: 'write-back' })}
      />
    </>
  );
}

export function CaptionsView() {
  const id = useWalk(({ ids, cursor }): number | undefined => ids[cursor]);
  const isEmpty = useStore((state) => state.settled?.count === 0);
  const hasMedia = firstMediaKind(useWorkspace().fields) !== undefined;
  const element = useRef<HTMLDivElement>(null);
  // The text box must not take the focus from someone who is arrowing through the tabs.
  const [isArrowingThroughTabs] = useState(() =>
    document.activeElement?.matches(TAB_FOCUSED_BY_KEYS),
  );
  const hasRow = id !== undefined;
  useEffect(startWalk, []);
  useLayoutEffect(() => {
    const isTyping = document.activeElement?.matches('input, [role=dialog] *');
    if (!isArrowingThroughTabs && !isTyping) element.current?.querySelector('textarea')?.focus();
  }, [hasRow, isArrowingThroughTabs]);
  if (id === undefined) return isEmpty ? <NoRows /> : <Loading />;
  return (
    <div ref={element} className="fill captions" onKeyDown={onCaptionsKey}>
      <div className="caption-top">
        <Strip />
        {hasMedia && <CaptionStage />}
      </div>
      <Editor id={id} />
    </div>
  );
}

/** The tags of all the captions, or the commonest words of prose, with what can be done to each. */
import { Ellipsis, Minus, Replace, Search, Tags } from 'lucide-react';
import { memo, useState, type KeyboardEvent } from 'react';
import type { TermCount, TermKind } from '../../shared/api/captions.ts';
import type { ViewFocus, TermFilter, ViewQuery } from '../../shared/api/view.ts';
import { isAudioOnly } from '../../shared/features.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { Segmented } from '../controls/Choice.tsx';
import { IconButton } from '../controls/IconButton.tsx';
import { Notice } from '../controls/Notice.tsx';
import { Loading, Placeholder } from '../controls/Placeholder.tsx';
import { ClosePopover, Popover } from '../controls/Popover.tsx';
import { applyAndTell, captionColumnOf, openBulkEdit } from '../edits/actions.ts';
import { useCall } from '../engine/queries.ts';
import { barSize } from '../features/Histogram.tsx';
import { countSelected } from '../scrolling/selection.ts';
import { getState, setState, useStore, useWorkspace, type StoreState } from '../store/store.ts';
import { useTermKind } from './use-terms.ts';
import './captions.css';

const KINDS = [
  ['tags', 'Tags'],
  ['words', 'Words'],
] as const;
/** How many terms are listed at first, and at most after "Show more". */
const FIRST_LIMIT = 60;
const MAX_LIMIT = 3000;

type Presence = 'with' | 'without';

/** Returns the view's filter on the caption's terms, or an empty one. */
function filterOf(state: StoreState, kind: TermKind): TermFilter {
  const column = captionColumnOf(state);
  const own = state.query.filters.find((filter) => filter.column === column);
  return own && 'with' in own && own.kind === kind ? own : { kind, column, with: [], without: [] };
}

/**
 * Returns the view's focus, unless that is on rows without a caption. Those have no terms, and
 * whoever captions them wants to see the terms of the other rows.
 */
function focusOfTerms({ focus }: ViewQuery): ViewFocus | undefined {
  return focus?.kind === 'uncaptioned' ? undefined : focus;
}

/** Requires rows to be with, or without, a term. If that is required already, it no longer is. */
function toggle(kind: TermKind, term: string, presence: Presence): void {
  const state = getState();
  const before = filterOf(state, kind);
  const others = (terms: string[]) => terms.filter((each) => each !== term);
  const filter = { ...before, with: others(before.with), without: others(before.without) };
  if (!before[presence].includes(term)) filter[presence].push(term);
  const isEmpty = filter.with.length + filter.without.length === 0;
  state.narrow({ focus: focusOfTerms(state.query) });
  state.setFilter(filter.column, isEmpty ? undefined : filter);
}

function Action({ run, children }: { run(): void; children: string }) {
  return (
    <ClosePopover className="list-item" onClick={run}>
      {children}
    </ClosePopover>
  );
}

function TagActions({ tag }: { tag: string }) {
  const selected = useStore(countSelected);
  function changeSelected(kind: 'add-tags' | 'remove-tags') {
    const state = getState();
    const column = captionColumnOf(state);
    void applyAndTell({
      rows: state.chosenRows(),
      column,
      change: { kind, text: tag },
      asCaption: true,
    });
  }
  const rows = selected === 1 ? 'the selected row' : `${formatCount(selected)} selected rows`;
  return (
    <>
      {selected > 0 && (
        <>
          <Action run={() => changeSelected('add-tags')}>{`Add to ${rows}`}</Action>
          <Action run={() => changeSelected('remove-tags')}>{`Remove from ${rows}`}</Action>
          <div className="menu-line" />
        </>
      )}
      <Action run={() => openBulkEdit('all', { kind: 'rename-tag', find: tag, text: '' })}>
        Rename or merge…
      </Action>
      <Action run={() => openBulkEdit('all', { kind: 'tags-first', text: tag })}>
        Put first everywhere…
      </Action>
      <Action run={() => openBulkEdit('all', { kind: 'remove-tags', text: tag })}>
        Delete everywhere…
      </Action>
    </>
  );
}

const TermLine = memo(function TermLine({
  kind,
  text,
  count,
  highestCount,
}: TermCount & { kind: TermKind; highestCount: number }) {
  const presence = useStore((state) =>
    (['with', 'without'] as const).find((each) => filterOf(state, kind)[each].includes(text)),
  );
  const replaceWord = {
    kind: 'replace',
    find: text,
    text,
    ignoresCase: true,
    isWholeWord: true,
  } as const;
  return (
    <li className={presence === 'without' ? 'term without' : 'term'}>
      <button
        className="term-name"
        title={`Show the rows with ${text}`}
        aria-pressed={presence === 'with'}
        onClick={() => toggle(kind, text, 'with')}
      >
        <span className="clip">{text}</span>{' '}
        <span className="track">
          <i className="whole" style={{ width: barSize(count, highestCount) }} />
        </span>
        <span className="figure muted">{formatCount(count)}</span>
      </button>
      <IconButton
        label={`Show the rows without ${text}`}
        icon={Minus}
        aria-pressed={presence === 'without'}
        onClick={() => toggle(kind, text, 'without')}
      />
      {kind === 'tags' ? (
        <Popover
          label={`Change ${text}`}
          trigger={<IconButton label={`Change ${text}`} icon={Ellipsis} />}
        >
          <TagActions tag={text} />
        </Popover>
      ) : (
        <IconButton
          label={`Replace ${text}`}
          icon={Replace}
          onClick={() => openBulkEdit('all', replaceWord)}
        />
      )}
    </li>
  );
});

/** Up and down go from line to line, and from the search field into the list. */
function onKeyDown(event: KeyboardEvent<HTMLElement>): void {
  const direction = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  const stops = [...event.currentTarget.querySelectorAll<HTMLElement>('input, .term-name')];
  const at = stops.findIndex((stop) =>
    (stop.closest('li') ?? stop).contains(document.activeElement),
  );
  if (!direction || at < 0) return;
  event.preventDefault();
  stops[at + direction]?.focus();
}

function TermList({ kind, search }: { kind: TermKind; search: string }) {
  const column = useStore(captionColumnOf);
  const view = useStore((state) => state.settled?.query ?? state.query);
  const [limit, setLimit] = useState(FIRST_LIMIT);
  const query = {
    ...view,
    sort: undefined,
    focus: focusOfTerms(view),
    filters: view.filters.filter((each) => each.column !== column),
  };
  const { data, error } = useCall('terms', {
    workspace: useWorkspace().id,
    query,
    column,
    of: kind,
    search,
    limit,
  });
  if (error) return <Notice tone="error">{error.message}</Notice>;
  if (data?.of !== kind) return <Loading label="Counting" />;
  const { terms, distinct, sampled } = data;
  const noun = kind === 'tags' ? 'tag' : 'word';
  if (distinct === 0)
    return (
      <Placeholder icon={Tags} title={search ? `No such ${noun}` : `No ${kind} yet`}>
        {!search && <p>They are counted here as captions are written.</p>}
      </Placeholder>
    );
  return (
    <div className="scroll">
      <p className="muted">
        {plural(distinct, noun)}
        {sampled && `, in a sample of ${formatCount(sampled)} rows`}
      </p>
      <ul aria-label={kind === 'tags' ? 'Tags' : 'Words'}>
        {terms.map((term) => (
          <TermLine key={term.text} kind={kind} highestCount={terms[0].count} {...term} />
        ))}
      </ul>
      {distinct > limit && limit < MAX_LIMIT && (
        <button
          className="button quiet small"
          onClick={() => setLimit(Math.min(MAX_LIMIT, limit * 4))}
        >
          Show more
        </button>
      )}
    </div>
  );
}

export function TermsPane() {
  const kind = useTermKind();
  const [search, setSearch] = useState('');
  const isTranscript = isAudioOnly(useWorkspace().fields) && kind !== 'tags';
  const label = kind === 'words' ? 'Find a word' : 'Find a tag';
  return (
    <div className="fill terms" onKeyDown={onKeyDown}>
      <div className="row">
        <label className="search">
          <Search />
          <input
            className="input"
            placeholder={label}
            aria-label={label}
            maxLength={1000}
            value={search}
            onChange={({ target }) => setSearch(target.value)}
          />
        </label>
        <Segmented
          label="Count"
          value={kind ?? 'tags'}
          options={KINDS}
          onChange={(termKind) => setState({ termKind })}
        />
      </div>
      <div className="row wrap">
        {!isTranscript && (
          <>
            <button
              className="button small"
              onClick={() => openBulkEdit('all', { kind: 'tags-first', text: '' })}
            >
              Trigger word…
            </button>
            <button
              className="button small"
              onClick={() => openBulkEdit('selected', { kind: 'add-tags', text: '' })}
            >
              Add tags…
            </button>
          </>
        )}
        <button className="button small" onClick={() => openBulkEdit('shown')}>
          Replace…
        </button>
      </div>
      {kind ? <TermList kind={kind} search={search} /> : <Loading />}
    </div>
  );
}

/** The part of the form for `source`: a card for each pattern. */
import type { Evaluation } from '../../shared/api/evaluation.ts';
import type { YamlEdit } from '../../shared/config/edit.ts';
import { MAX_REPEAT, type SourceEntry } from '../../shared/config/model.ts';
import { sourceValue } from '../../shared/config/spell.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { TextInput } from '../controls/TextInput.tsx';
import { pickAndAdd } from '../sources/actions.ts';
import { useStore } from '../store/store.ts';
import { Card } from './Card.tsx';
import { AddButton, DiagnosticsAt, Labelled, splitWords, usePlace } from './inputs.tsx';

/** A config that lists thousands of shards is edited as YAML. */
const MAX_CARDS = 50;

/**
 * A short name for a pattern, from its last part without a wildcard: `shards/*.arrow` for
 * `/data/shards/*.arrow`.
 */
function nameOfSource(pattern: string): string {
  const parts = pattern.split('/').filter(Boolean);
  const last = parts.findLastIndex((part) => !/[*?]/.test(part));
  const name = parts.slice(Math.max(0, last)).join('/');
  // A pattern escapes `[`, `*` and `?` by putting them in brackets.
  return name.replace(/\[([[*?])\]/g, '$1') || pattern;
}

function SourceCard({ index, match }: { index: number; match?: Evaluation['matches'][number] }) {
  const path = ['source', index];
  const { tree, text, texts, edit } = usePlace(path);
  // An entry is a bare pattern, or a mapping whose one key is the pattern.
  const key = tree?.kind === 'map' ? [...tree.entries.keys()][0] : undefined;
  const source: SourceEntry =
    key === undefined
      ? { pattern: text(), repeat: 1, exclude: [] }
      : { pattern: key, repeat: Number(text(key, 'repeat') || 1), exclude: texts(key, 'exclude') };

  /** Touches only the part that changed where it can, so that comments inside the entry stay. */
  function editFor(member: keyof SourceEntry, next: SourceEntry): YamlEdit {
    const isBarePattern = next.repeat === 1 && next.exclude.length === 0;
    if (key === undefined || isBarePattern) return { path, value: sourceValue(next) };
    if (member === 'pattern') return { path: [...path, key], key: next.pattern };
    const value = member === 'repeat' ? BigInt(next.repeat) : next.exclude;
    return { path: [...path, key, member], value };
  }
  function change<Member extends keyof SourceEntry>(member: Member, value: SourceEntry[Member]) {
    edit([editFor(member, { ...source, [member]: value })], String([...path, member]));
  }
  function setRepeat(typed: string): boolean {
    const isValid = /^[1-9]\d*$/.test(typed) && Number(typed) <= MAX_REPEAT;
    if (isValid) change('repeat', Number(typed));
    return isValid;
  }

  return (
    <Card
      path={path}
      label="source"
      head={
        <>
          <span className="grow clip" title={source.pattern}>
            {nameOfSource(source.pattern)}
          </span>
          {source.exclude.length > 0 && (
            <span className="badge clip">without {source.exclude.join(', ')}</span>
          )}
          {source.repeat > 1 && <span className="badge">×{formatCount(source.repeat)}</span>}
          {match && !match.isFolder && (
            <span className="badge" title={`${formatCount(match.excluded)} excluded`}>
              {plural(match.shards, 'shard')}
            </span>
          )}
        </>
      }
      more={
        <>
          <TextInput
            isPath
            label="Source pattern"
            title={source.pattern}
            value={source.pattern}
            onChange={(pattern) => change('pattern', pattern)}
          />
          <div className="row">
            <Labelled label="Repeat">
              <TextInput
                className="figure"
                label="Repeat"
                value={String(source.repeat)}
                onChange={setRepeat}
              />
            </Labelled>
            <Labelled label="Exclude paths with">
              <TextInput
                label="Exclude paths with"
                placeholder="words, with commas"
                value={source.exclude.join(', ')}
                onChange={(typed) => change('exclude', splitWords(typed))}
              />
            </Labelled>
          </div>
        </>
      }
    />
  );
}

export function Sources() {
  const matches = useStore((state) => state.evaluation?.matches);
  const { length } = usePlace(['source']).items();
  return (
    <section className="stack">
      <header className="row">
        <h2 className="heading grow">Take rows from</h2>
        <AddButton onClick={() => void pickAndAdd()}>Source</AddButton>
      </header>
      {Array.from({ length: Math.min(length, MAX_CARDS) }, (_, i) => (
        <SourceCard key={i} index={i} match={matches?.[i]} />
      ))}
      {length > MAX_CARDS && (
        <p className="muted">and {formatCount(length - MAX_CARDS)} more, in the YAML tab</p>
      )}
      <DiagnosticsAt exactly path={['source']} />
    </section>
  );
}

/** The part of the form for `repeater`: entries that list rows several times, by path or by MD5. */
import type { YamlPath } from '../../shared/config/model.ts';
import { Select } from '../controls/Choice.tsx';
import { parsedBase } from '../store/parsed.ts';
import { useStore, useWorkspace } from '../store/store.ts';
import { appendToConfig } from './additions.ts';
import { Card } from './Card.tsx';
import { AddButton, FilesAt, NumberAt, usePlace, WordsAt } from './inputs.tsx';
import { addForFile, NameAndScope } from './Md5Rules.tsx';
import { nameOfRepeater } from './names.ts';
import { RuleList } from './RuleList.tsx';

const BY_KEYWORD = ['repeater', 'arrow_file_keyword'];
const BY_MD5 = ['repeater', 'md5'];
const MODES = [
  ['fixed', 'Listed rows ×'],
  ['counted', 'Count in file +'],
] as const;

function KeywordRepeaterCard({ path }: { path: YamlPath }) {
  return (
    <Card
      path={path}
      label="keyword repeater"
      head={
        <>
          <WordsAt label="Paths with" placeholder="paths with…" path={[...path, 'keyword']} />
          <span className="muted">×</span>
          <span className="rule-count">
            <NumberAt label="Repeat" path={[...path, 'repeat']} />
          </span>
        </>
      }
    />
  );
}

function Md5RepeaterCard({ path }: { path: YamlPath }) {
  const { text, setMembers } = usePlace(path);
  const { fields } = useWorkspace();
  const repeater = useStore((state) => parsedBase(state).config?.md5Repeaters[Number(path.at(-1))]);
  const isFixed = text('repeat') !== '' || text('type') === 'list';
  const setMode = (mode: string) =>
    setMembers(
      mode === 'fixed'
        ? { type: 'list', repeat: 2n, plus: undefined }
        : { type: 'dict', repeat: undefined, plus: 0n },
    );
  return (
    <Card
      path={path}
      label={`MD5 repeater ${text('name')}`}
      head={repeater ? nameOfRepeater(repeater, fields) : text('name')}
      more={
        <>
          <div className="row">
            <Select
              className="grow"
              label="How often"
              value={isFixed ? 'fixed' : 'counted'}
              options={MODES}
              onChange={setMode}
            />
            <span className="rule-count">
              <NumberAt
                label={isFixed ? 'Repeat' : 'Plus'}
                path={[...path, isFixed ? 'repeat' : 'plus']}
                placeholder="0"
              />
            </span>
          </div>
          <FilesAt label="MD5 file" path={[...path, 'path']} canAdd={false} />
          <NameAndScope path={path} />
        </>
      }
    />
  );
}

export function Repeaters() {
  return (
    <section className="stack">
      <header className="row">
        <h2 className="heading grow">Repeat</h2>
        <AddButton onClick={() => appendToConfig(BY_KEYWORD, { repeat: 2n, keyword: [] })}>
          By path
        </AddButton>
        <AddButton onClick={() => void addForFile(BY_MD5, { type: 'list', repeat: 2n })}>
          By list
        </AddButton>
      </header>
      <RuleList path={BY_KEYWORD} card={(path) => <KeywordRepeaterCard path={path} />} />
      <RuleList path={BY_MD5} card={(path) => <Md5RepeaterCard path={path} />} />
    </section>
  );
}

/** The part of the form for `filter.md5`: rules that look a row's MD5 up in files. */
import { fileName } from '../../shared/config/describe.ts';
import type { YamlPath } from '../../shared/config/model.ts';
import type { YamlValue } from '../../shared/config/spell.ts';
import { resolvePlain } from '../../shared/config/yaml-tree.ts';
import { Select } from '../controls/Choice.tsx';
import { TextInput } from '../controls/TextInput.tsx';
import { pick } from '../opening/open.ts';
import { parsedBase } from '../store/parsed.ts';
import { requireWorkspace, useStore } from '../store/store.ts';
import { appendToConfig } from './additions.ts';
import { Card } from './Card.tsx';
import { AddButton, FilesAt, Labelled, ScopeAt, TextAt, usePlace } from './inputs.tsx';
import { countedRules, titleOfRule } from './names.ts';
import { NUMBER_ACTIONS } from './rule-choices.ts';
import { RuleList } from './RuleList.tsx';

const PATH = ['filter', 'md5'];
const VERDICTS = [
  ['drop', 'Drop'],
  ['keep', 'Keep only'],
] as const;
const TESTS = [
  ['in', 'listed'],
  ['not_in', 'not listed'],
  ...NUMBER_ACTIONS.map(([action, sign]) => [action, `value ${sign}`] as const),
] as const;

/**
 * Asks for a file of MD5s, and appends to the list at `path` an entry that is named after the file.
 */
export async function addForFile(path: YamlPath, rest: Record<string, YamlValue>): Promise<void> {
  const [file] = await pick({
    title: 'Choose a file of MD5s',
    want: 'file',
    start: requireWorkspace().folder,
  });
  if (file)
    appendToConfig(path, { name: fileName(file).replace(/\.\w+$/, ''), path: file, ...rest });
}

export function NameAndScope({ path }: { path: YamlPath }) {
  return (
    <div className="row">
      <Labelled label="Name">
        <TextAt label="Name" path={[...path, 'name']} />
      </Labelled>
      <ScopeAt path={path} />
    </div>
  );
}

function Md5RuleCard({ path }: { path: YamlPath }) {
  const { text, setMembers } = usePlace(path);
  const title = useStore((state) => {
    const { config } = parsedBase(state);
    const rule = config?.md5Rules[Number(path.at(-1))];
    const counts = rule && state.funnel?.steps[countedRules(state).indexOf(rule)];
    return rule && titleOfRule(rule, requireWorkspace(state).fields, counts?.failing);
  });
  const target = usePlace([...path, 'target']);
  const isValid = resolvePlain(text('is_valid')) === true;
  function setTest(action: string) {
    const isList = action === 'in' || action === 'not_in';
    if (isList) setMembers({ type: 'list', action, target: undefined });
    else if (text('type') === 'dict') setMembers({ type: 'dict', action });
    else setMembers({ type: 'dict', action, target: 0n, is_valid: isValid });
  }
  return (
    <Card
      path={path}
      label={`MD5 rule ${text('name')}`}
      head={title ?? text('name')}
      more={
        <>
          <div className="row">
            <Select
              className="grow"
              label="Verdict on hits"
              value={isValid ? 'keep' : 'drop'}
              options={VERDICTS}
              onChange={(value) => setMembers({ is_valid: value === 'keep' })}
            />
            <Select<string>
              className="grow"
              label="Test"
              value={text('action')}
              options={TESTS}
              onChange={setTest}
            />
            {text('type') === 'dict' && (
              <TextInput
                className="grow"
                label="Target"
                value={target.text()}
                onChange={(typed) => target.set(resolvePlain(typed) ?? typed)}
              />
            )}
          </div>
          <FilesAt label="MD5 file" path={[...path, 'path']} />
          <NameAndScope path={path} />
        </>
      }
    />
  );
}

export function Md5Rules() {
  return (
    <section className="stack">
      <header className="row">
        <h2 className="heading grow">Lists</h2>
        <AddButton
          onClick={() => void addForFile(PATH, { type: 'list', action: 'in', is_valid: false })}
        >
          MD5 list
        </AddButton>
      </header>
      <RuleList path={PATH} card={(path) => <Md5RuleCard path={path} />} />
    </section>
  );
}

import { fileName } from '../../shared/config/describe.ts';
import type { YamlPath } from '../../shared/config/model.ts';
import type { YamlValue } from '../../shared/config/spell.ts';
import { resolvePlain } from '../../shared/config/yaml-tree.ts';
import { Select } from '../controls/Choice.tsx';
import { TextInput } from '../controls/TextInput.tsx';
import { pick } from '../opening/open.ts';
import { openWorkspace } from '../store/store.ts';
import { append } from './additions.ts';
import { AddButton, Card, FilesAt, Labelled, ScopeAt, TextAt, usePlace } from './fields.tsx';
import { NUMBER_ACTIONS } from './rule-choices.ts';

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

/** Asks for a file, and adds an entry for it that is named after it. */
export async function addForFile(path: YamlPath, rest: Record<string, YamlValue>): Promise<void> {
  const [file] = await pick({
    title: 'Choose a file of MD5s',
    want: 'file',
    start: openWorkspace().folder,
  });
  if (file) append(path, { name: fileName(file).replace(/\.\w+$/, ''), path: file, ...rest });
}

export function NameAndScope({ path }: { path: YamlPath }) {
  return (
    <>
      <Labelled label="Name">
        <TextAt label="Name" path={[...path, 'name']} />
      </Labelled>
      <ScopeAt path={path} />
    </>
  );
}

function Md5Card({ path }: { path: YamlPath }) {
  const { text, texts, setMembers } = usePlace(path);
  const target = usePlace([...path, 'target']);
  const isValid = resolvePlain(text('is_valid')) === true;
  function setTest(action: string) {
    const isList = action === 'in' || action === 'not_in';
    const value = isList
      ? { target: undefined }
      : text('type') !== 'dict' && { target: 0n, is_valid: isValid };
    setMembers({ type: isList ? 'list' : 'dict', action, ...value });
  }
  return (
    <Card
      path={path}
      label={`MD5 rule ${text('name')}`}
      isSet={texts('arrow_file_keyword').length > 0}
      more={<NameAndScope path={path} />}
      head={
        <>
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
        </>
      }
    >
      <FilesAt label="MD5 file" path={[...path, 'path']} />
    </Card>
  );
}

export function Md5Rules() {
  return (
    <section className="stack">
      <header className="row">
        <h2 className="heading grow">By MD5</h2>
        <AddButton
          onClick={() => void addForFile(PATH, { type: 'list', action: 'in', is_valid: false })}
        >
          MD5 rule
        </AddButton>
      </header>
      {usePlace(PATH)
        .items()
        .map((_, i) => (
          <Md5Card key={i} path={[...PATH, i]} />
        ))}
    </section>
  );
}

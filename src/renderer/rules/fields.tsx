/** Inputs that each show and change one place of a config's text. */
import { FolderOpen, Plus } from 'lucide-react';
import { createContext, use, type ReactNode } from 'react';
import type { DocumentName } from '../../shared/api/dataset.ts';
import type { Edit } from '../../shared/config/edit.ts';
import type { YamlPath } from '../../shared/config/model.ts';
import type { YamlValue } from '../../shared/config/spell.ts';
import { treeAt, type Tree } from '../../shared/config/yaml-tree.ts';
import { parsePythonFloat } from '../../shared/python.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { Notice } from '../controls/Notice.tsx';
import { TextInput } from '../controls/TextInput.tsx';
import { pick } from '../opening/open.ts';
import { diagnosticsOf, parsedDocument } from '../store/parsed.ts';
import { getState, setState, useStore } from '../store/store.ts';

export const FormDocument = createContext<DocumentName>('base');

function textOf(tree: Tree | undefined): string {
  return tree?.kind === 'scalar' ? tree.text : '';
}

/** The place at `path`, with ways to read and change what lies under it. */
export function usePlace(path: YamlPath) {
  const name = use(FormDocument);
  const tree = treeAt(
    useStore((state) => parsedDocument(state, name).tree),
    path,
  );
  const edit = (edits: Edit[], source?: string) => {
    getState().edit(name, edits, source);
    setState({ activeDocument: name });
  };
  const items = (...keys: YamlPath): Tree[] => {
    const found = treeAt(tree, keys);
    return found?.kind === 'list'
      ? found.items
      : found && (found.kind === 'map' || textOf(found))
        ? [found]
        : [];
  };
  return {
    tree,
    edit,
    items,
    text: (...keys: YamlPath) => textOf(treeAt(tree, keys)),
    texts: (...keys: YamlPath) => items(...keys).map(textOf),
    /** Typing in one field is undone as one change. */
    set: (value: YamlValue | undefined) => edit([{ path, value }], String(path)),
    setMembers: (members: Record<string, YamlValue | undefined>) =>
      edit(Object.entries(members).map(([key, value]) => ({ path: [...path, key], value }))),
  };
}

interface FieldProps {
  label: string;
  path: YamlPath;
  placeholder?: string;
  /** An empty field removes the key. */
  optional?: boolean;
}

export function Labelled({ label, children }: { label: string; children: ReactNode }) {
  return (
    <label className="field grow">
      <span>{label}</span>
      {children}
    </label>
  );
}

export function TextAt({ label, path, placeholder, optional }: FieldProps) {
  const place = usePlace(path);
  return (
    <TextInput
      className="grow"
      label={label}
      placeholder={placeholder}
      value={place.text()}
      onChange={(text) => place.set(text || (optional ? undefined : ''))}
    />
  );
}

export function parseNumber(text: string, isFloat: boolean): bigint | number | undefined {
  if (isFloat) return parsePythonFloat(text);
  return /^\s*-?\d{1,30}\s*$/.test(text) ? BigInt(text) : undefined;
}

export function NumberAt({
  label,
  path,
  placeholder,
  optional,
  isFloat = false,
}: FieldProps & { isFloat?: boolean }) {
  const place = usePlace(path);
  function change(text: string): boolean {
    const value = parseNumber(text, isFloat);
    if (value === undefined && !(optional && text === '')) return false;
    place.set(value);
    return true;
  }
  return (
    <TextInput
      className="grow figure"
      label={label}
      placeholder={placeholder}
      inputMode="decimal"
      value={place.text()}
      onChange={change}
    />
  );
}

export function splitWords(text: string): string[] {
  return text
    .split(',')
    .map((word) => word.trim())
    .filter(Boolean);
}

export function WordsAt({
  label,
  path,
  placeholder = 'words, with commas between',
  optional,
}: FieldProps) {
  const place = usePlace(path);
  const change = (text: string) =>
    place.set(optional && splitWords(text).length === 0 ? undefined : splitWords(text));
  return (
    <TextInput
      className="grow"
      label={label}
      placeholder={placeholder}
      value={place.texts().join(', ')}
      onChange={change}
    />
  );
}

/** A line for each file. Emptying one of several removes it. */
export function FilesAt({
  label,
  path,
  optional,
  canAdd = true,
}: FieldProps & { canAdd?: boolean }) {
  const place = usePlace(path);
  const files = place.texts().length > 0 ? place.texts() : [''];
  function setFile(index: number, file: string) {
    const next = [...files.slice(0, index), file, ...files.slice(index + 1)].filter(Boolean);
    place.set(next.length > 1 ? next : (next[0] ?? (optional ? undefined : '')));
  }
  const choose = async (index: number) =>
    (await pick({ title: label, want: 'file', start: files[index] || undefined })).forEach((file) =>
      setFile(index, file),
    );
  return files.map((file, i) => (
    <div key={i} className="row">
      <TextInput
        lazy
        isPath
        className="grow"
        label={label}
        title={file}
        placeholder=".txt, .json or .pkl"
        value={file}
        onChange={(text) => setFile(i, text)}
      />
      <IconButton label="Choose the file" icon={FolderOpen} onClick={() => void choose(i)} />
      {canAdd && i === files.length - 1 && (
        <IconButton
          label="Add another file"
          icon={Plus}
          onClick={() => void choose(files.length)}
        />
      )}
    </div>
  ));
}

export function useDiagnostics() {
  const documents = useStore((state) => state.documents);
  const evaluation = useStore((state) => state.evaluation);
  return diagnosticsOf({ documents, evaluation }, use(FormDocument));
}

/** What is wrong at `path`. With `exactly`, only what is said of that value as a whole. */
export function Remarks({ path, exactly }: { path: YamlPath; exactly?: boolean }) {
  const [start, end] = usePlace(path).tree?.span ?? [-1, -1];
  const own = useDiagnostics().filter(({ span }) =>
    exactly
      ? span[0] === start && span[1] === end
      : span[0] >= start && span[1] <= end && span[1] > 0,
  );
  return own.map(({ severity, message }, i) => (
    <Notice key={i} tone={severity === 'idk' ? 'note' : severity}>
      {message}
    </Notice>
  ));
}

export function ScopeAt({ path }: { path: YamlPath }) {
  const label = 'Only paths with';
  return (
    <Labelled label={label}>
      <WordsAt
        optional
        label={label}
        path={[...path, 'arrow_file_keyword']}
        placeholder="any path"
      />
    </Labelled>
  );
}

export function AddButton({ children, onClick }: { children: string; onClick(): void }) {
  return (
    <button
      className="button quiet small"
      aria-label={`Add ${children.toLowerCase()}`}
      onClick={onClick}
    >
      <Plus /> {children}
    </button>
  );
}

/** Inputs that each show and change one place of a config's text. */
import { FolderOpen, Plus } from 'lucide-react';
import { createContext, use, type ReactNode } from 'react';
import type { DocumentName } from '../../shared/api/dataset.ts';
import type { YamlEdit } from '../../shared/config/edit.ts';
import type { YamlPath } from '../../shared/config/model.ts';
import type { YamlValue } from '../../shared/config/spell.ts';
import {
  treeAt,
  type Diagnostic,
  type TextSpan,
  type YamlTree,
} from '../../shared/config/yaml-tree.ts';
import { parsePythonFloat } from '../../shared/python.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { Notice } from '../controls/Notice.tsx';
import { TextInput } from '../controls/TextInput.tsx';
import { pick } from '../opening/open.ts';
import { diagnosticsOf, parsedDocument } from '../store/parsed.ts';
import { getState, setState, useStore } from '../store/store.ts';

/** Which of the two configs the inputs inside show. */
export const FormDocument = createContext<DocumentName>('base');

function textOf(tree: YamlTree | undefined): string {
  return tree?.kind === 'scalar' ? tree.text : '';
}

/**
 * Reads and changes the place at `path` in the config. `text`, `texts` and `items` take further
 * keys, which lead on from there.
 */
export function usePlace(path: YamlPath) {
  const name = use(FormDocument);
  const root = useStore((state) => parsedDocument(state, name).tree);
  const tree = treeAt(root, path);
  const edit = (edits: YamlEdit[], typedIn?: string) => {
    getState().edit(name, edits, typedIn);
    setState({ activeDocument: name });
  };
  const items = (...keys: YamlPath): YamlTree[] => {
    const found = treeAt(tree, keys);
    if (found?.kind === 'list') return found.items;
    // A lone value counts as a list of one, and an empty one as a list of none.
    return found && (found.kind === 'map' || textOf(found)) ? [found] : [];
  };
  return {
    tree,
    edit,
    items,
    text: (...keys: YamlPath) => textOf(treeAt(tree, keys)),
    texts: (...keys: YamlPath) => items(...keys).map(textOf),
    /** Sets the place. The keystrokes in one input are undone as one change. */
    set: (value: YamlValue | undefined) => edit([{ path, value }], String(path)),
    setMembers: (members: Record<string, YamlValue | undefined>) =>
      edit(Object.entries(members).map(([key, value]) => ({ path: [...path, key], value }))),
  };
}

interface InputProps {
  label: string;
  path: YamlPath;
  placeholder?: string;
  /** If set, emptying the input removes the key. */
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

export function TextAt({ label, path, placeholder, optional }: InputProps) {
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

function parseNumber(text: string, isFloat: boolean): bigint | number | undefined {
  if (isFloat) return parsePythonFloat(text);
  return /^\s*-?\d{1,30}\s*$/.test(text) ? BigInt(text) : undefined;
}

export function NumberAt({
  label,
  path,
  placeholder,
  optional,
  isFloat = false,
}: InputProps & { isFloat?: boolean }) {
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

/** An input for a list of words, with commas between. */
export function WordsAt({
  label,
  path,
  placeholder = 'words, with commas between',
  optional,
}: InputProps) {
  const place = usePlace(path);
  function change(text: string) {
    const words = splitWords(text);
    place.set(optional && words.length === 0 ? undefined : words);
  }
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

/** An input for each file of a `path`. Emptying one of several removes it. */
export function FilesAt({
  label,
  path,
  optional,
  canAdd = true,
}: InputProps & { canAdd?: boolean }) {
  const place = usePlace(path);
  const files = place.texts().length > 0 ? place.texts() : [''];
  function setFile(index: number, file: string) {
    const next = [...files.slice(0, index), file, ...files.slice(index + 1)].filter(Boolean);
    if (next.length === 0) place.set(optional ? undefined : '');
    else place.set(next.length === 1 ? next[0] : next);
  }
  async function choose(index: number) {
    const chosen = await pick({ title: label, want: 'file', start: files[index] || undefined });
    chosen.forEach((file) => setFile(index, file));
  }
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

/** Whether a diagnostic is about a part of a span. One at `[0, 0]` is about the whole config. */
export function liesWithin({ span }: Diagnostic, [start, end]: TextSpan): boolean {
  return span[1] > 0 && span[0] >= start && span[1] <= end;
}

export function DiagnosticNotices({ diagnostics }: { diagnostics: Diagnostic[] }) {
  return diagnostics.map(({ severity, message }, i) => (
    <Notice key={i} tone={severity === 'idk' ? 'note' : severity}>
      {message}
    </Notice>
  ));
}

/**
 * Shows what is wrong at or under `path`. With `exactly`, only what is said of that whole value.
 */
export function DiagnosticsAt({ path, exactly }: { path: YamlPath; exactly?: boolean }) {
  const span = usePlace(path).tree?.span;
  const diagnostics = useDiagnostics();
  if (!span) return null;
  const isHere = (each: Diagnostic) =>
    exactly ? each.span[0] === span[0] && each.span[1] === span[1] : liesWithin(each, span);
  return <DiagnosticNotices diagnostics={diagnostics.filter(isHere)} />;
}

/** The input for `arrow_file_keyword`, which confines an entry to some shards. */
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

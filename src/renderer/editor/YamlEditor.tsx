/**
 * The YAML tab: an editor that shares a config's text with the store, and the list of what is wrong
 * with that text.
 */
import { useEffect, useRef, useState } from 'react';
import type { DocumentName } from '../../shared/api/dataset.ts';
import { lineAndColumn, type Diagnostic } from '../../shared/config/yaml-tree.ts';
import { windowWording } from '../../shared/window-wording.ts';
import { Segmented } from '../controls/Choice.tsx';
import { useIsDark } from '../controls/hooks.ts';
import { Notice } from '../controls/Notice.tsx';
import { diagnosticsOf } from '../store/parsed.ts';
import { getState, setState, useStore, useWorkspace, type StoreState } from '../store/store.ts';
import { applyTheme, monaco } from './monaco.ts';
import './editor.css';

const DOCUMENT_NAMES = [
  ['base', 'Base config'],
  ['multireso', 'Multireso config'],
] as const;
const SEVERITIES = {
  error: monaco.MarkerSeverity.Error,
  warning: monaco.MarkerSeverity.Warning,
  idk: monaco.MarkerSeverity.Info,
};
const MAX_DIAGNOSTICS_LISTED = 50;

const OPTIONS: monaco.editor.IStandaloneEditorConstructionOptions = {
  language: 'yaml',
  automaticLayout: true,
  fixedOverflowWidgets: true,
  minimap: { enabled: false },
  fontFamily: getComputedStyle(document.documentElement).getPropertyValue('--mono'),
  fontSize: 12,
  lineNumbersMinChars: 3,
  lineDecorationsWidth: 8,
  tabSize: 2,
  wordWrap: 'on',
  wrappingIndent: 'indent',
  scrollBeyondLastLine: false,
  overviewRulerLanes: 0,
  renderLineHighlight: 'none',
  padding: { top: 8 },
  wordBasedSuggestions: 'off',
  acceptSuggestionOnEnter: 'smart',
  quickSuggestions: { other: true, strings: true },
  bracketPairColorization: { enabled: false },
};

function rangeOf(model: monaco.editor.ITextModel, [start, end]: Diagnostic['span']): monaco.Range {
  return monaco.Range.fromPositions(model.getPositionAt(start), model.getPositionAt(end));
}

/**
 * The part of a span that is on its first line. Underlining that is enough to find a whole rule by.
 */
function firstLineOf(model: monaco.editor.ITextModel, span: Diagnostic['span']): monaco.Range {
  const range = rangeOf(model, span);
  const line = range.startLineNumber;
  return range.endLineNumber > line
    ? range.setEndPosition(line, model.getLineMaxColumn(line))
    : range;
}

/** Replaces only what differs, so that the cursor and the scroll position stay. */
function showText(model: monaco.editor.ITextModel, text: string): void {
  const old = model.getValue();
  if (old === text) return;
  let start = 0;
  let sameAtEnd = 0;
  while (start < old.length && old[start] === text[start]) start++;
  const remaining = Math.min(old.length, text.length) - start;
  while (sameAtEnd < remaining && old.at(-1 - sameAtEnd) === text.at(-1 - sameAtEnd)) sameAtEnd++;
  model.applyEdits([
    {
      range: rangeOf(model, [start, old.length - sameAtEnd]),
      text: text.slice(start, text.length - sameAtEnd),
    },
  ]);
}

/** Makes an editor in `element`, and keeps its text and its underlinings in step with the store. */
function attach(element: HTMLElement, name: DocumentName) {
  const editor = monaco.editor.create(element, {
    ...OPTIONS,
    ariaLabel: `YAML of the ${name} config`,
    value: getState().documents[name].text,
  });
  let isApplyingStoreText = false;
  function follow(state: StoreState) {
    const model = editor.getModel();
    if (!model) return;
    isApplyingStoreText = true;
    showText(model, state.documents[name].text);
    isApplyingStoreText = false;
    const markers = diagnosticsOf(state, name).map(({ severity, message, span }) => ({
      ...firstLineOf(model, span),
      message: windowWording(message).text,
      severity: SEVERITIES[severity],
    }));
    monaco.editor.setModelMarkers(model, 'quiver', markers);
  }
  follow(getState());
  editor.onDidChangeModelContent(() => {
    if (!isApplyingStoreText) getState().setText(name, editor.getValue(), 'editor');
  });
  const unsubscribe = useStore.subscribe((state, before) => {
    if (state.documents !== before.documents || state.evaluation !== before.evaluation)
      follow(state);
  });
  return { editor, unsubscribe };
}

function DiagnosticList({ name, onPick }: { name: DocumentName; onPick(offset: number): void }) {
  const documents = useStore((state) => state.documents);
  const evaluation = useStore((state) => state.evaluation);
  const diagnostics = diagnosticsOf({ documents, evaluation }, name);
  if (diagnostics.length === 0) return null;
  return (
    <div className="diagnostics stack">
      {diagnostics.slice(0, MAX_DIAGNOSTICS_LISTED).map(({ severity, message, span }, i) => (
        <button key={i} onClick={() => onPick(span[0])}>
          <Notice tone={severity === 'idk' ? 'note' : severity}>
            Line {lineAndColumn(documents[name].text, span[0]).line}: {windowWording(message).text}
          </Notice>
        </button>
      ))}
    </div>
  );
}

export default function YamlEditor() {
  const hasRules = !useWorkspace().index;
  const name = useStore((state) => (hasRules ? state.activeDocument : 'multireso'));
  const isDark = useIsDark();
  const [element, setElement] = useState<HTMLElement | null>(null);
  const editorRef = useRef<monaco.editor.IStandaloneCodeEditor>(undefined);
  useEffect(() => applyTheme(isDark), [isDark]);
  useEffect(() => {
    if (!element) return;
    setState({ activeDocument: name });
    const { editor, unsubscribe } = attach(element, name);
    editorRef.current = editor;
    return () => {
      unsubscribe();
      editor.dispose();
    };
  }, [element, name]);

  function goTo(offset: number) {
    const position = editorRef.current?.getModel()?.getPositionAt(offset);
    if (!position) return;
    editorRef.current?.setPosition(position);
    editorRef.current?.revealPositionInCenterIfOutsideViewport(position);
    editorRef.current?.focus();
  }

  return (
    <>
      {hasRules && (
        <div className="editor-top">
          <Segmented
            label="Which config"
            value={name}
            options={DOCUMENT_NAMES}
            onChange={(activeDocument) => setState({ activeDocument })}
          />
        </div>
      )}
      <div className="editor" ref={setElement} />
      <DiagnosticList name={name} onPick={goTo} />
    </>
  );
}

/** Sets Monaco up with only the features that a config needs, and the hints of `hints.ts`. */
import * as monaco from 'monaco-editor/editor';
import 'monaco-editor/features/bracketMatching/register';
import 'monaco-editor/features/clipboard/register';
import 'monaco-editor/features/codicon/register';
import 'monaco-editor/features/comment/register';
import 'monaco-editor/features/find/register';
import 'monaco-editor/features/hover/register';
import 'monaco-editor/features/linesOperations/register';
import 'monaco-editor/features/multicursor/register';
import 'monaco-editor/editor/contrib/suggest/browser/suggestController';
import 'monaco-editor/features/toggleTabFocusMode/register';
import 'monaco-editor/features/wordOperations/register';
import 'monaco-editor/languages/definitions/yaml/register';
import { spellFlow } from '../../shared/config/spell.ts';
import { getState } from '../store/store.ts';
import { hintsAt } from './hints.ts';

export { monaco };

Object.assign(window, {
  MonacoEnvironment: { getWorker: () => new Worker('editor.worker.js', { type: 'module' }) },
});

// Monaco's styles are a file of their own, so that the first screen does not wait for them.
document.head.append(
  Object.assign(document.createElement('link'), { rel: 'stylesheet', href: 'editor.css' }),
);

/** The word at a position, its range, and the hints for what may stand there. */
function wordAt(model: monaco.editor.ITextModel, position: monaco.Position) {
  const { word, startColumn, endColumn } = model.getWordAtPosition(position) ?? {
    word: '',
    startColumn: position.column,
    endColumn: position.column,
  };
  const range = new monaco.Range(position.lineNumber, startColumn, position.lineNumber, endColumn);
  const { activeDocument, workspace } = getState();
  return {
    word,
    range,
    hints: hintsAt(
      activeDocument,
      model.getValue(),
      model.getOffsetAt(range.getStartPosition()),
      workspace?.fields ?? [],
    ),
  };
}

monaco.languages.registerCompletionItemProvider('yaml', {
  provideCompletionItems(model, position) {
    const { range, hints } = wordAt(model, position);
    const { Property, Value } = monaco.languages.CompletionItemKind;
    const spell = (word: string) => (word === 'true' || word === 'false' ? word : spellFlow(word));
    const suggestions = hints.map(({ word, meaning, isKey }) => ({
      label: word,
      detail: meaning.replaceAll('`', ''),
      kind: isKey ? Property : Value,
      insertText: isKey ? `${word}: ` : spell(word),
      range,
    }));
    return { suggestions };
  },
});

monaco.languages.registerHoverProvider('yaml', {
  provideHover(model, position) {
    const { word, range, hints } = wordAt(model, position);
    const hint = hints.find((each) => each.word === word);
    if (!hint) return undefined;
    // A column's type can hold names from the data, which must not be read as Markdown.
    const value = hint.isKey ? hint.meaning : hint.meaning.replace(/[^\w\s]/g, '\\$&');
    return { range, contents: [{ value }] };
  },
});

const DARK_COLOURS = { key: 'adafff', text: 'e8e8ee', number: 'f0c36a', comment: 'a3a5b3' };
const LIGHT_COLOURS = { key: '4043c4', text: '1b1c22', number: '7d5200', comment: '5c5e6c' };

export function applyTheme(isDark: boolean): void {
  const { key, text, number, comment } = isDark ? DARK_COLOURS : LIGHT_COLOURS;
  const colours = {
    type: key,
    'string.yaml': text,
    string: text,
    number,
    keyword: number,
    comment,
    operators: comment,
    delimiter: comment,
  };
  monaco.editor.defineTheme('quiver', {
    base: isDark ? 'vs-dark' : 'vs',
    inherit: true,
    rules: Object.entries(colours).map(([token, foreground]) => ({ token, foreground })),
    colors: {
      'editor.background': isDark ? '#1c1d22' : '#ffffff',
      'editorLineNumber.foreground': `#${comment}`,
    },
  });
  monaco.editor.setTheme('quiver');
}

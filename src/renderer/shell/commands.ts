/** What the menus and the keyboard can ask for. */
import { flushSync } from 'react-dom';
import { COMMANDS, type CommandName } from '../../shared/api/desktop.ts';
import { openBulkEdit } from '../edits/actions.ts';
import { desktop } from '../engine/desktop.ts';
import { askModel } from '../models/captioning.ts';
import { closeWorkspace, open, pickAndOpen } from '../opening/open.ts';
import { saveDocument } from '../rules/save.ts';
import { pickAndAdd } from '../sources/actions.ts';
import { saveDrafts } from '../store/drafts.ts';
import { refreshSources } from '../store/follow-sources.ts';
import { moveInHistory, undo } from '../store/project.ts';
import { getState, requireWorkspace, setState, type StoreState } from '../store/store.ts';
import { IS_MAC } from './platform.ts';
import { canShow } from './tabs.ts';

/**
 * True if the focus is in a text field whose Undo is the browser's. In a config's fields Undo is the
 * project's, as it is in a caption's box until something is typed there.
 */
function isInPlainField(): boolean {
  const focused = document.activeElement;
  const isField = focused?.matches('textarea, input:not([type=checkbox], [type=range])') ?? false;
  return isField && !focused?.closest('[data-undoes-project]');
}

function showAndFocus(change: Partial<StoreState>, selector: string): void {
  flushSync(() => setState(change));
  document.querySelector<HTMLElement>(selector)?.focus();
}

const ANYWHERE: Partial<Record<CommandName, () => unknown>> = {
  open: () => pickAndOpen('folder'),
  openFiles: () => pickAndOpen('files'),
  shortcuts: () => setState({ dialog: 'shortcuts' }),
};

const IN_WORKSPACE: Partial<Record<CommandName, () => unknown>> = {
  close: closeWorkspace,
  save: () => saveDocument(getState().activeDocument, false),
  saveAs: () => saveDocument(getState().activeDocument, true),
  export() {
    setState({ dialog: 'export' });
    // An export is made of what is on disk now.
    if (requireWorkspace().project?.sources.some(({ isListed }) => isListed)) void refreshSources();
  },
  undo,
  redo: () => moveInHistory('redo'),
  addSource: pickAndAdd,
  refresh: refreshSources,
  search: () => document.querySelector<HTMLInputElement>('input[type=search]')?.select(),
  goTo: () => document.querySelector<HTMLInputElement>('.go-to input')?.select(),
  gallery: () => showAndFocus({ tab: 'gallery' }, '.gallery'),
  captions() {
    if (canShow('captions', requireWorkspace()))
      showAndFocus({ tab: 'captions' }, '.caption-box textarea');
  },
  rows: () => setState({ tab: 'rows' }),
  features: () => setState({ tab: 'features' }),
  buckets() {
    if (canShow('buckets', requireWorkspace())) setState({ tab: 'buckets' });
  },
  quality: () => setState({ tab: 'quality' }),
  tags: () => showAndFocus({ sideTab: 'terms' }, '.terms input'),
  replace: () => openBulkEdit('shown'),
  askModel,
  writeBack: () => setState({ dialog: 'write-back' }),
};

export function runCommand(name: CommandName): void {
  const { workspace } = getState();
  if ((name === 'undo' || name === 'redo') && isInPlainField())
    return void document.execCommand(name);
  void saveDrafts();
  const available = workspace ? { ...ANYWHERE, ...IN_WORKSPACE } : ANYWHERE;
  available[name]?.();
}

function isCommandName(name: string): name is CommandName {
  return name in COMMANDS;
}

function commandFor(event: KeyboardEvent): CommandName | undefined {
  const hasModifier = IS_MAC ? event.metaKey : event.ctrlKey;
  if (!hasModifier || event.altKey) return undefined;
  // Only with a letter is Shift part of a shortcut: some keyboards need it to type `/` or a digit.
  const shift = event.shiftKey && /^[a-z]$/i.test(event.key) ? 'Shift+' : '';
  const keys = `CmdOrCtrl+${shift}${event.key.toUpperCase()}`;
  if (keys === 'CmdOrCtrl+Y') return 'redo';
  return Object.keys(COMMANDS)
    .filter(isCommandName)
    .find((name) => COMMANDS[name].keys === keys);
}

function onKeyDown(event: KeyboardEvent): void {
  const name = commandFor(event);
  if (!name) return;
  const isInEditor = document.activeElement?.closest('.monaco-editor');
  // The editor has its own find, and comments a line with the keys that list the shortcuts.
  if (isInEditor && (name === 'search' || name === 'shortcuts')) return;
  event.preventDefault();
  if (isInEditor) event.stopPropagation();
  runCommand(name);
}

export function listenForCommands(): void {
  desktop?.listen((message) => {
    if ('open' in message) void open({ paths: message.open });
    else runCommand(message.command);
  });
  window.addEventListener('keydown', onKeyDown, { capture: true });
}

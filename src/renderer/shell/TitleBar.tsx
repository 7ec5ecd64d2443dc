import {
  FolderOpen,
  History,
  Keyboard,
  Monitor,
  Moon,
  Redo2,
  Sun,
  Undo2,
  Workflow,
  X,
} from 'lucide-react';
import { fileName } from '../../shared/config/describe.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { ClosePopover, Popover } from '../controls/Popover.tsx';
import { open } from '../opening/open.ts';
import { moveInHistory, undo } from '../store/project.ts';
import { setState, useStore } from '../store/store.ts';
import { runCommand } from './commands.ts';

const THEMES = {
  system: { icon: Monitor, next: 'light' },
  light: { icon: Sun, next: 'dark' },
  dark: { icon: Moon, next: 'system' },
} as const;

function Recent() {
  const recent = useStore((state) => state.recent);
  return (
    <Popover
      label="Recent"
      trigger={<IconButton label="Recent" icon={History} disabled={recent.length === 0} />}
    >
      {recent.map((request) => (
        <ClosePopover
          key={String(request.paths)}
          className="list-item"
          title={request.paths.join('\n')}
          onClick={() => void open(request)}
        >
          <span className="clip">{fileName(request.paths[0])}</span>
        </ClosePopover>
      ))}
    </Popover>
  );
}

function HistoryButtons() {
  const { canUndo, canRedo } = useStore((state) => state.history);
  return (
    <>
      <IconButton label="Undo" icon={Undo2} disabled={!canUndo} onClick={undo} />
      <IconButton
        label="Redo"
        icon={Redo2}
        disabled={!canRedo}
        onClick={() => void moveInHistory('redo')}
      />
    </>
  );
}

export function TitleBar() {
  const workspace = useStore((state) => state.workspace);
  const theme = useStore((state) => state.preferences.theme);
  const prefer = useStore((state) => state.prefer);
  const folder = workspace?.project?.folder;
  const name = folder ? fileName(folder) : workspace?.name;
  return (
    <header className="title-bar row">
      <title>{name ? `${name} – Quiver` : 'Quiver'}</title>
      <img src="icon.svg" alt="" width={20} height={20} />
      {name ? <h1 className="clip">{name}</h1> : <strong>Quiver</strong>}
      <span className="muted clip grow">
        {folder ? `Saved in ${folder}` : workspace?.paths.join(', ')}
      </span>
      {workspace && <HistoryButtons />}
      {workspace && (
        <button className="button small" onClick={() => setState({ dialog: 'transform' })}>
          <Workflow /> Transform…
        </button>
      )}
      {workspace && (
        <button className="button small" onClick={() => runCommand('open')}>
          <FolderOpen /> Open…
        </button>
      )}
      <Recent />
      <IconButton
        label={`Theme: ${theme}`}
        icon={THEMES[theme].icon}
        onClick={() => prefer({ theme: THEMES[theme].next })}
      />
      <IconButton
        label="Keyboard shortcuts"
        icon={Keyboard}
        onClick={() => runCommand('shortcuts')}
      />
      {workspace && (
        <IconButton label="Close dataset" icon={X} onClick={() => runCommand('close')} />
      )}
    </header>
  );
}

import { COMMANDS } from '../../shared/api/desktop.ts';
import { Dialog } from '../controls/Dialog.tsx';
import { closeDialog } from '../store/store.ts';
import { IS_MAC } from './commands.ts';

const IN_VIEWS = [
  { label: 'Move among tiles', keys: '←+↑+↓+→' },
  { label: 'Extend the selection', keys: 'Shift+→' },
  { label: 'Select all in the view', keys: 'CmdOrCtrl+A' },
  { label: 'Clear the selection', keys: 'Esc' },
  { label: 'Open the details', keys: 'Enter' },
  { label: 'Move the crop, in the details', keys: 'C' },
  { label: 'Play or pause audio', keys: 'Space' },
  { label: 'Exclude the selected rows', keys: 'Delete' },
  { label: 'Copy a cell', keys: 'CmdOrCtrl+C' },
  { label: 'Complete in the YAML editor', keys: 'Ctrl+Space' },
  { label: 'Let Tab leave the editor', keys: IS_MAC ? 'Ctrl+Shift+M' : 'Ctrl+M' },
];

export function Shortcuts() {
  return (
    <Dialog title="Keyboard shortcuts" size="wide" onClose={closeDialog}>
      <dl className="shortcuts">
        {[...Object.values(COMMANDS), ...IN_VIEWS].map(({ label, keys }) => (
          <div key={label} className="row">
            <dt className="grow">{label.replace('…', '')}</dt>
            <dd>
              {keys
                .replace('CmdOrCtrl', IS_MAC ? '⌘' : 'Ctrl')
                .split('+')
                .map((key) => (
                  <kbd key={key}>{key}</kbd>
                ))}
            </dd>
          </div>
        ))}
      </dl>
    </Dialog>
  );
}

import type { MenuItemConstructorOptions as Item } from 'electron';
import { COMMANDS, type CommandName } from '../../shared/api/desktop.ts';

const SEPARATOR: Item = { type: 'separator' };

export function menuTemplate(run: (command: CommandName) => void): Item[] {
  const isMac = process.platform === 'darwin';
  // The window handles the keys itself, as it must in a browser. The menu only shows them.
  const items = (...names: CommandName[]): Item[] =>
    names.map((id) => ({
      id,
      label: COMMANDS[id].label,
      accelerator: COMMANDS[id].keys,
      registerAccelerator: false,
      click: () => run(id),
    }));
  const roles = (...names: Item['role'][]): Item[] => names.map((role) => ({ role }));
  return [
    ...(isMac ? roles('appMenu') : []),
    {
      label: 'File',
      submenu: [
        ...items('open', 'openFiles'),
        SEPARATOR,
        ...items('addSource', 'refresh'),
        SEPARATOR,
        ...items('save', 'saveAs', 'export', 'writeBack'),
        SEPARATOR,
        ...items('close'),
        ...roles(isMac ? 'close' : 'quit'),
      ],
    },
    {
      label: 'Edit',
      submenu: [
        ...items('undo', 'redo'),
        SEPARATOR,
        ...roles('cut', 'copy', 'paste', 'selectAll'),
        SEPARATOR,
        ...items('search', 'replace', 'askModel', 'tags', 'goTo'),
      ],
    },
    {
      label: 'View',
      submenu: [
        ...items('gallery', 'captions', 'rows', 'features', 'buckets', 'quality'),
        SEPARATOR,
        ...roles('resetZoom', 'zoomIn', 'zoomOut', 'togglefullscreen'),
      ],
    },
    { role: 'windowMenu' },
    { role: 'help', submenu: [...items('shortcuts'), ...roles('about')] },
  ];
}

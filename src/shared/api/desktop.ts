/** What the desktop shell adds to the window, and the commands that its menus send. */

/**
 * The menus' commands. `keys` is an Electron accelerator, which the window binds in a browser too.
 */
export const COMMANDS = {
  open: { label: 'Open Folder…', keys: 'CmdOrCtrl+O' },
  openFiles: { label: 'Open Files…', keys: 'CmdOrCtrl+Shift+O' },
  addSource: { label: 'Add a Source…', keys: 'CmdOrCtrl+Shift+A' },
  refresh: { label: 'Refresh Sources', keys: 'CmdOrCtrl+Shift+U' },
  close: { label: 'Close Dataset', keys: 'CmdOrCtrl+Shift+K' },
  save: { label: 'Save Config', keys: 'CmdOrCtrl+S' },
  saveAs: { label: 'Save Config As…', keys: 'CmdOrCtrl+Shift+S' },
  export: { label: 'Export…', keys: 'CmdOrCtrl+E' },
  writeBack: { label: 'Write Captions Back…', keys: 'CmdOrCtrl+Shift+B' },
  askModel: { label: 'Caption with a Model…', keys: 'CmdOrCtrl+Shift+G' },
  undo: { label: 'Undo', keys: 'CmdOrCtrl+Z' },
  redo: { label: 'Redo', keys: 'CmdOrCtrl+Shift+Z' },
  search: { label: 'Search', keys: 'CmdOrCtrl+F' },
  replace: { label: 'Find and Replace…', keys: 'CmdOrCtrl+Shift+F' },
  goTo: { label: 'Go to Row…', keys: 'CmdOrCtrl+G' },
  gallery: { label: 'Gallery', keys: 'CmdOrCtrl+1' },
  captions: { label: 'Captions', keys: 'CmdOrCtrl+2' },
  rows: { label: 'Rows', keys: 'CmdOrCtrl+3' },
  features: { label: 'Features', keys: 'CmdOrCtrl+4' },
  buckets: { label: 'Buckets', keys: 'CmdOrCtrl+5' },
  quality: { label: 'Quality', keys: 'CmdOrCtrl+6' },
  tags: { label: 'Find a Tag', keys: 'CmdOrCtrl+Shift+L' },
  shortcuts: { label: 'Keyboard Shortcuts', keys: 'CmdOrCtrl+/' },
} as const;

export type CommandName = keyof typeof COMMANDS;

/** What to ask for in one of the system's file dialogs. */
export interface PickRequest {
  title: string;
  want: 'folder' | 'files' | 'file' | 'save';
  /** Where to start, or the name to suggest. */
  start?: string;
  /** Where the user has been working, for when `start` is absent, relative or gone. */
  near?: string;
}

/** What the shell sends to the page: a menu's command, or paths that the system wants opened. */
export type ShellMessage = { command: CommandName } | { open: string[] };

/**
 * What the page sees as `window.desktop`. `Dropped` is the DOM's File, which this folder cannot
 * name.
 */
export interface DesktopBridge<Dropped> {
  pathOf(file: Dropped): string;
  /** Shows a file dialog, and gives the chosen paths. There are none if it was dismissed. */
  pick(request: PickRequest): Promise<string[]>;
  /** Opens the system's file manager on a file, or on the archive that holds it. */
  showInFolder(path: string): Promise<void>;
  listen(onMessage: (message: ShellMessage) => void): void;
  /** Gives, once, the paths that the system asked to open while there was no page. */
  takePaths(): Promise<string[]>;
  /** Says that the page has started. The shell holds its messages back until then. */
  ready(): Promise<void>;
}

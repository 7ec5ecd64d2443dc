/** The system's file dialogs and file manager. */
import { dirname } from 'node:path';
import { dialog, shell, type BrowserWindow, type OpenDialogOptions } from 'electron';
import type { PickRequest } from '../../shared/api/desktop.ts';
import { statOf } from '../system/paths.ts';
import { defaultPathOf } from './default-path.ts';

/** Windows and Linux have no dialog that takes both files and folders. */
const PROPERTIES: Record<string, OpenDialogOptions['properties']> = {
  folder: ['openDirectory', 'createDirectory'],
  files: ['openFile', 'multiSelections'],
  file: ['openFile'],
};

/** Shows a file dialog, and returns the chosen paths. There are none if it was dismissed. */
export async function pick(window: BrowserWindow, request: PickRequest): Promise<string[]> {
  const { title, want } = request;
  const defaultPath = defaultPathOf(request);
  if (want === 'save') {
    const { filePath } = await dialog.showSaveDialog(window, { title, defaultPath });
    return filePath ? [filePath] : [];
  }
  const { filePaths } = await dialog.showOpenDialog(window, {
    title,
    defaultPath,
    properties: PROPERTIES[want],
  });
  return filePaths;
}

/** Shows a file in the file manager. For a file in an archive, it shows the archive. */
export function showInFolder(path: string): void {
  if (statOf(path) || dirname(path) === path) shell.showItemInFolder(path);
  else showInFolder(dirname(path));
}

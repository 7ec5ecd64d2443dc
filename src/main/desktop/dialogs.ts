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

/** A file in an archive has no place of its own, so the archive is shown. */
export function showInFolder(path: string): void {
  if (statOf(path) || dirname(path) === path) shell.showItemInFolder(path);
  else showInFolder(dirname(path));
}

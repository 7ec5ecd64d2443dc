import { dialog, type BrowserWindow, type OpenDialogOptions } from 'electron';
import type { PickRequest } from '../../shared/api/desktop.ts';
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

/** Runs before the page, and gives it `window.desktop`, its only way to reach the shell. */
import { contextBridge, ipcRenderer, webUtils } from 'electron';
import type { DesktopBridge, ShellMessage } from '../../shared/api/desktop.ts';

const bridge: DesktopBridge<File & { path: string }> = {
  // Electron before 29 has no webUtils, and puts the path on the file.
  pathOf: (file) => (webUtils ? webUtils.getPathForFile(file) : file.path),
  pick: (request) => ipcRenderer.invoke('pick', request),
  showInFolder: (path) => ipcRenderer.invoke('showInFolder', path),
  listen: (onMessage) =>
    void ipcRenderer.on('shell', (_, message: ShellMessage) => onMessage(message)),
  takePaths: () => ipcRenderer.invoke('takePaths'),
  ready: () => ipcRenderer.invoke('ready'),
};

contextBridge.exposeInMainWorld('desktop', bridge);

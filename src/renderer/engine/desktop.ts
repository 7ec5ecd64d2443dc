import type { DesktopBridge } from '../../shared/api/desktop.ts';

declare global {
  interface Window {
    desktop?: DesktopBridge<File>;
  }
}

/** Undefined in a browser. */
export const desktop = window.desktop;
